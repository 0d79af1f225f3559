#!/usr/bin/env bash
# Installs what is missing, builds everything with warnings as errors, and runs the tests.
# Usage: jobs/test.sh [--system]
#   --system  also tests the packages, a private SLURM, other programs' readers, MODFLOW 6 and OPM Flow. It installs
#             them, and needs root.
set -euo pipefail
# shellcheck source=jobs/common.sh
source "$(dirname "$0")/common.sh"

selection=(--label-exclude system)
if [[ ${1:-} == --system ]]; then
  selection=()
  install_packages git dpkg-dev file mount hdf5-tools python3-h5py python3-xarray python3-netcdf4 python3-h5netcdf \
    python3-jsonschema python3-yaml python3-scipy python3-venv time chromium fonts-dejavu-core libgdal32 libopm-simulators-bin
  jobs/slurm/local-cluster.sh install
  [[ -x build/readers/bin/pip ]] || /usr/bin/python3 -m venv build/readers
  build/readers/bin/pip install --quiet --no-compile --requirement tests/system/requirements.txt
  [[ -x build/modflow/bin/mf6 ]] || build/readers/bin/python tests/system/install_modflow.py "$PWD/build/modflow"
elif (($#)); then
  echo "Usage: jobs/test.sh [--system]" >&2
  exit 2
fi
configure ci -DCYCLOTHEM_BUILD_TESTS=ON -DCYCLOTHEM_BUILD_BENCHMARK=ON
cmake --build --preset ci --parallel "$(parallel_jobs)"
ctest --preset ci --parallel "$(parallel_jobs)" "${selection[@]}"
