#!/usr/bin/env bash
# Runs the commands of docs/matching.md beside a copy of the examples, with a smaller ensemble. Usage: twin.sh PROGRAM
# The python3 on the PATH must have the packages of requirements.txt.
set -euo pipefail
source_dir=$(cd "$(dirname "$0")/../.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cp -r "$source_dir/config" "$work"
cd "$work"

awk '/^```/ { inside = /^```sh$/; next } inside' "$source_dir/docs/matching.md" |
  sed 's/^python3 match.py$/& --realizations 80 --iterations 3/' >commands
PATH=$(dirname "$1"):$PATH bash -eu commands
cd runs/twin
[[ -s twin.png ]]

python3 - <<'PYTHON'
import csv, json

import numpy as np

scores = json.load(open("scores.json"))
prior, matched = scores[0], scores[-1]
assert len(scores) == 4 and all(row["missed_cells"] == 0 for row in scores), scores
assert sum(row["corrected"] for row in scores) > 0, "no update broke a well, so the correction was not tried"
# Fewer steps leave more of the misfit, but its sum of squares falls at least tenfold.
assert matched["misfit"] ** 2 < prior["misfit"] ** 2 / 10, scores
assert matched["within_range"] > 0.7, scores

# The forward step of PEST++ gives the heads that the run's hook did.
hooked = json.loads(list(csv.DictReader(open("runs/iteration-0/hooks/test.csv")))[0]["heads"])
np.testing.assert_allclose(np.loadtxt("out/realization-00000/heads.txt"), hooked, rtol=0, atol=1e-9)
PYTHON
