#!/usr/bin/env bash
# An array of small jobs that fill one folder side by side, each with its own shard of the realizations. Small jobs start
# sooner than a large one. Each requeues itself if it meets its time limit.
#
#   sbatch --array=0-15 shards.sbatch STUDY [options of cyclothem run]
#
# Each job that ends rewrites the ensemble; pass --no-gather to spare a large one that. The array's indices must be
# consecutive. Set CYCLOTHEM if the program is not on the PATH.
#SBATCH --job-name=cyclothem-shard
#SBATCH --array=0-15
#SBATCH --ntasks=4
#SBATCH --time=01:00:00
#SBATCH --signal=USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append

set -u
srun --mpi=pmix "${CYCLOTHEM:-cyclothem}" run "$@" --require-progress \
  --shard "$((SLURM_ARRAY_TASK_ID - SLURM_ARRAY_TASK_MIN))/$SLURM_ARRAY_TASK_COUNT"
status=$?

# Status 75 is a stop in good order with work left. A round that added nothing ends with 1 instead, so that the job does not
# requeue for ever; but if it was pre-empted, the next round may do better. A cancelled job is no longer RUNNING.
job=${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID
read -r state preempted < <(squeue --noheader --jobs="$job" --Format=State,PreemptTime)
if [[ ${state:-RUNNING} == RUNNING && ($status == 75 || ($status != 0 && ${preempted:-N/A} != N/A)) ]]; then
  scontrol requeue "$job"
fi
exit "$status"
