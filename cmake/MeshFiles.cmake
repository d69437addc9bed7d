# The readers and writers, for the program and the Python module.
find_package(fmt REQUIRED)
find_package(LibLZMA REQUIRED)
find_package(PkgConfig REQUIRED)
find_package(pugixml REQUIRED)
find_package(ZLIB REQUIRED)
pkg_check_modules(deflate REQUIRED IMPORTED_TARGET libdeflate)
pkg_check_modules(lz4 REQUIRED IMPORTED_TARGET liblz4)

edgemetrics_layer(mesh_io FOLDER mesh_io GLOB *.cpp */*.cpp
  USES edgemetrics_mesh_gen edgemetrics_mesh_tools fmt::fmt ZLIB::ZLIB pugixml::pugixml
       LibLZMA::LibLZMA PkgConfig::deflate PkgConfig::lz4)
option(EDGEMETRICS_CGNS "Read CGNS files if the library is found" ON)
find_path(CGNS_INCLUDE_DIR cgnslib.h)
find_library(CGNS_LIBRARY cgns)
if(EDGEMETRICS_CGNS AND CGNS_INCLUDE_DIR AND CGNS_LIBRARY)
  target_compile_definitions(edgemetrics_mesh_io PUBLIC EDGEMETRICS_HAVE_CGNS)
  target_include_directories(edgemetrics_mesh_io SYSTEM PUBLIC ${CGNS_INCLUDE_DIR})
  target_link_libraries(edgemetrics_mesh_io PUBLIC ${CGNS_LIBRARY})
  # Version 4 drops this call, and only then does its successor read ADF files.
  file(STRINGS ${CGNS_INCLUDE_DIR}/cgns_io.h untyped_read REGEX "cgio_read_all_data *\\(")
  if(untyped_read)
    target_compile_definitions(edgemetrics_mesh_io PRIVATE EDGEMETRICS_CGIO_READS_UNTYPED)
  endif()
else()
  message(STATUS "edgemetrics: building without CGNS")
endif()
