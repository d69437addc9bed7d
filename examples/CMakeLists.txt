# A project of its own, built against an installed edgemetrics:
#   cmake -S examples -B build/examples && cmake --build build/examples
cmake_minimum_required(VERSION 3.21)
project(edgemetrics_examples LANGUAGES C CXX)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()
find_package(edgemetrics REQUIRED)

add_executable(deforming_grid deforming_grid.cpp)
target_link_libraries(deforming_grid PRIVATE edgemetrics::edgemetrics)

foreach(name square mixed)
  add_executable(${name}_c ${name}.c)
  target_link_libraries(${name}_c PRIVATE edgemetrics::c)
endforeach()

include(CheckLanguage)
check_language(Fortran)
if(CMAKE_Fortran_COMPILER AND TARGET edgemetrics::fortran)
  enable_language(Fortran)
  foreach(name square mixed plain_arrays)
    add_executable(${name}_fortran ${name}.f90)
    target_link_libraries(${name}_fortran PRIVATE edgemetrics::fortran)
  endforeach()
endif()

set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI COMPONENTS CXX)
if(MPI_FOUND)
  add_executable(partitioned partitioned.cpp)
  target_link_libraries(partitioned PRIVATE edgemetrics::edgemetrics MPI::MPI_CXX)
endif()
