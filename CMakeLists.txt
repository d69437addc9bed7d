cmake_minimum_required(VERSION 3.21)
project(edgemetrics VERSION 0.2.0 LANGUAGES C CXX
        DESCRIPTION "Grid metrics for edge-based flow solvers")

option(EDGEMETRICS_PROGRAM "Build the benchmark program" ${PROJECT_IS_TOP_LEVEL})
option(EDGEMETRICS_PYTHON "Build the Python module, if pybind11 is found" ${EDGEMETRICS_PROGRAM})
option(EDGEMETRICS_COUNTERS "Count events if libpfm4 is found" ON)
option(EDGEMETRICS_CGNS "Read CGNS files if the library is found" ON)
option(EDGEMETRICS_VTK "Read .vtu files if pugixml, libdeflate, lz4 and liblzma are found" ON)
option(EDGEMETRICS_TESTS "Build the tests" OFF)
option(EDGEMETRICS_FUZZERS "Build the libFuzzer targets (Clang)" OFF)
option(EDGEMETRICS_INSTALL "Add install and package rules" ${PROJECT_IS_TOP_LEVEL})
option(EDGEMETRICS_FEW_INSTRUCTION_SETS
  "Build sooner, for tests: no AVX-512, and the suite's loops in portable code alone" OFF)
# Left to itself, GCC packs the coordinates of one literal loop into SIMD registers and not the other's.
set(EDGEMETRICS_LITERAL_FLAGS "-fno-tree-vectorize -fno-tree-slp-vectorize" CACHE STRING
  "Further flags for the literal loops alone, such as -O0")
set(EDGEMETRICS_EXTRA_SOURCES "" CACHE STRING
  "A list of further source files for the suite, with your own loops or strategies")

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

include(GNUInstallDirs)
include(cmake/Dependencies.cmake)
include(cmake/InstructionSets.cmake)
include(cmake/Layers.cmake)
include(cmake/Library.cmake)

# The rest is for the program, the Python module and the tests.
if(EDGEMETRICS_PROGRAM OR EDGEMETRICS_PYTHON OR EDGEMETRICS_TESTS)
  include(cmake/MeshFiles.cmake)
endif()
if(edgemetrics_has_python)
  include(cmake/Python.cmake)
endif()
if(EDGEMETRICS_PROGRAM OR EDGEMETRICS_TESTS)
  include(cmake/Kernels.cmake)
endif()
if(EDGEMETRICS_PROGRAM)
  include(cmake/Program.cmake)
endif()
if(EDGEMETRICS_TESTS)
  enable_testing()
  add_subdirectory(tests)
  if(CMAKE_CXX_FLAGS MATCHES "-fsanitize=")
    include(cmake/Sanitizers.cmake)
  endif()
endif()
if(EDGEMETRICS_INSTALL)
  include(cmake/Install.cmake)
endif()
