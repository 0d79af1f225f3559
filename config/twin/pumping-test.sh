#!/bin/sh
# Runs a copy of model/ in a folder that holds one realization's k.txt. It leaves the heads at the piezometers there as
# heads.txt, one a line, and prints them as JSON.
set -eu
model=$(dirname "$0")/model
cp "$model/mfsim.nam" "$model"/site.* "$1"
cd "$1"
mf6 >&2
tail -n 1 heads.csv | cut -d , -f 2- | tr , '\n' >heads.txt
echo "{\"heads\": [$(paste -s -d , heads.txt)]}"
