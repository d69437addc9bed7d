# The readers and writers, for the program and the Python module.
edgemetrics_layer(mesh_io FOLDER mesh_io
  GLOB *.cpp cgns/*.cpp vtk/dataset.cpp vtk/ghost_flags.cpp vtk/legacy.cpp vtk/tag_names.cpp vtk/vtu_writer.cpp
  USES edgemetrics_mesh_gen edgemetrics_mesh_tools fmt::fmt ZLIB::ZLIB LEVEL -O2)
if(edgemetrics_has_vtk)
  target_sources(edgemetrics_mesh_io PRIVATE mesh_io/vtk/binary_blocks.cpp mesh_io/vtk/vtu.cpp)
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
