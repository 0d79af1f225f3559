#!/usr/bin/env bash
# Tries the manual's recipe for a site's modules, as far as CMake's configuration. Debian's MPI, HDF5 and PETSc stand in
# for the site's: each gets a prefix of its own and a module, and CMake must take it from there, not from the system.
# It needs Debian's environment-modules.
set -eo pipefail
source_dir=$(cd "$(dirname "$0")/.." && pwd)
site=$(mktemp -d)
trap 'rm -rf "$site"' EXIT
cd "$site"
mkdir -p modules openmpi/bin hdf5/bin petsc/lib/pkgconfig

for name in mpicc mpicxx mpiexec; do ln -s "$(type -P $name)" openmpi/bin; done
hdf5=$(pkg-config --cflags-only-I hdf5-openmpi | sed 's/^-I\([^ ]*\).*/\1/')
hdf5_libraries=$(pkg-config --libs-only-L hdf5-openmpi | sed 's/^-L\([^ ]*\).*/\1/')
ln -s "$hdf5" hdf5/include
ln -s "$hdf5_libraries" hdf5/lib
sed "s|^includedir=.*|includedir=$site/hdf5/include|; s|^libdevdir=.*|libdevdir=$site/hdf5/lib|" \
  "$(type -P h5pcc.openmpi)" >hdf5/bin/h5pcc
chmod +x hdf5/bin/h5pcc
petsc=$(pkg-config --variable=prefix PETSc)
ln -s "$petsc/include" petsc/include
ln -s "$petsc"/lib/libpetsc* petsc/lib
sed "s|$petsc|$site/petsc|g" "$(pkg-config --path PETSc)" >petsc/lib/pkgconfig/PETSc.pc

printf '#%%Module\nprepend-path PATH %s\n' "$site/openmpi/bin" >modules/openmpi
printf '#%%Module\nprereq openmpi\nsetenv HDF5_ROOT %s\n' "$site/hdf5" >modules/hdf5-parallel
printf '#%%Module\nprereq openmpi\nsetenv PETSC_DIR %s\n' "$site/petsc" >modules/petsc
# shellcheck disable=SC1091
source /usr/share/modules/init/bash
module use "$site/modules"

module load openmpi hdf5-parallel petsc
cmake -S "$source_dir" -B build --preset default -DCYCLOTHEM_BUILD_TESTS=OFF -DCYCLOTHEM_BUILD_BENCHMARK=OFF

grep "^MPI_CXX_COMPILER:.*=$site/openmpi/" build/CMakeCache.txt
for library in hdf5 petsc; do
  grep -m1 -o "$site/$library/include" build/compile_commands.json
  grep -m1 -o "$site/$library/lib/[^ ]*" build/apps/cyclothem/CMakeFiles/cyclothem_program.dir/link.txt
done
echo "CMake takes MPI, HDF5 and PETSc from the modules."
