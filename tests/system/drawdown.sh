#!/usr/bin/env bash
# Runs the commands of docs/drawdown.md word for word, beside a copy of the examples. Usage: drawdown.sh PROGRAM
set -euo pipefail
source_dir=$(cd "$(dirname "$0")/../.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cp -r "$source_dir/config" "$work"
cd "$work"

awk '/^```/ { inside = /^```sh$/; next } inside' "$source_dir/docs/drawdown.md" >commands
PATH=$(dirname "$1"):$PATH bash -eu commands
cd runs/pumping
grep -q 'Hook: drawdown' runs/study/report.html
[[ -s maps/thickness-p10.tif && -s arrays/realization-00007/k33.txt ]]

# The page's table must fit this run. Another build may draw other realizations, and the tails of a hundred vary by 20 %.
python3 - runs/study/hooks/drawdown.csv "$source_dir/docs/drawdown.md" <<'PYTHON'
import csv, re, statistics, sys

rows = list(csv.DictReader(open(sys.argv[1])))
stated = re.findall(r"^\| `(\w+)` .*\| ([\d.]+) \| ([\d.]+) \| ([\d.]+) \|$", open(sys.argv[2]).read(), re.M)
assert len(rows) == 100 and len(stated) == 3, (len(rows), stated)
for well, *figures in stated:
    deciles = statistics.quantiles([float(row[well]) for row in rows], n=10, method="inclusive")[::4]
    assert all(0.5 < got / float(one) < 2 for got, one in zip(deciles, figures)), (well, deciles)
PYTHON
