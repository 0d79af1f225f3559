cmake_minimum_required(VERSION 3.22)
# C is enabled because FindHDF5 needs it to find the parallel library.
project(cyclothem VERSION 0.1.0 LANGUAGES C CXX
        DESCRIPTION "Conditional ensembles of sedimentary facies, from well logs and a YAML study")

option(CYCLOTHEM_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(CYCLOTHEM_BUILD_BENCHMARK "Build the benchmark" ${PROJECT_IS_TOP_LEVEL})
option(CYCLOTHEM_WARNINGS_AS_ERRORS "Stop at a compiler warning" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)

include(cmake/Dependencies.cmake)
include(cmake/Layers.cmake)

add_subdirectory(src)
add_subdirectory(apps/cyclothem)
if(CYCLOTHEM_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(CYCLOTHEM_BUILD_BENCHMARK)
  add_subdirectory(apps/benchmark)
endif()
include(cmake/Install.cmake)
