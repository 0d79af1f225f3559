#!/usr/bin/env bash
# Runs the job scripts under a real SLURM of two nodes. Usage: local-cluster.sh run slurm.sh PROGRAM
set -euo pipefail
export CYCLOTHEM=$1
source_dir=$(cd "$(dirname "$0")/../.." && pwd)
scripts=$source_dir/jobs/slurm
work=$(mktemp -d)
trap 'tail -n 20 "$work"/slurm-*.out; rm -rf "$work"' EXIT
cd "$work"
study=("$source_dir/config/platform.yaml" --realizations 40 --checkpoint 0.2 --set 'grid.cells=[100, 88, 30]')
# Its hook waits for a file, so that a job is surely still at work when the test stops it.
held=("${study[@]}" --set "hooks=[{name: gate, command: [sh, -c, 'touch $work/waiting; until [ -e $work/open ]; do sleep 0.1; done']}]")

await() {
  for _ in {1..1500}; do
    "$@" && return
    sleep 0.2
  done
  echo "timed out: $*" >&2
  return 1
}
finished() { "$CYCLOTHEM" info "$1" --json 2>/dev/null | sed 's/.*"realizations":\([0-9]*\).*/\1/'; }
has_left_queue() { [[ -z $(squeue --noheader --jobs="$1" 2>/dev/null) ]]; }
job_has() { scontrol show job "$1" | grep "$2" >/dev/null; }
same_as_reference() { h5diff reference/ensemble.h5 "$1/ensemble.h5" /facies /facies && [[ $(finished "$1") == 40 ]]; }

"$CYCLOTHEM" run "${study[@]}" --output reference

echo "A job on two nodes is stopped by the warning signal, and requeues itself"
job=$(sbatch --parsable --nodes=2 --ntasks=2 "$scripts/ensemble.sbatch" "${held[@]}" --output requeued)
await test -e waiting
scancel --batch --signal=USR1 "$job"
await job_has "$job" 'JobState=PENDING'
job_has "$job" 'Restarts=1'
grep -q 'on 2 ranks' "slurm-$job.out"
grep -q 'stopped at' "slurm-$job.out"

echo "It is pre-empted, and requeues itself though that round added nothing"
rm waiting
await test -e waiting
sbatch --partition=urgent --ntasks=4 --wrap=true
await job_has "$job" 'JobState=PENDING'
job_has "$job" 'Restarts=2'

echo "It gives up when a whole round adds nothing"
rm waiting
await test -e waiting
scancel --batch --signal=USR1 "$job"
await has_left_queue "$job"
job_has "$job" 'JobState=FAILED'
tail -n 5 "slurm-$job.out" | grep -q 'before it had added anything'
same_as_reference requeued

echo "A cancelled job stays cancelled, and the same command goes on from its work"
rm waiting
job=$(sbatch --parsable --nodes=2 --ntasks=2 "$scripts/ensemble.sbatch" "${held[@]}" --output cancelled)
await test -e waiting
scancel "$job"
await has_left_queue "$job"
job_has "$job" 'JobState=CANCELLED'
job_has "$job" 'Restarts=0'

echo "An array of shards fills one folder from both nodes, though one of them is stopped"
array=$(sbatch --parsable --array=1-3 --ntasks=1 "$scripts/shards.sbatch" "${held[@]}" --output sharded)
await grep -qs 'running the hook' "slurm-${array}_2.out"
await grep -qs 'running the hook' "slurm-${array}_3.out"
[[ $(squeue --noheader --jobs="$array" --format=%N | sort -u | xargs) == 'n1 n2' ]]
scancel --signal=USR1 "${array}_2"
await grep -q 'stopped at' "slurm-${array}_2.out"
touch open
await has_left_queue "$array"
job_has "${array}_2" 'Restarts=1'
same_as_reference sharded
[[ $(wc -l <sharded/hooks/gate.csv) == 41 ]]
sbatch --wait --nodes=2 --ntasks=2 "$scripts/ensemble.sbatch" "${held[@]}" --output cancelled
same_as_reference cancelled

echo "Two nodes share each realization"
sbatch --wait --nodes=2 --ntasks-per-node=1 "$scripts/huge-grid.sbatch" "${study[@]}" --output shared
same_as_reference shared

echo "Bad input ends the job with status 2, and is not requeued"
status=0
sbatch --wait --ntasks=2 "$scripts/ensemble.sbatch" absent.yaml || status=$?
((status == 2))
