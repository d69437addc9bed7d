# One copy of a solver's loops for each set of base/instruction_set.hpp. Those in Fortran need the
# C++ compiler's own sibling, or the program would hold two OpenMP runtimes.
if(TARGET edgemetrics_fortran AND "${CMAKE_CXX_COMPILER_ID} ${CMAKE_Fortran_COMPILER_ID}" STREQUAL "GNU GNU"
    AND CMAKE_CXX_COMPILER_VERSION VERSION_EQUAL CMAKE_Fortran_COMPILER_VERSION)
  # Its own copy of the module calls the program's copy of the library.
  add_library(edgemetrics_fortran_loops STATIC api/edgemetrics.f90)
  target_include_directories(edgemetrics_fortran_loops PRIVATE examples/fortran_flux)
  target_compile_options(edgemetrics_fortran_loops PRIVATE -fopenmp -ffp-contract=fast)
  set_target_properties(edgemetrics_fortran_loops PROPERTIES POSITION_INDEPENDENT_CODE ON
    Fortran_MODULE_DIRECTORY ${PROJECT_BINARY_DIR}/generated/fortran)
  target_link_libraries(edgemetrics_fortran_loops INTERFACE edgemetrics_api)
  target_link_libraries(edgemetrics_kernels PUBLIC edgemetrics_fortran_loops)
  set_property(TARGET edgemetrics_kernels APPEND PROPERTY COMPILE_DEFINITIONS EDGEMETRICS_HAVE_FORTRAN)
endif()

function(add_solver_loops set)
  cmake_parse_arguments(with "" "" "FLAGS;FORTRAN_FLAGS" ${ARGN})
  set(copy ${PROJECT_BINARY_DIR}/generated/routines_${set}.cpp)
  file(CONFIGURE OUTPUT ${copy} CONTENT "#define EDGEMETRICS_SET ${set}\n#include \"kernels/solver/routines.cpp\"\n")
  target_sources(edgemetrics_kernels PRIVATE ${copy})
  set_source_files_properties(${copy} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON COMPILE_OPTIONS "${with_FLAGS}")
  if(NOT TARGET edgemetrics_fortran_loops)
    return()
  endif()
  set(copy ${PROJECT_BINARY_DIR}/generated/fortran_loops_${set}.f90)
  set(example ${PROJECT_SOURCE_DIR}/examples/fortran_flux/flux_loops.f90)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${example})
  file(READ ${example} flux_loops)
  string(REPLACE "module flux_loops" "module flux_loops_${set}" flux_loops "${flux_loops}")
  configure_file(kernels/solver/fortran_loops.f90.in ${copy} @ONLY)
  target_sources(edgemetrics_fortran_loops PRIVATE ${copy})
  set_property(SOURCE ${copy} PROPERTY COMPILE_OPTIONS ${with_FLAGS} ${with_FORTRAN_FLAGS})
endfunction()

add_solver_loops(AsCompiled)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64" AND NOT EDGEMETRICS_FEW_INSTRUCTION_SETS)
  set(avx2 -mavx2 -mfma -mbmi -mbmi2)
  add_solver_loops(WithAvx2 FLAGS ${avx2})
  add_solver_loops(WithAvx512 FLAGS ${avx2} -mavx512f -mavx512vl -mavx512dq -mavx512bw
    FORTRAN_FLAGS -mprefer-vector-width=512)
endif()
