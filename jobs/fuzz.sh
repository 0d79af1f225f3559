#!/usr/bin/env bash
# Fuzzes the parsers of users' files under the address and undefined-behaviour sanitizers.
# Usage: jobs/fuzz.sh [PARSER|all] [SECONDS]. Each parser gets that long, by default ten minutes.
# An input that breaks one is saved in tests/fuzz/findings, where it becomes a test.
set -euo pipefail
# shellcheck source=jobs/common.sh
source "$(dirname "$0")/common.sh"

parsers=(ags gef las rms gslib table surveys outcrops raster points image grb grdecl field curve pairs measurements study)
if [[ ${1:-all} != all ]]; then
  if [[ " ${parsers[*]} " != *" $1 "* ]]; then
    echo "Usage: jobs/fuzz.sh [PARSER|all] [SECONDS], with a parser among: ${parsers[*]}" >&2
    exit 2
  fi
  parsers=("$1")
fi

install_packages clang libclang-rt-dev
configure fuzz
for parser in "${parsers[@]}"; do
  fuzzer=cyclothem_fuzzer
  if [[ $parser =~ ^(field|curve|pairs|measurements|study)$ ]]; then fuzzer=cyclothem_study_fuzzer; fi
  cmake --build build-fuzz --target $fuzzer --parallel "$(parallel_jobs)"
  mkdir -p "build-fuzz/corpus/$parser"
  CYCLOTHEM_FUZZ=$parser "build-fuzz/bin/$fuzzer" -max_total_time="${2:-600}" -timeout=20 -max_len=2000 -print_final_stats=1 \
    -artifact_prefix="tests/fuzz/findings/$parser-" "build-fuzz/corpus/$parser" tests/fuzz/seeds tests/fuzz/findings
done
