# All that the build and the tests need, for a machine where you have no root. jobs/demo.sh installs it when it cannot use
# apt. For MPICH, write mpich in place of openmpi on both lines.
name: cyclothem
channels:
  - conda-forge
  - nodefaults
dependencies:
  - gcc
  - gxx
  - cmake >=3.22
  - make
  - pkg-config
  - openmpi
  - hdf5 * mpi_openmpi_*
  - petsc * real_*
  - openblas >=0.3.20
  - eigen
  - yaml-cpp
  - fmt
  - cli11
  - nlohmann_json
  - libboost-headers
  - libutf8proc
  - libiconv
  - libgdal-core  # Loaded at run time, for maps and workbooks.
  - gtest
  - gmock
  - benchmark
