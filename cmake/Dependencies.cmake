# Finds what the chosen parts need, each in its oldest tested version, and names at once all that is
# missing. The project and the scripts' probe (probe/) share this list.
if(NOT CMAKE_SYSTEM_NAME STREQUAL "Linux")
  message(FATAL_ERROR "edgemetrics needs Linux, and this is ${CMAKE_SYSTEM_NAME}")
endif()

# Left alone, CMake takes a conda environment's libraries with the system's headers.
if(PROJECT_IS_TOP_LEVEL AND DEFINED ENV{CONDA_PREFIX})
  list(PREPEND CMAKE_SYSTEM_PREFIX_PATH $ENV{CONDA_PREFIX})
  set(conda_prefix $ENV{CONDA_PREFIX})
  cmake_path(IS_PREFIX conda_prefix ${CMAKE_CXX_COMPILER} compiler_is_condas)
  if(compiler_is_condas)
    list(APPEND CMAKE_IGNORE_PREFIX_PATH / /usr /usr/local)  # it has a C library of its own
  endif()
endif()

# Each finder adds to the list named LACKING, or else adds its find's place to edgemetrics_found.
set(edgemetrics_found "")
macro(edgemetrics_weigh lacking name least found version place)
  if(NOT ${found})
    string(STRIP "${name} ${least}" wanted)
    list(APPEND ${lacking} "${wanted}")
  elseif(NOT "${version}" STREQUAL "" AND "${version}" VERSION_LESS "${least}")
    list(APPEND ${lacking} "${name} ${least} (found ${version})")
  else()
    list(APPEND edgemetrics_found "${name} ${version} ${place}")
  endif()
endmacro()

# The version is compared here, because some packages refuse a request for an older major one.
macro(edgemetrics_package lacking name least)
  find_package(${name} QUIET)
  edgemetrics_weigh(${lacking} ${name} "${least}" ${name}_FOUND "${${name}_VERSION}" "${${name}_DIR}")
endmacro()

macro(edgemetrics_pkg_config lacking name least)
  if(PKG_CONFIG_FOUND)
    pkg_check_modules(${name} QUIET IMPORTED_TARGET ${name})
  endif()
  edgemetrics_weigh(${lacking} ${name} ${least} ${name}_FOUND "${${name}_VERSION}" "${${name}_LIBDIR}")
endmacro()

# Sets RESULT if OPTION is on and the list named LACKING is empty.
macro(edgemetrics_optional result option lacking part)
  set(${result} FALSE)
  if(${option} AND NOT ${lacking})
    set(${result} TRUE)
  elseif(${option})
    list(JOIN ${lacking} ", " names)
    message(STATUS "edgemetrics: building without ${part}, which needs ${names}")
  endif()
endmacro()

set(missing "")
set(least_GNU 11)
set(least_Clang 14)
edgemetrics_weigh(missing "${CMAKE_CXX_COMPILER_ID} C++ compiler" "${least_${CMAKE_CXX_COMPILER_ID}}"
  TRUE "${CMAKE_CXX_COMPILER_VERSION}" "${CMAKE_CXX_COMPILER}")
find_package(OpenMP QUIET COMPONENTS CXX)
edgemetrics_weigh(missing OpenMP 4.5 OpenMP_CXX_FOUND "${OpenMP_CXX_VERSION}" "")
edgemetrics_package(missing hwy 1.0)

