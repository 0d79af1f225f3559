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

# SLURM warns this shell two minutes before the time limit, and the shell passes the warning on to the ranks.
srun --mpi=pmix "$program" run "$@" &
launcher=$!
trap 'kill -USR1 $launcher' USR1
# A signal ends `wait` early, with a status over 128.
while wait $launcher; status=$?; ((status > 128)) && kill -0 $launcher 2>/dev/null; do :; done
if ((status > 128)); then
  wait $launcher
  status=$?
fi

# 75 means that the run stopped in good order, with work left.
if ((status == 75)); then
  scontrol requeue "$SLURM_JOB_ID"
fi
exit "$status"
