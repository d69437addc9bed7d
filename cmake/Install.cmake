include(CMakePackageConfigHelpers)
set(config_dir ${CMAKE_INSTALL_LIBDIR}/cmake/edgemetrics)

install(TARGETS edgemetrics EXPORT edgemetrics)
install(DIRECTORY include/ TYPE INCLUDE)
# Module files belong to one compiler, so the source is installed for the others.
install(FILES api/edgemetrics.f90 DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/edgemetrics)
if(TARGET edgemetrics_fortran)
  set(module_dir ${CMAKE_INSTALL_LIBDIR}/edgemetrics/fortran)
  install(TARGETS edgemetrics_fortran EXPORT edgemetrics INCLUDES DESTINATION ${module_dir})
  install(FILES ${PROJECT_BINARY_DIR}/fortran/edgemetrics.mod DESTINATION ${module_dir})
endif()
install(EXPORT edgemetrics NAMESPACE edgemetrics:: FILE edgemetricsConfig.cmake DESTINATION ${config_dir})
# A later release keeps every earlier one's interface.
write_basic_package_version_file(edgemetricsConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/edgemetricsConfigVersion.cmake DESTINATION ${config_dir})

# Relative to the .pc file, so that it is right under any prefix.
file(RELATIVE_PATH include_from_pc ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(cmake/edgemetrics.pc.in edgemetrics.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/edgemetrics.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
install(FILES LICENSE RENAME copyright TYPE DOC)

if(EDGEMETRICS_PROGRAM)
  install(TARGETS edgemetrics_program)
  install(PROGRAMS scripts/report RENAME edgemetrics-report DESTINATION bin)
  install(DIRECTORY scripts/edgemetrics_report DESTINATION share/edgemetrics PATTERN __pycache__ EXCLUDE)
  install(DIRECTORY docs examples TYPE DOC)
  install(FILES README.md TYPE DOC)
  set(CPACK_DEBIAN_PACKAGE_DEPENDS "python3 (>= 3.10), python3-matplotlib")
endif()

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The edgemetrics authors")
set(CPACK_PACKAGE_DIRECTORY ${PROJECT_BINARY_DIR})
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
  "A library that computes lumped directed-area vectors and median-dual volumes,\nand a benchmark suite for their algorithms and scatter strategies.")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_STRIP_FILES ON)
include(CPack)
