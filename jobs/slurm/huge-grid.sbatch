#!/usr/bin/env bash
# One huge grid across nodes: all ranks share each realization, and write it together. A run stops between realizations,
# so the warning must come at least one realization before the time limit.
#
#   sbatch --nodes=8 huge-grid.sbatch STUDY [options of cyclothem run]
#
# The output must lie on a file system that all nodes see. Set CYCLOTHEM if the program is not on the PATH.
#SBATCH --job-name=cyclothem-grid
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=32
#SBATCH --exclusive
#SBATCH --mem=0
#SBATCH --time=04:00:00
#SBATCH --signal=USR1@900
#SBATCH --requeue
#SBATCH --open-mode=append

set -u
srun --mpi=pmix "${CYCLOTHEM:-cyclothem}" run "$@" --ranks-per-realization "$SLURM_NTASKS"
status=$?
if ((status == 75)); then  # Stopped in good order, with work left.
  scontrol requeue "$SLURM_JOB_ID"
fi
exit $status
