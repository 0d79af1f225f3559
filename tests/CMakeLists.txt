find_package(GTest REQUIRED)

function(cyclothem_test_program name)
  add_executable(${name} ${ARGN})
  target_include_directories(${name} PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
  target_compile_definitions(${name} PRIVATE CYCLOTHEM_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  target_link_libraries(${name} PRIVATE cyclothem_commands GTest::gmock hdf5::hdf5 Eigen3::Eigen nlohmann_json::nlohmann_json)
  cyclothem_compile_options(${name})
  target_compile_options(${name} PRIVATE -O1)  # Test code is long to compile and short to run.
endfunction()

# Lets the launcher work as root and with more ranks than cores, and keeps its traffic on this machine.
set(test_environment
    OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1
    PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe OMPI_MCA_hwloc_base_binding_policy=none
    OMPI_MCA_mpi_yield_when_idle=1 OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader OMPI_MCA_oob_tcp_if_include=lo)

function(cyclothem_test name)
  add_test(NAME ${name} COMMAND ${ARGN})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "${test_environment}" TIMEOUT 900)
endfunction()

file(GLOB unit_sources CONFIGURE_DEPENDS */*_test.cpp)
list(FILTER unit_sources EXCLUDE REGEX /end_to_end/)
cyclothem_test_program(cyclothem_unit_tests support/main.cpp ${unit_sources})
cyclothem_test(unit cyclothem_unit_tests)
foreach(ranks 2 3)
  cyclothem_test(unit_on_${ranks}_ranks ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${ranks}
                 $<TARGET_FILE:cyclothem_unit_tests> --gtest_filter=Parallel* --gtest_brief=1)
endforeach()

file(GLOB end_to_end_sources CONFIGURE_DEPENDS end_to_end/*_test.cpp)
cyclothem_test_program(cyclothem_end_to_end_tests ${end_to_end_sources})
target_link_libraries(cyclothem_end_to_end_tests PRIVATE GTest::gmock_main)
target_compile_definitions(cyclothem_end_to_end_tests PRIVATE CYCLOTHEM_PROGRAM="$<TARGET_FILE:cyclothem_program>"
                           CYCLOTHEM_LAUNCHER="${MPIEXEC_EXECUTABLE}")
add_library(cyclothem_slow_file_system MODULE end_to_end/slow_file_system.cpp)
set_target_properties(cyclothem_slow_file_system PROPERTIES CXX_VISIBILITY_PRESET default)
target_compile_definitions(cyclothem_end_to_end_tests PRIVATE
                           CYCLOTHEM_SLOW_FILE_SYSTEM="$<TARGET_FILE:cyclothem_slow_file_system>")
add_dependencies(cyclothem_end_to_end_tests cyclothem_program cyclothem_slow_file_system)
cyclothem_test(end_to_end cyclothem_end_to_end_tests)

add_subdirectory(fuzz)

# The library's sample user is compiled so that it cannot rot. The test of installation builds it on its own.
add_library(cyclothem_consumer OBJECT system/consumer/consumer.cpp)
target_link_libraries(cyclothem_consumer PRIVATE cyclothem::cyclothem)
cyclothem_compile_options(cyclothem_consumer)

add_executable(cyclothem_petsc_host library/petsc_host.cpp)
target_link_libraries(cyclothem_petsc_host PRIVATE cyclothem::cyclothem PkgConfig::PETSC)
cyclothem_compile_options(cyclothem_petsc_host)
cyclothem_test(petsc_host ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} 2 $<TARGET_FILE:cyclothem_petsc_host>
               ${PROJECT_SOURCE_DIR}/config/platform.yaml)

# These need root and further packages: see jobs/test.sh --system.
set(system ${CMAKE_CURRENT_SOURCE_DIR}/system)
cyclothem_test(other_readers /usr/bin/python3 ${system}/other_readers.py $<TARGET_FILE:cyclothem_program>)
foreach(name exports report simulators)
  cyclothem_test(${name} ${PROJECT_BINARY_DIR}/readers/bin/python ${system}/${name}.py $<TARGET_FILE:cyclothem_program>)
endforeach()
cyclothem_test(tutorial ${system}/tutorial.sh $<TARGET_FILE:cyclothem_program>)
cyclothem_test(drawdown ${system}/drawdown.sh $<TARGET_FILE:cyclothem_program>)
set_property(TEST simulators drawdown APPEND PROPERTY ENVIRONMENT "PATH=${PROJECT_BINARY_DIR}/modflow/bin:$ENV{PATH}")
cyclothem_test(twin ${system}/twin.sh $<TARGET_FILE:cyclothem_program>)
set_property(TEST twin APPEND PROPERTY ENVIRONMENT "PATH=${PROJECT_BINARY_DIR}/readers/bin:${PROJECT_BINARY_DIR}/modflow/bin:$ENV{PATH}")
cyclothem_test(benchmark /usr/bin/python3 ${PROJECT_SOURCE_DIR}/apps/benchmark/benchmark.py --build ${PROJECT_BINARY_DIR} --smoke)
cyclothem_test(full_disk unshare --mount ${system}/full_disk.sh $<TARGET_FILE:cyclothem_program>)
cyclothem_test(install ${system}/install.sh ${PROJECT_BINARY_DIR})
cyclothem_test(slurm ${PROJECT_SOURCE_DIR}/jobs/slurm/local-cluster.sh run ${system}/slurm.sh $<TARGET_FILE:cyclothem_program>)
set_tests_properties(other_readers exports report simulators tutorial drawdown twin benchmark full_disk install slurm PROPERTIES LABELS system)
set_tests_properties(install unit end_to_end PROPERTIES COST 100)  # The longest start first.
