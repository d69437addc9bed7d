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
       nlohmann_json::nlohmann_json PkgConfig::hwloc ${CMAKE_DL_LIBS} LEVEL -Og)
target_sources(edgemetrics_bench PRIVATE ${build_info})
add_dependencies(edgemetrics_bench edgemetrics_build_info)
set_source_files_properties(bench/machine/limits.cpp ${build_info}
  PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

edgemetrics_layer(cli FOLDER cli GLOB *.cpp USES edgemetrics_bench CLI11::CLI11 LEVEL -Og)
set_source_files_properties(bench/machine/limits.cpp PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O3>)
add_executable(edgemetrics_program $<TARGET_OBJECTS:edgemetrics_cli>)
target_link_libraries(edgemetrics_program PRIVATE edgemetrics_bench)
set_target_properties(edgemetrics_program PROPERTIES OUTPUT_NAME edgemetrics LINKER_LANGUAGE CXX)
