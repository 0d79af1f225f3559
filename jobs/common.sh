# shellcheck shell=bash
# What the scripts in this folder share. They source it, and then work from the project's root.

cd "$(dirname "${BASH_SOURCE[0]}")/.." || exit 1

# Open MPI refuses root unless told twice, and containers have no other user.
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1

build_packages=(g++ cmake make pkg-config openmpi-bin libopenmpi-dev libpetsc-real-dev libhdf5-openmpi-dev
  libopenblas-dev libeigen3-dev libyaml-cpp-dev libfmt-dev libcli11-dev nlohmann-json3-dev
  libboost-math-dev libutf8proc-dev libgtest-dev libgmock-dev libbenchmark-dev python3)

# Installs those of the Debian packages named that are missing.
install_packages() {
  local missing=() package as_root=()
  for package in "$@"; do
    dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  if ! can_use_apt; then
    echo "Install or load the equivalents of these Debian packages, and run this again: ${missing[*]}" >&2
    return 1
  fi
  ((EUID == 0)) || as_root=(sudo)
  echo "Installing ${missing[*]}" >&2
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

can_use_apt() {
  command -v apt-get >/dev/null || return 1
  ((EUID == 0)) && return 0
  command -v sudo >/dev/null && { id -nG | grep -qwE 'sudo|admin' || sudo -n true 2>/dev/null; }
}

conda_prefix=$PWD/build-conda

# Installs environment.yml, unless build-conda has it already. The copy of that file marks an installation as whole.
install_conda_environment() {
  cmp -s environment.yml "$conda_prefix/environment.yml" && return
  local tool
  if ! tool=$(type -P micromamba || type -P mamba || type -P conda); then
    echo "The build needs libraries that are not here, and you cannot use apt. Put micromamba (a single file), mamba or conda" \
      "on the PATH, or load your site's modules, and run this again. See docs/cluster.md." >&2
    return 1
  fi
  echo "Installing environment.yml in $conda_prefix, which takes about 2 GB" >&2
  rm -rf "$conda_prefix"
  "$tool" env create --yes --quiet --prefix "$conda_prefix" --file environment.yml >&2
  cp environment.yml "$conda_prefix"
}

# The environment's compiler writes its folder into the programs, so they run without these variables.
use_conda_environment() {
  install_conda_environment
  unset PETSC_DIR PETSC_ARCH HDF5_ROOT
  export PATH=$conda_prefix/bin:$PATH CMAKE_PREFIX_PATH=$conda_prefix CC=$conda_prefix/bin/gcc CXX=$conda_prefix/bin/g++
}

# configure PRESET [cmake options]. It takes the libraries that CMake finds, such as a cluster's modules. If some are missing,
# it installs Debian's packages, or a conda-forge environment where it cannot use apt. Once that is there, it is always used.
configure() {
  local folder=build
  [[ $1 == lint || $1 == fuzz ]] && folder=build-$1
  [[ -d $conda_prefix ]] && use_conda_environment
  mkdir -p "$folder"
  command -v mpiexec >/dev/null && cmake --preset "$@" &>"$folder/first-search.log" && return
  echo "Some of the tools and libraries for the build are not here yet, so they will be installed." >&2
  if [[ ! -d $conda_prefix ]] && can_use_apt; then install_packages "${build_packages[@]}"; else use_conda_environment; fi
  rm -f "$folder/CMakeCache.txt"
  cmake --preset "$@" >/dev/null
}

# A compiler can take a gigabyte.
parallel_jobs() {
  awk -v cores="$(nproc)" '/MemAvailable/ { n = int($2 / 1e6); print (n < 1 ? 1 : n < cores ? n : cores) }' /proc/meminfo
}
