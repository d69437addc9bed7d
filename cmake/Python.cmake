# The module edgemetrics._core. It holds the library and the readers, so a wheel needs neither.
Python_add_library(edgemetrics_python MODULE WITH_SOABI python/core.cpp)
target_link_libraries(edgemetrics_python PRIVATE edgemetrics_api edgemetrics_mesh_io pybind11::headers)
# The bindings are slow to optimise and do no work. Hidden symbols cannot clash with a solver's own
# copy of the library.
target_compile_options(edgemetrics_python PRIVATE -Og)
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
