# For scripts/dependencies.sh: configures if the project's dependencies are at hand, and lists in
# found.txt where they are.
cmake_minimum_required(VERSION 3.21)
project(probe LANGUAGES C CXX)
foreach(part PROGRAM PYTHON CGNS VTK COUNTERS)
  set(EDGEMETRICS_${part} ON)
endforeach()
include(../Dependencies.cmake)
list(JOIN edgemetrics_build_identity "\n" lines)
file(WRITE ${PROJECT_BINARY_DIR}/found.txt "${lines}\n")
