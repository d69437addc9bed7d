add_executable(library_test library_test.cpp)
target_include_directories(library_test PRIVATE ${CMAKE_CURRENT_SOURCE_DIR}/../../examples)
target_link_libraries(library_test PRIVATE edgemetrics::edgemetrics)
add_test(NAME library_test COMMAND library_test)
