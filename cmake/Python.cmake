# The module edgemetrics._core. It holds the library and the readers, so a wheel needs neither.
if(PYTHON_EXECUTABLE AND NOT Python_EXECUTABLE)
  set(Python_EXECUTABLE ${PYTHON_EXECUTABLE})  # as scikit-build names it
elseif(NOT Python_EXECUTABLE AND EXISTS /usr/bin/python3)
  set(Python_EXECUTABLE /usr/bin/python3)  # the one that the .deb is for
endif()
find_package(Python 3.10 QUIET COMPONENTS Interpreter Development.Module)
if(Python_FOUND)
  find_package(pybind11 2.9 QUIET CONFIG)
endif()
if(NOT pybind11_FOUND)
  if(SKBUILD)
    message(FATAL_ERROR "The Python module needs python3-dev and pybind11-dev")
  endif()
  message(STATUS "edgemetrics: building without the Python module")
  return()
endif()

Python_add_library(edgemetrics_python MODULE WITH_SOABI python/core.cpp)
target_link_libraries(edgemetrics_python PRIVATE edgemetrics_api edgemetrics_mesh_io pybind11::headers)
# The bindings are slow to optimise and do no work. Hidden symbols cannot clash with a solver's own
# copy of the library.
target_compile_options(edgemetrics_python PRIVATE -O1)
target_link_options(edgemetrics_python PRIVATE LINKER:--exclude-libs,ALL)
set(package_in_build ${PROJECT_BINARY_DIR}/python/edgemetrics)
set_target_properties(edgemetrics_python PROPERTIES
  OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${package_in_build} CXX_VISIBILITY_PRESET hidden)

if(SKBUILD)
  install(TARGETS edgemetrics_python DESTINATION python/edgemetrics)
  return()
endif()
# With links to its sources beside it, the package can be imported from the build folder.
file(MAKE_DIRECTORY ${package_in_build})
file(GLOB package_sources CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}/python/edgemetrics
  python/edgemetrics/*.py* python/edgemetrics/py.typed python/edgemetrics/report)
foreach(name IN LISTS package_sources)
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/python/edgemetrics/${name} ${package_in_build}/${name} SYMBOLIC)
endforeach()
