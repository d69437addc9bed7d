cmake_minimum_required(VERSION 3.21)
project(edgemetrics VERSION 0.2.0 LANGUAGES C CXX
        DESCRIPTION "Grid metrics for edge-based flow solvers")

option(EDGEMETRICS_PROGRAM "Build the benchmark program" ${PROJECT_IS_TOP_LEVEL})
option(EDGEMETRICS_PYTHON "Build the Python module, if pybind11 is found" ${EDGEMETRICS_PROGRAM})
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

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

include(GNUInstallDirs)
include(cmake/Dependencies.cmake)
include(cmake/Layers.cmake)

# The library.
edgemetrics_layer(base FOLDER base
  SOURCES array.cpp control_groups.cpp memory.cpp parallel.cpp runtimes.cpp simd.cpp team.cpp thread_trial.cpp
  USES OpenMP::OpenMP_CXX hwy::hwy ${CMAKE_DL_LIBS})
edgemetrics_layer(scatter FOLDER scatter GLOB *.cpp */*.cpp USES edgemetrics_base)
edgemetrics_layer(mesh FOLDER mesh
  SOURCES boundary.cpp closed_rings.cpp hilbert.cpp mesh.cpp orientation.cpp topology.cpp
  USES edgemetrics_base hwy::hwy)
edgemetrics_layer(ring FOLDER kernels/ring
  GLOB *.cpp */*.cpp
  USES edgemetrics_mesh hwy::hwy)
edgemetrics_layer(adjoint FOLDER kernels/adjoint GLOB *.cpp USES edgemetrics_mesh edgemetrics_scatter)
edgemetrics_layer(api FOLDER api GLOB *.cpp USES edgemetrics_ring edgemetrics_adjoint)
# Highway includes these files again for each SIMD target, so they must stand alone.
set_source_files_properties(mesh/closed_rings.cpp kernels/ring/run/kernel.cpp kernels/ring/swept/kernel.cpp
  PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
include(cmake/Library.cmake)

# What the program, the Python module and the tests add.
if(EDGEMETRICS_PROGRAM OR EDGEMETRICS_PYTHON OR EDGEMETRICS_TESTS)
  edgemetrics_layer(pattern FOLDER base SOURCES pattern.cpp USES edgemetrics_base LEVEL -Og)
  edgemetrics_layer(mesh_tools FOLDER mesh
    SOURCES false_walls.cpp renumber.cpp USES edgemetrics_mesh edgemetrics_pattern LEVEL -O2)
  edgemetrics_layer(mesh_gen FOLDER mesh_gen GLOB *.cpp USES edgemetrics_mesh LEVEL -O2)
endif()
if(EDGEMETRICS_PROGRAM OR EDGEMETRICS_PYTHON)
  include(cmake/MeshFiles.cmake)
endif()
if(edgemetrics_has_python)
  include(cmake/Python.cmake)
endif()
if(EDGEMETRICS_PROGRAM OR EDGEMETRICS_TESTS)
  edgemetrics_layer(kernels FOLDER kernels
    GLOB *.cpp solver/*variants.cpp solver/sweeps.cpp
    USES edgemetrics_api edgemetrics_mesh_tools)
  edgemetrics_layer(verify FOLDER verify GLOB *.cpp USES edgemetrics_kernels edgemetrics_mesh_gen LEVEL -O2)
  set_source_files_properties(kernels/scatter_variants.cpp kernels/literal_variants.cpp
    PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
  include(cmake/SolverLoops.cmake)
  set_source_files_properties(kernels/literal_variants.cpp
    PROPERTIES COMPILE_FLAGS "${EDGEMETRICS_LITERAL_FLAGS}")
endif()
if(EDGEMETRICS_PROGRAM)
  include(cmake/Program.cmake)
endif()
if(EDGEMETRICS_TESTS AND CMAKE_CXX_FLAGS MATCHES "-fsanitize=")
  # Optimising these under a sanitizer takes far longer than it saves the tests.
  foreach(layer IN ITEMS adjoint api kernels bench cli)
    if(TARGET edgemetrics_${layer})
      target_compile_options(edgemetrics_${layer} PRIVATE -O0)
    endif()
  endforeach()
  if(CMAKE_CXX_FLAGS MATCHES "-fsanitize=address")
    set_source_files_properties(kernels/ring/swept/kernel.cpp PROPERTIES COMPILE_OPTIONS -O0)
  endif()
  if(EDGEMETRICS_PROGRAM)
    # No test runs this copy of the program.
    set_target_properties(edgemetrics_cli edgemetrics_program PROPERTIES EXCLUDE_FROM_ALL ON)
  endif()
endif()
if(EDGEMETRICS_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(EDGEMETRICS_INSTALL)
  include(cmake/Install.cmake)
endif()
