# A target per parser. scripts/fuzz runs them for longer than the tests do.
target_compile_options(edgemetrics_mesh_io PRIVATE -fsanitize=fuzzer-no-link)
target_compile_definitions(edgemetrics_mesh_io PRIVATE FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION)

add_executable(write_seeds write_seeds.cpp)
target_include_directories(write_seeds PRIVATE ${CMAKE_CURRENT_SOURCE_DIR}/..)
target_link_libraries(write_seeds PRIVATE edgemetrics_mesh_io)
add_test(NAME fuzz_seeds COMMAND write_seeds ${PROJECT_BINARY_DIR}/corpus)
set_tests_properties(fuzz_seeds PROPERTIES FIXTURES_SETUP corpus)

add_library(fuzz_entry OBJECT fuzz_parser.cpp)
target_link_libraries(fuzz_entry PUBLIC edgemetrics_mesh_io edgemetrics_api)
foreach(ending su2 msh mesh meshb npz ugrid lb8.ugrid r4.ugrid mapbc vtu vtk cgns)
  add_executable(fuzz.${ending} $<TARGET_OBJECTS:fuzz_entry>)
  target_link_libraries(fuzz.${ending} PRIVATE edgemetrics_mesh_io edgemetrics_api -fsanitize=fuzzer)
  set_target_properties(fuzz.${ending} PROPERTIES LINKER_LANGUAGE CXX)
  add_test(NAME fuzz.${ending} COMMAND fuzz.${ending} -seed=1 -runs=3000 ${PROJECT_BINARY_DIR}/corpus/${ending})
  set_tests_properties(fuzz.${ending} PROPERTIES FIXTURES_REQUIRED corpus)
endforeach()
