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

add_executable(square_c square.c)
target_link_libraries(square_c PRIVATE edgemetrics::edgemetrics)

include(CheckLanguage)
check_language(Fortran)
if(CMAKE_Fortran_COMPILER AND TARGET edgemetrics::fortran)
  enable_language(Fortran)
  add_executable(square_fortran square.f90)
  target_link_libraries(square_fortran PRIVATE edgemetrics::fortran)
endif()

set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI COMPONENTS CXX)
if(MPI_FOUND)
  add_executable(partitioned partitioned.cpp)
  target_link_libraries(partitioned PRIVATE edgemetrics::edgemetrics MPI::MPI_CXX)
endif()
