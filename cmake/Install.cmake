include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/cyclothem)
set(data_dir ${CMAKE_INSTALL_DATADIR}/cyclothem)

# Libraries from modules are then found without their modules loaded.
set_target_properties(cyclothem_program cyclothem PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
install(TARGETS cyclothem_program)
install(TARGETS cyclothem EXPORT cyclothem)
install(DIRECTORY include/ TYPE INCLUDE)
install(DIRECTORY config/ DESTINATION ${data_dir}/config PATTERN runs EXCLUDE)
install(DIRECTORY jobs/slurm/ DESTINATION ${data_dir}/jobs FILES_MATCHING PATTERN *.sbatch)
install(FILES README.md DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/cyclothem)
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/cyclothem)

install(EXPORT cyclothem NAMESPACE cyclothem:: FILE cyclothemTargets.cmake DESTINATION ${package_dir})
write_basic_package_version_file(${PROJECT_BINARY_DIR}/cyclothemConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/cyclothemConfig.cmake ${PROJECT_BINARY_DIR}/cyclothemConfigVersion.cmake DESTINATION ${package_dir})

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_CONTACT "cyclothem maintainers")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION science)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_DEPENDS openmpi-bin)
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS libgdal32)  # Loaded at run time, so the linker does not see it.
  set(CPACK_DEBIAN_PACKAGE_SUGGESTS libopenmpi-dev)
  include(CPack)
endif()