if(EDGEMETRICS_PROGRAM OR EDGEMETRICS_PYTHON OR EDGEMETRICS_TESTS)
  edgemetrics_package(missing fmt 9.1)
  find_package(ZLIB QUIET)
  edgemetrics_weigh(missing zlib 1.2 ZLIB_FOUND "${ZLIB_VERSION_STRING}" "${ZLIB_INCLUDE_DIRS}")
  find_package(PkgConfig QUIET)
  edgemetrics_weigh(missing pkg-config "" PKG_CONFIG_FOUND "" "")
  edgemetrics_pkg_config(missing libzip 1.7)
  find_path(UTFCPP_INCLUDE_DIR utf8.h PATH_SUFFIXES utf8cpp)
  edgemetrics_weigh(missing utfcpp "" UTFCPP_INCLUDE_DIR "" "${UTFCPP_INCLUDE_DIR}")

  set(missing_for_vtk "")
  if(EDGEMETRICS_VTK)
    edgemetrics_package(missing_for_vtk pugixml 1.13)
    find_package(LibLZMA QUIET)
    edgemetrics_weigh(missing_for_vtk liblzma 5.2 LIBLZMA_FOUND "${LIBLZMA_VERSION_STRING}"
      "${LIBLZMA_INCLUDE_DIRS}")
    edgemetrics_pkg_config(missing_for_vtk libdeflate 1.14)
    edgemetrics_pkg_config(missing_for_vtk liblz4 1.9)
  endif()
  edgemetrics_optional(edgemetrics_has_vtk EDGEMETRICS_VTK missing_for_vtk "the .vtu reader")

  set(missing_for_cgns "")
  if(EDGEMETRICS_CGNS)
    find_path(CGNS_INCLUDE_DIR cgnslib.h)
    find_library(CGNS_LIBRARY cgns)
    set(cgns_version "")
    if(CGNS_INCLUDE_DIR AND CGNS_LIBRARY)
      file(STRINGS ${CGNS_INCLUDE_DIR}/cgnslib.h cgns_version REGEX "^#define CGNS_DOTVERS ")
      string(REGEX MATCH "[0-9]+\\.[0-9]" cgns_version "${cgns_version}")
    endif()
    edgemetrics_weigh(missing_for_cgns CGNS 3.4 cgns_version "${cgns_version}" "${CGNS_LIBRARY}")
  endif()
  edgemetrics_optional(edgemetrics_has_cgns EDGEMETRICS_CGNS missing_for_cgns "the CGNS reader")
endif()

if(EDGEMETRICS_PROGRAM)
  edgemetrics_package(missing benchmark 1.7)
  edgemetrics_package(missing CLI11 2.1)
  edgemetrics_package(missing nlohmann_json 3.11)
  edgemetrics_pkg_config(missing hwloc 2.4)
endif()

set(missing_for_python "")
if(EDGEMETRICS_PYTHON)
  if(PYTHON_EXECUTABLE AND NOT Python_EXECUTABLE)
    set(Python_EXECUTABLE ${PYTHON_EXECUTABLE})  # as scikit-build names it
  endif()
  set(Python_FIND_UNVERSIONED_NAMES FIRST)  # the python3 that the shell would run
  find_package(Python 3.10 QUIET COMPONENTS Interpreter OPTIONAL_COMPONENTS Development.Module)
  edgemetrics_weigh(missing_for_python "the headers of Python" 3.10 Python_Development.Module_FOUND
    "${Python_VERSION}" "${Python_EXECUTABLE}")
  if(Python_Development.Module_FOUND)
    execute_process(COMMAND ${Python_EXECUTABLE} -m pybind11 --cmakedir
      OUTPUT_VARIABLE pybind11_of_python OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
    find_package(pybind11 QUIET CONFIG HINTS ${pybind11_of_python})
  endif()
  edgemetrics_weigh(missing_for_python pybind11 2.9 pybind11_FOUND "${pybind11_VERSION}" "${pybind11_DIR}")
endif()
edgemetrics_optional(edgemetrics_has_python EDGEMETRICS_PYTHON missing_for_python "the Python module")
if(SKBUILD)
  list(APPEND missing ${missing_for_python})
endif()

# A build folder serves with and without the tests, so their packages do not identify it.
set(edgemetrics_build_identity ${edgemetrics_found})
if(EDGEMETRICS_TESTS)
  edgemetrics_package(missing GTest 1.12)
  edgemetrics_weigh(missing GoogleMock "" "TARGET;GTest::gmock" "" "")
  edgemetrics_package(missing rapidcheck "")
endif()

if(missing)
  list(JOIN missing ", " names)
  message(STATUS "edgemetrics: missing: ${names}")
  message(FATAL_ERROR "edgemetrics needs, in these versions or later: ${names}. "
    "docs/installing.md has the ways to get them.")
endif()
