# The generators, readers and writers, for the program and the Python module.
edgemetrics_layer(mesh_gen FOLDER mesh_gen USES edgemetrics_mesh LEVEL -O2)
if(NOT edgemetrics_has_vtk)
  set(needs_other_libraries "vtk/(binary_blocks|vtu)[.]cpp")
endif()
edgemetrics_layer(mesh_io FOLDER mesh_io EXCLUDE ${needs_other_libraries}
  USES edgemetrics_mesh_gen fmt::fmt ZLIB::ZLIB PkgConfig::libzip LEVEL -O2)
target_include_directories(edgemetrics_mesh_io SYSTEM PRIVATE ${UTFCPP_INCLUDE_DIR})
# <regex> takes long to optimise, and does little work here.
set_source_files_properties(mesh_io/pattern.cpp PROPERTIES
  SKIP_UNITY_BUILD_INCLUSION ON COMPILE_OPTIONS $<$<CONFIG:Release>:-Og>)
if(edgemetrics_has_vtk)
  target_compile_definitions(edgemetrics_mesh_io PUBLIC EDGEMETRICS_HAVE_VTK)
  target_link_libraries(edgemetrics_mesh_io
    PUBLIC pugixml::pugixml LibLZMA::LibLZMA PkgConfig::libdeflate PkgConfig::liblz4)
endif()
if(edgemetrics_has_cgns)
  target_compile_definitions(edgemetrics_mesh_io PUBLIC EDGEMETRICS_HAVE_CGNS)
  target_include_directories(edgemetrics_mesh_io SYSTEM PUBLIC ${CGNS_INCLUDE_DIR})
  target_link_libraries(edgemetrics_mesh_io PUBLIC ${CGNS_LIBRARY})
  # Version 4 drops this call, and only then does its successor read ADF files.
  file(STRINGS ${CGNS_INCLUDE_DIR}/cgns_io.h untyped_read REGEX "cgio_read_all_data *\\(")
  if(untyped_read)
    target_compile_definitions(edgemetrics_mesh_io PRIVATE EDGEMETRICS_CGIO_READS_UNTYPED)
  endif()
endif()
