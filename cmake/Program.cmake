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

edgemetrics_layer(bench FOLDER bench EXCLUDE cli/
  USES edgemetrics_common benchmark::benchmark nlohmann_json::nlohmann_json PkgConfig::hwloc
       ${CMAKE_DL_LIBS} LEVEL -Og)
target_sources(edgemetrics_bench PRIVATE ${build_info})
set(warnings_file ${PROJECT_SOURCE_DIR}/python/edgemetrics/report/warnings.json)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${warnings_file})
file(READ ${warnings_file} warnings)
file(CONFIGURE OUTPUT generated/warnings.json.inc CONTENT "R\"json(@warnings@)json\"\n" @ONLY)
target_include_directories(edgemetrics_bench PRIVATE ${PROJECT_BINARY_DIR}/generated)
add_dependencies(edgemetrics_bench edgemetrics_build_info)
if(edgemetrics_has_counters)
  set_property(SOURCE bench/machine/event_names.cpp PROPERTY COMPILE_DEFINITIONS EDGEMETRICS_HAVE_PFM)
  target_include_directories(edgemetrics_bench SYSTEM PRIVATE ${PFM_INCLUDE_DIR})
  target_link_libraries(edgemetrics_bench PRIVATE ${PFM_LIBRARY})
endif()
set_source_files_properties(bench/machine/limits.cpp bench/machine/event_names.cpp ${build_info}
  PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
set_source_files_properties(bench/machine/limits.cpp PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O3>)

edgemetrics_layer(cli FOLDER bench/cli USES edgemetrics_bench CLI11::CLI11 LEVEL -Og)
# Only `verify`, for its two studies of accuracy, includes a quantity's headers.
target_include_directories(edgemetrics_cli PRIVATE ${PROJECT_BINARY_DIR}/layers/kernels)

# Adds the program, with the loops and strategies of the further sources that follow its name.
function(edgemetrics_program target)
  if(ARGN)
    edgemetrics_suite_code(${target}_extras LOOPS ${ARGN})
  endif()
  add_executable(edgemetrics_${target} $<TARGET_OBJECTS:edgemetrics_cli> ${kernels_objects}
    ${${target}_extras_objects} ${kernels_wide_objects} ${${target}_extras_wide_objects})
  target_link_libraries(edgemetrics_${target} PRIVATE edgemetrics_bench)
  set_target_properties(edgemetrics_${target} PROPERTIES LINKER_LANGUAGE CXX)
endfunction()

set(extra_sources "")
foreach(source IN LISTS EDGEMETRICS_EXTRA_SOURCES)
  cmake_path(ABSOLUTE_PATH source BASE_DIRECTORY ${PROJECT_SOURCE_DIR})
  if(NOT EXISTS ${source})
    message(FATAL_ERROR "EDGEMETRICS_EXTRA_SOURCES names ${source}, which does not exist. "
      "Separate the files with semicolons. A relative path starts at ${PROJECT_SOURCE_DIR}.")
  endif()
  list(APPEND extra_sources ${source})
endforeach()
edgemetrics_program(program ${extra_sources})
set_target_properties(edgemetrics_program PROPERTIES OUTPUT_NAME edgemetrics)
