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
srun --mpi=pmix "${CYCLOTHEM:-cyclothem}" run "$@" --require-progress --ranks-per-realization "$SLURM_NTASKS"
status=$?

# Status 75 is a stop in good order with work left. A round that added nothing ends with 1 instead, so that the job does not
# requeue for ever; but if it was pre-empted, the next round may do better. A cancelled job is no longer RUNNING.
job=$SLURM_JOB_ID
read -r state preempted < <(squeue --noheader --jobs="$job" --Format=State,PreemptTime)
if [[ ${state:-RUNNING} == RUNNING && ($status == 75 || ($status != 0 && ${preempted:-N/A} != N/A)) ]]; then
  scontrol requeue "$job"
fi
exit "$status"
