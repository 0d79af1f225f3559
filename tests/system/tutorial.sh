#!/usr/bin/env bash
# Runs the tutorial's commands word for word, beside a copy of the examples. Usage: tutorial.sh PROGRAM
set -euo pipefail
source_dir=$(cd "$(dirname "$0")/../.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cp -r "$source_dir/config" "$work"
cd "$work"

awk '/^```/ { inside = /^```sh$/; next } inside' "$source_dir/docs/tutorial.md" >commands
PATH=$(dirname "$1"):$PATH bash -eu commands
grep -q 'Flow is solved for 2 of 40' runs/tutorial/runs/study/report.html
grep -q 'forecasts unseen wells' runs/tutorial/runs/study/report.html
[[ -s runs/tutorial/paraview/realization-00002.vti ]]
