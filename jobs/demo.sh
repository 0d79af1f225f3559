#!/usr/bin/env bash
# Installs what is missing, builds the program, runs an example on this machine's cores and writes its report.
# Usage: jobs/demo.sh [NAME [CMAKE OPTIONS]], for config/NAME.yaml. The default is platform.
set -euo pipefail
# shellcheck source=jobs/common.sh
source "$(dirname "$0")/common.sh"

name=${1:-platform}
if [[ ! -f config/$name.yaml ]]; then
  echo "There is no config/$name.yaml. The examples are: $(basename -s .yaml config/*.yaml | xargs)" >&2
  exit 2
fi
configure default -DCYCLOTHEM_BUILD_TESTS=OFF -DCYCLOTHEM_BUILD_BENCHMARK=OFF "${@:2}"
cmake --build build --target cyclothem_program --parallel "$(parallel_jobs)"

# Open MPI 4 and 5 count cores where nproc counts threads. MPICH knows no --oversubscribe, and needs none.
export OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
mpiexec -n "$(nproc)" build/bin/cyclothem run "config/$name.yaml" --output "runs/$name"
build/bin/cyclothem report "$PWD/runs/$name"
