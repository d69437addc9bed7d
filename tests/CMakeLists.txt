# CTest runs the SHARDS side by side.
function(edgemetrics_test name)
  cmake_parse_arguments(test "" "SHARDS" "GLOB;USES" ${ARGN})
  file(GLOB sources CONFIGURE_DEPENDS ${test_GLOB})
  add_executable(${name} ${sources} ${kernels_objects} ${kernels_wide_objects})
  target_include_directories(${name} PRIVATE ${CMAKE_CURRENT_SOURCE_DIR} ${PROJECT_BINARY_DIR}/layers/kernels)
  target_link_libraries(${name} PRIVATE ${test_USES} GTest::gmock GTest::gtest_main)
  target_compile_definitions(${name} PRIVATE SHARED_MESHES="${PROJECT_SOURCE_DIR}/../shared/meshes"
    TEST_DATA="${CMAKE_CURRENT_SOURCE_DIR}/data")
  # Test code is long and runs briefly.
  target_compile_options(${name} PRIVATE -O0)
  set(environment "RC_PARAMS=seed=20250202 max_success=20" ASAN_OPTIONS=handle_sigill=1
    "TSAN_OPTIONS=ignore_noninstrumented_modules=1 halt_on_error=1"
    LSAN_OPTIONS=suppressions=${CMAKE_CURRENT_SOURCE_DIR}/leaks.supp GTEST_TOTAL_SHARDS=${test_SHARDS})
  math(EXPR last "${test_SHARDS} - 1")
  foreach(shard RANGE ${last})
    add_test(NAME ${name}.${shard} COMMAND ${name} --gtest_brief=1)
    set_tests_properties(${name}.${shard} PROPERTIES ENVIRONMENT "${environment};GTEST_SHARD_INDEX=${shard}")
  endforeach()
endfunction()

edgemetrics_test(core_tests SHARDS 7 GLOB core/*.cpp USES edgemetrics_common rapidcheck)
if(EDGEMETRICS_PROGRAM)
  edgemetrics_test(program_tests SHARDS 1 GLOB program/*.cpp USES edgemetrics_bench)
  # tests/system/test_own.py runs this.
  if(NOT CMAKE_CXX_FLAGS MATCHES "-fsanitize")
    edgemetrics_program(with_extras ${PROJECT_SOURCE_DIR}/examples/own_loop.cpp
      ${PROJECT_SOURCE_DIR}/examples/own_strategy.cpp extras/other_loops.cpp)
    # Unlike the examples, this file is never timed.
    set_source_files_properties(extras/other_loops.cpp PROPERTIES COMPILE_OPTIONS -O0)
  endif()
endif()

# Uses the public interface alone and needs no other package, so that it can be cross-compiled.
# It replaces operator new, as the sanitizers do.
if(NOT CMAKE_CXX_FLAGS MATCHES "-fsanitize")
  add_subdirectory(portable)
endif()

if(EDGEMETRICS_FUZZERS)
  add_subdirectory(fuzz)
endif()
