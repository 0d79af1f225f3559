#!/usr/bin/env bash
# Fuzzes the readers of users' files under the address and undefined-behaviour sanitizers.
# Usage: jobs/fuzz.sh [SECONDS]. An input that breaks one is saved in tests/fuzz/findings, where it becomes a test.
set -euo pipefail
# shellcheck source=jobs/common.sh
source "$(dirname "$0")/common.sh"

install_packages clang libclang-rt-dev
configure fuzz
cmake --build --preset fuzz --parallel "$(parallel_jobs)"
mkdir -p build-fuzz/corpus
build-fuzz/bin/cyclothem_fuzzer -max_total_time="${1:-300}" -timeout=10 -max_len=2000 -artifact_prefix=tests/fuzz/findings/ \
  build-fuzz/corpus tests/fuzz/seeds tests/fuzz/findings
