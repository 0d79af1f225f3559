#!/usr/bin/env bash
# One job that makes a whole ensemble. Before its time limit it saves its work and requeues itself, until it is done.
#
#   sbatch ensemble.sbatch STUDY [options of cyclothem run]
#
# Do not pass --overwrite, since each requeued job would start afresh. Set CYCLOTHEM if the program is not on the PATH.
#SBATCH --job-name=cyclothem
#SBATCH --ntasks=32
#SBATCH --time=01:00:00
#SBATCH --signal=B:USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append

set -u
program=${CYCLOTHEM:-cyclothem}

# SLURM warns this shell two minutes before the time limit, and the shell passes the warning on to the ranks. It must
# not be SIGTERM, on which srun kills them.
srun --mpi=pmix "$program" run "$@" --require-progress &
launcher=$!
trap 'kill -USR1 $launcher' USR1
# A signal ends `wait` early, with a status over 128.
while wait $launcher; status=$?; ((status > 128)) && kill -0 $launcher 2>/dev/null; do :; done
if ((status > 128)); then
  wait $launcher
  status=$?
fi

# Status 75 is a stop in good order with work left. A round that added nothing ends with 1 instead, so that the job does not
# requeue for ever; but if it was pre-empted, the next round may do better. A cancelled job is no longer RUNNING.
job=$SLURM_JOB_ID
read -r state preempted < <(squeue --noheader --jobs="$job" --Format=State,PreemptTime)
if [[ ${state:-RUNNING} == RUNNING && ($status == 75 || ($status != 0 && ${preempted:-N/A} != N/A)) ]]; then
  scontrol requeue "$job"
fi
exit "$status"
