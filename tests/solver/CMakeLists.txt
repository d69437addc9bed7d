# A solver of its own, against an installed edgemetrics. tests/system/test_solver.py runs it.
cmake_minimum_required(VERSION 3.21)
project(solver LANGUAGES CXX Fortran)
find_package(edgemetrics REQUIRED)
find_package(OpenMP REQUIRED COMPONENTS CXX)
set(CMAKE_CXX_STANDARD 11)

add_executable(guest guest.cpp)
target_link_libraries(guest PRIVATE edgemetrics::c edgemetrics::fortran OpenMP::OpenMP_CXX ${CMAKE_DL_LIBS})
foreach(name plan_type loop_types renumbering)
  add_executable(${name} ${name}.f90)
  target_link_libraries(${name} PRIVATE edgemetrics::fortran)
endforeach()
