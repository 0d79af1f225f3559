#!/usr/bin/env bash
# Runs the job scripts under a real SLURM. Usage: local-cluster.sh run slurm.sh PROGRAM
set -euo pipefail
export CYCLOTHEM=$1
source_dir=$(cd "$(dirname "$0")/../.." && pwd)
scripts=$source_dir/jobs/slurm
work=$(mktemp -d)
trap 'tail -n 20 "$work"/slurm-*.out; rm -rf "$work"' EXIT
cd "$work"
study=("$source_dir/config/platform.yaml" --realizations 240 --checkpoint 0.2)

await() {
  for _ in {1..1500}; do
    "$@" && return
    sleep 0.2
  done
  echo "timed out: $*" >&2
  return 1
}
finished() { "$CYCLOTHEM" info "$1" --json 2>/dev/null | sed 's/.*"realizations":\([0-9]*\).*/\1/'; }
has_work() { [[ $(finished "$1") -gt 0 ]]; }
has_left_queue() { [[ -z $(squeue --noheader --jobs="$1" 2>/dev/null) ]]; }
job_has() { scontrol show job "$1" | grep "$2" >/dev/null; }
same_as_reference() { h5diff reference/ensemble.h5 "$1/ensemble.h5" /facies /facies && [[ $(finished "$1") == 240 ]]; }

"$CYCLOTHEM" run "${study[@]}" --output reference

echo "A job of two tasks is stopped by the warning signal, requeues itself and finishes"
job=$(sbatch --parsable --ntasks=2 "$scripts/ensemble.sbatch" "${study[@]}" --output requeued)
await has_work requeued
scancel --batch --signal=USR1 "$job"
await job_has "$job" 'JobState=PENDING'
grep -q 'stopped at' "slurm-$job.out"
[[ -f requeued/ensemble.h5 && $(finished requeued) -lt 240 ]]
await has_left_queue "$job"
job_has "$job" 'JobState=COMPLETED'
job_has "$job" 'Restarts=1'
grep -q 'on 2 ranks' "slurm-$job.out"
same_as_reference requeued

echo "An array of shards fills one folder, though one of them is stopped"
job=$(sbatch --parsable --array=1-3 --ntasks=1 "$scripts/shards.sbatch" "${study[@]}" --output sharded)
await has_work sharded
await grep -qs making "slurm-${job}_2.out"
scancel --signal=USR1 "${job}_2"
await has_left_queue "$job"
grep -q 'stopped at' "slurm-${job}_2.out"
same_as_reference sharded

echo "Two tasks share each realization"
sbatch --wait --nodes=1 --ntasks-per-node=2 "$scripts/huge-grid.sbatch" "${study[@]}" --output shared
same_as_reference shared

echo "Bad input ends the job with status 2, and is not requeued"
status=0
sbatch --wait --ntasks=2 "$scripts/ensemble.sbatch" absent.yaml || status=$?
((status == 2))
