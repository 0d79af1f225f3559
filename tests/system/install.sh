#!/usr/bin/env bash
# Installs the project in each way that users do, and runs an example from there. Usage: install.sh BUILD_FOLDER
set -euo pipefail
build=$1
source_dir=$(cd "$(dirname "$0")/../.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

# run_example PREFIX: leaves the ensemble in PREFIX.out
run_example() {
  "$1/bin/cyclothem" run "$1/share/cyclothem/config/platform.yaml" --realizations 3 --output "$1.out"
  [[ -f $1/share/cyclothem/config/study.schema.json && -f $1/share/cyclothem/jobs/ensemble.sbatch ]]
}

# expect_same_as_program CONSUMER PREFIX
expect_same_as_program() {
  mpiexec -n 2 "$1" "$2/share/cyclothem/config/platform.yaml" "$work/from-library.bin"
  h5dump --dataset=/facies --binary --output=from-program.bin "$2.out/ensemble.h5" >/dev/null
  cmp from-library.bin from-program.bin
  rm from-library.bin
}

echo "cmake --install, and find_package"
cmake --install "$build" --prefix "$work/installed" >/dev/null
run_example "$work/installed"
cmake -S "$source_dir/tests/system/consumer" -B found -DCMAKE_PREFIX_PATH="$work/installed" >/dev/null
cmake --build found
expect_same_as_program found/consumer "$work/installed"

echo "The Debian package"
cpack --config "$build/CPackConfig.cmake" -B package
apt-get install --simulate ./package/cyclothem_*.deb >/dev/null
dpkg-deb --field package/cyclothem_*.deb Depends | grep libpetsc
dpkg-deb --extract package/cyclothem_*.deb unpacked
run_example "$work/unpacked/usr"

echo "A clone of a git URL, through FetchContent, and installed from there"
cmake -S "$source_dir/tests/system/consumer" -B fetched -DCYCLOTHEM_URL="file://$source_dir" \
  -DCYCLOTHEM_TAG="$(git -C "$source_dir" rev-parse HEAD)" -DCMAKE_BUILD_TYPE=None -DCMAKE_UNITY_BUILD=ON \
  -DCMAKE_UNITY_BUILD_BATCH_SIZE=0 >/dev/null
cmake --build fetched --parallel 2
cmake --install fetched --prefix "$work/cloned" >/dev/null
run_example "$work/cloned"
expect_same_as_program fetched/consumer "$work/cloned"
