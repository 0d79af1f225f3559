#!/usr/bin/env bash
# An array of small jobs that fill one folder side by side, each with its own shard of the realizations. Small jobs start
# sooner than a large one. Each requeues itself if it meets its time limit.
#
#   sbatch --array=0-15 shards.sbatch STUDY [options of cyclothem run]
#
# The array's indices must be consecutive. Set CYCLOTHEM if the program is not on the PATH.
#SBATCH --job-name=cyclothem-shard
#SBATCH --array=0-15
#SBATCH --ntasks=4
#SBATCH --time=01:00:00
#SBATCH --signal=USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append

set -u
srun --mpi=pmix "${CYCLOTHEM:-cyclothem}" run "$@" --shard "$((SLURM_ARRAY_TASK_ID - SLURM_ARRAY_TASK_MIN))/$SLURM_ARRAY_TASK_COUNT"
status=$?
if ((status == 75)); then  # Stopped in good order, with work left.
  scontrol requeue "${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID"
fi
exit $status
