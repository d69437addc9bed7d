# What the suite times. A quantity's folder needs no entry here: its files are found, and it adds
# itself to the registry when the program starts.
edgemetrics_layer(common FOLDER kernels/common USES edgemetrics_api edgemetrics_mesh_io LEVEL -O2)
target_compile_definitions(edgemetrics_common PUBLIC ${suite_set_definitions})
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/layers/kernels)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/kernels ${PROJECT_BINARY_DIR}/layers/kernels/kernels SYMBOLIC)

# Nothing refers to these objects, so a linker would drop them from a static library.
function(edgemetrics_suite_objects target)
  add_library(${target} OBJECT ${ARGN})
  target_include_directories(${target} PUBLIC ${PROJECT_BINARY_DIR}/layers/kernels)
  target_link_libraries(${target} PUBLIC edgemetrics_common)
  set_target_properties(${target} PROPERTIES UNITY_BUILD_MODE GROUP OPTIMIZE_DEPENDENCIES ON
    POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON)
endfunction()

# Adds the object library edgemetrics_<name> of the SOURCES and the LOOPS, and one more of the LOOPS
# for each wider instruction set (kernels/common/this_set.hpp). Sets <name>_objects and
# <name>_wide_objects. Link the wide ones last: of a function that several files hold, the linker
# keeps the first copy, which must be the portable one.
function(edgemetrics_suite_code name)
  cmake_parse_arguments(code "" "" "SOURCES;LOOPS" ${ARGN})
  edgemetrics_suite_objects(edgemetrics_${name} ${code_SOURCES} ${code_LOOPS})
  set(wide "")
  foreach(set IN LISTS suite_sets)
    edgemetrics_suite_objects(edgemetrics_${name}_${set} ${code_LOOPS})
    list(TRANSFORM features_${set} PREPEND -m OUTPUT_VARIABLE flags)
    target_compile_options(edgemetrics_${name}_${set} PRIVATE ${flags})
    target_compile_definitions(edgemetrics_${name}_${set} PRIVATE EDGEMETRICS_SET=${set})
    list(APPEND wide $<TARGET_OBJECTS:edgemetrics_${name}_${set}>)
  endforeach()
  set(${name}_objects $<TARGET_OBJECTS:edgemetrics_${name}> PARENT_SCOPE)
  set(${name}_wide_objects ${wide} PARENT_SCOPE)
endfunction()

file(GLOB quantity_sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/kernels/*/*.cpp)
list(FILTER quantity_sources EXCLUDE REGEX "/kernels/common/[^/]*$")
set(loop_sources ${quantity_sources})
list(FILTER loop_sources INCLUDE REGEX "_loop[.]cpp$")
list(FILTER quantity_sources EXCLUDE REGEX "_loop[.]cpp$")
foreach(source IN LISTS quantity_sources)
  string(REGEX MATCH "([^/]*)/([^/]*)$" ignored ${source})
  if(CMAKE_MATCH_2 STREQUAL literal.cpp)
    set_source_files_properties(${source} PROPERTIES COMPILE_FLAGS "${EDGEMETRICS_LITERAL_FLAGS}")
  else()
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${CMAKE_MATCH_1})
  endif()
endforeach()
edgemetrics_suite_code(kernels SOURCES ${quantity_sources} LOOPS ${loop_sources})

# The loops in Fortran need the C++ compiler's own sibling, or the program would hold two OpenMP
# runtimes.
if(NOT TARGET edgemetrics_fortran OR NOT "${CMAKE_CXX_COMPILER_ID} ${CMAKE_Fortran_COMPILER_ID}" STREQUAL "GNU GNU"
    OR NOT CMAKE_CXX_COMPILER_VERSION VERSION_EQUAL CMAKE_Fortran_COMPILER_VERSION)
  return()
endif()
# Its own copy of the module calls the program's copy of the library.
add_library(edgemetrics_fortran_loops STATIC src/api/edgemetrics.f90)
target_include_directories(edgemetrics_fortran_loops PRIVATE examples/fortran_flux)
# The flags are the example's. The last lets position-independent code inline as a program does.
target_compile_options(edgemetrics_fortran_loops PRIVATE -fopenmp -ffp-contract=fast
  -finline-limit=2000 -fno-trapping-math -fno-semantic-interposition)
set_target_properties(edgemetrics_fortran_loops PROPERTIES POSITION_INDEPENDENT_CODE ON
  Fortran_MODULE_DIRECTORY ${PROJECT_BINARY_DIR}/generated/fortran)
target_link_libraries(edgemetrics_fortran_loops INTERFACE edgemetrics_api)
target_link_libraries(edgemetrics_common PUBLIC $<LINK_ONLY:edgemetrics_fortran_loops>)
target_compile_definitions(edgemetrics_kernels PRIVATE EDGEMETRICS_HAVE_FORTRAN)

set(example ${PROJECT_SOURCE_DIR}/examples/fortran_flux/flux_loops.f90)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${example})
foreach(set IN ITEMS AsCompiled ${suite_sets})
  file(READ ${example} flux_loops)
  string(REPLACE "module flux_loops" "module flux_loops_${set}" flux_loops "${flux_loops}")
  set(copy ${PROJECT_BINARY_DIR}/generated/fortran_loops_${set}.f90)
  configure_file(kernels/flux/fortran_loops.f90.in ${copy} @ONLY)
  target_sources(edgemetrics_fortran_loops PRIVATE ${copy})
  list(TRANSFORM features_${set} PREPEND -m OUTPUT_VARIABLE flags)
  if(set STREQUAL WithAvx512)
    list(APPEND flags -mprefer-vector-width=512)
  endif()
  set_property(SOURCE ${copy} PROPERTY COMPILE_OPTIONS ${flags})
endforeach()
