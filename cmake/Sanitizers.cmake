# What keeps the tests under a sanitizer within minutes, counting their build.

# edgemetrics_add_options(TARGETS target... OPTIONS option...) passes over targets that this build lacks.
function(edgemetrics_add_options)
  cmake_parse_arguments(added "" "" "TARGETS;OPTIONS" ${ARGN})
  foreach(target IN LISTS added_TARGETS)
    if(TARGET ${target})
      target_compile_options(${target} PRIVATE ${added_OPTIONS})
    endif()
  endforeach()
endfunction()

# Optimising these takes far longer than it saves the tests.
edgemetrics_add_options(OPTIONS -O0
  TARGETS edgemetrics_adjoint edgemetrics_api edgemetrics_kernels edgemetrics_bench edgemetrics_cli)

if(CMAKE_CXX_FLAGS MATCHES "-fsanitize=thread")
  edgemetrics_add_options(OPTIONS -O0 TARGETS edgemetrics_mesh_io)
endif()

if(CMAKE_CXX_FLAGS MATCHES "-fsanitize=address")
  set_source_files_properties(src/ring/swept/kernel.cpp PROPERTIES COMPILE_OPTIONS -O0)
  # The tests would spend much of their time in these two.
  set_source_files_properties(kernels/adjoint/reference.cpp kernels/swept/reference.cpp
    PROPERTIES COMPILE_OPTIONS -O1)
  # These two checks take a third of the time to compile. The library and the readers keep them,
  # and so does one loop, for the sake of scatter.hpp.
  edgemetrics_add_options(OPTIONS -fno-sanitize=alignment,pointer-overflow
    TARGETS edgemetrics_common edgemetrics_kernels edgemetrics_bench core_tests program_tests)
  set_source_files_properties(kernels/residual/roe_loop.cpp
    PROPERTIES COMPILE_OPTIONS -fsanitize=alignment,pointer-overflow)
endif()

if(EDGEMETRICS_PROGRAM)
  # No test runs this copy of the program.
  set_target_properties(edgemetrics_cli edgemetrics_program PROPERTIES EXCLUDE_FROM_ALL ON)
endif()
