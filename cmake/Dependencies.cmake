# Everything comes from the system or from modules. Nothing is downloaded, since compute nodes are often offline.

set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS CXX)

set(HDF5_PREFER_PARALLEL ON)
find_package(HDF5 1.10.7 REQUIRED COMPONENTS C HL)
if(NOT HDF5_IS_PARALLEL)
  message(FATAL_ERROR "The HDF5 in ${HDF5_INCLUDE_DIRS} is serial. Install a parallel one, or point HDF5_ROOT at it.")
endif()

find_package(PkgConfig REQUIRED)
if(DEFINED ENV{PETSC_DIR})
  list(APPEND CMAKE_PREFIX_PATH "$ENV{PETSC_DIR}/$ENV{PETSC_ARCH}" "$ENV{PETSC_DIR}")
endif()
pkg_search_module(PETSC REQUIRED IMPORTED_TARGET PETSc petsc)
pkg_search_module(CBLAS REQUIRED IMPORTED_TARGET openblas flexiblas cblas)
# An OpenBLAS that was built with OpenMP lists -fopenmp, with which Eigen would start threads of its own in every rank.
set_property(TARGET PkgConfig::CBLAS PROPERTY INTERFACE_COMPILE_OPTIONS "")
pkg_check_modules(UTF8PROC REQUIRED IMPORTED_TARGET libutf8proc)

find_package(LAPACK REQUIRED)
find_package(Eigen3 REQUIRED NO_MODULE)
find_package(fmt 8 REQUIRED)
if(fmt_VERSION VERSION_GREATER_EQUAL 11)
  # fmt::join has moved there. A missing include cannot be noticed with Debian's fmt, so none is required.
  target_compile_options(fmt::fmt INTERFACE "SHELL:-include fmt/ranges.h")
endif()
find_package(Iconv REQUIRED)
find_package(nlohmann_json 3.10 REQUIRED)
find_package(Threads REQUIRED)
find_package(yaml-cpp 0.7 REQUIRED)
if(NOT TARGET yaml-cpp::yaml-cpp)
  add_library(yaml-cpp::yaml-cpp INTERFACE IMPORTED)
  target_link_libraries(yaml-cpp::yaml-cpp INTERFACE yaml-cpp)
endif()

find_path(BOOST_MATH_INCLUDE_DIR boost/math/special_functions/erf.hpp REQUIRED)
find_path(CLI11_INCLUDE_DIR CLI/CLI.hpp REQUIRED)
