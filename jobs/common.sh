# shellcheck shell=bash
# What the scripts in this folder share. They source it, and then work from the project's root.

cd "$(dirname "${BASH_SOURCE[0]}")/.." || exit 1

# Open MPI refuses root unless told twice, and containers have no other user.
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1

build_packages=(g++ cmake make pkg-config openmpi-bin libopenmpi-dev libpetsc-real-dev libhdf5-openmpi-dev
  libopenblas-dev libeigen3-dev libyaml-cpp-dev libfmt-dev libcli11-dev nlohmann-json3-dev librandom123-dev
  libboost-math-dev libutf8proc-dev libgtest-dev libgmock-dev libbenchmark-dev python3)

# Installs those of the Debian packages named that are missing.
install_packages() {
  local missing=() package as_root=()
  for package in "$@"; do
    dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  if ! command -v apt-get >/dev/null; then
    echo "Install or load the equivalents of these Debian packages, and run this again: ${missing[*]}" >&2
    return 1
  fi
  ((EUID == 0)) || as_root=(sudo)
  echo "Installing ${missing[*]}" >&2
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

# configure PRESET [cmake options]. Packages are installed only if CMake cannot find what it needs, so that a cluster's
# modules serve without root.
configure() {
  local output
  if ! output=$(cmake --preset "$@" 2>&1) || ! command -v mpiexec >/dev/null; then
    tail -n 12 <<<"$output" >&2
    install_packages "${build_packages[@]}"
    if [[ $1 == lint || $1 == fuzz ]]; then rm -f "build-$1/CMakeCache.txt"; else rm -f build/CMakeCache.txt; fi
    cmake --preset "$@" >/dev/null
  fi
}

# A compiler can take a gigabyte.
parallel_jobs() {
  awk -v cores="$(nproc)" '/MemAvailable/ { n = int($2 / 1e6); print (n < 1 ? 1 : n < cores ? n : cores) }' /proc/meminfo
}
