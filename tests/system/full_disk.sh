#!/usr/bin/env bash
# Fills a real, small file system. Usage: unshare --mount full_disk.sh PROGRAM
set -euo pipefail
program=$1
study=("$(cd "$(dirname "$0")/../.." && pwd)/config/platform.yaml" --realizations 80 --checkpoint 0.3)
work=$(mktemp -d)
cd "$work"
mkdir disk
mount -t tmpfs -o size=4m tmpfs disk
trap 'umount "$work/disk"; rm -rf "$work"' EXIT
"$program" run "${study[@]}" --output reference

for each in 1 2; do
  mount -o remount,size=4m disk
  status=0
  mpiexec -n 2 "$program" run "${study[@]}" --output disk/out --ranks-per-realization $each 2>messages || status=$?
  cat messages
  ((status == 1))
  grep -q 'may not fit the disk' messages
  [[ $(grep -c '^error: the disk is full' messages) == 1 ]]
  "$program" info disk/out --verify | grep -E '^Realizations +[1-9][0-9] finished'

  mount -o remount,size=64m disk
  "$program" run "${study[@]}" --output disk/out
  h5diff reference/ensemble.h5 disk/out/ensemble.h5 /facies /facies
  rm -r disk/out
done
