find_package(benchmark REQUIRED)
find_package(CLI11 REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(PkgConfig REQUIRED)
find_package(pugixml REQUIRED)
find_package(LibLZMA REQUIRED)
find_package(ZLIB REQUIRED)
pkg_check_modules(hwloc REQUIRED IMPORTED_TARGET hwloc)
pkg_check_modules(lz4 REQUIRED IMPORTED_TARGET liblz4)

edgemetrics_layer(mesh_io FOLDER mesh_io GLOB *.cpp */*.cpp
  USES edgemetrics_mesh_gen edgemetrics_mesh_tools fmt::fmt ZLIB::ZLIB pugixml::pugixml
       LibLZMA::LibLZMA PkgConfig::lz4)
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

# Refreshed at every build, so that results name the commit that made them.
string(TOUPPER "${CMAKE_BUILD_TYPE}" build_type)
list(JOIN EDGEMETRICS_FLAGS " " own_flags)
string(STRIP "${CMAKE_CXX_FLAGS} ${CMAKE_CXX_FLAGS_${build_type}} ${own_flags}" all_flags)
set(build_info ${PROJECT_BINARY_DIR}/generated/build_info.cpp)
add_custom_target(edgemetrics_build_info BYPRODUCTS ${build_info} VERBATIM
  COMMAND ${CMAKE_COMMAND} -DOUTPUT=${build_info} -DSOURCE=${PROJECT_SOURCE_DIR}
          -DVERSION=${PROJECT_VERSION} "-DFLAGS=${all_flags}"
          "-DLITERAL_FLAGS=${EDGEMETRICS_LITERAL_FLAGS}"
          "-DCOMPILER=${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION}"
          -P ${PROJECT_SOURCE_DIR}/cmake/WriteBuildInfo.cmake)

edgemetrics_layer(bench FOLDER bench GLOB */*.cpp
  USES edgemetrics_api edgemetrics_verify edgemetrics_mesh_io benchmark::benchmark
       nlohmann_json::nlohmann_json PkgConfig::hwloc ${CMAKE_DL_LIBS})
target_sources(edgemetrics_bench PRIVATE ${build_info})
add_dependencies(edgemetrics_bench edgemetrics_build_info)
set_source_files_properties(bench/machine/limits.cpp ${build_info}
  PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

edgemetrics_layer(cli FOLDER cli GLOB *.cpp USES edgemetrics_bench CLI11::CLI11)
# CLI11 and nlohmann_json are slow to optimise, and nothing that uses them is timed.
foreach(target edgemetrics_bench edgemetrics_cli)
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O1> $<$<CONFIG:None>:-O0>)
endforeach()
set_source_files_properties(bench/machine/limits.cpp PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O3>)
add_executable(edgemetrics_program $<TARGET_OBJECTS:edgemetrics_cli>)
target_link_libraries(edgemetrics_program PRIVATE edgemetrics_bench)
set_target_properties(edgemetrics_program PROPERTIES OUTPUT_NAME edgemetrics LINKER_LANGUAGE CXX)
