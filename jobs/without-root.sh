#!/usr/bin/env bash
# Tries the README's first command as a user who has no root, in a copy of this folder, with conda-forge's newest compiler
# and libraries. It needs micromamba on the PATH, and takes too long for CI. Started as root, it becomes the user nobody.
#
# Usage: jobs/without-root.sh [--quick] [openmpi | mpich]...      The default is both.
#   --quick  builds without optimization, in large translation units
# Set WORK to keep the environments and builds there for the next time.
set -euo pipefail
cd "$(dirname "$0")/.."

options=()
if [[ ${1:-} == --quick ]]; then
  options=(-DCMAKE_BUILD_TYPE=None -DCMAKE_UNITY_BUILD=ON -DCMAKE_UNITY_BUILD_BATCH_SIZE=0)
  shift
fi
(($#)) || set -- openmpi mpich
work=${WORK:-$(mktemp -d)}
[[ -n ${WORK:-} ]] || trap 'rm -rf "$work"' EXIT

as_user() {
  local drop=()
  ((EUID != 0)) || drop=(setpriv --reuid=nobody --regid=nogroup --clear-groups)
  "${drop[@]}" env HOME="$work" MAMBA_ROOT_PREFIX="$work/micromamba" PATH="$(dirname "$(type -P micromamba)"):/usr/bin:/bin" "$@"
}

for mpi in "$@"; do
  copy=$work/$mpi
  mkdir -p "$copy"
  rm -rf "${copy:?}"/{apps,src,runs}
  git ls-files -z | tar --null --files-from=- --create | tar --directory="$copy" --extract
  sed -i "/^ *- /s/openmpi/$mpi/" "$copy/environment.yml"
  mkdir -p "$copy/build-conda" # The environment is then used, even if this machine has all that the build needs.
  ((EUID != 0)) || chown -R nobody "$work"
  (
    cd "$copy"
    as_user jobs/demo.sh aquifer "${options[@]}"
    [[ -s runs/aquifer/report.html ]]
    ldd build/bin/cyclothem | grep "libmpi.* => $copy/build-conda/"

    # Alone, and on ranks that share each realization through MPI-IO, under a path that is hard on it.
    study=(config/platform.yaml --realizations 2 --set 'grid.cells=[40, 30, 20]')
    as_user build/bin/cyclothem run "${study[@]}" --output runs/alone
    as_user PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe build-conda/bin/mpiexec -n 2 \
      build/bin/cyclothem run "${study[@]}" --ranks-per-realization 2 --output runs/12:30
    build-conda/bin/h5diff runs/{alone,12:30}/ensemble.h5 /facies /facies

    # A folder that the first release wrote, with HDF5 1.10.
    as_user cp -r tests/fixtures/format-1-sequence runs/old
    as_user build/bin/cyclothem run runs/old/inputs/study.yaml --realizations 3
    as_user build/bin/cyclothem info runs/old --verify
  )
  echo "It builds and runs without root, with $mpi."
done
