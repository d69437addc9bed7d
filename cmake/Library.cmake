# libedgemetrics, which is all of src/ and nothing else.
edgemetrics_layer(base FOLDER src/base USES OpenMP::OpenMP_CXX hwy::hwy ${CMAKE_DL_LIBS})
edgemetrics_layer(scatter FOLDER src/scatter USES edgemetrics_base)
edgemetrics_layer(mesh FOLDER src/mesh USES edgemetrics_base)
edgemetrics_layer(ring FOLDER src/ring USES edgemetrics_mesh)
edgemetrics_layer(adjoint FOLDER src/adjoint USES edgemetrics_mesh edgemetrics_scatter)
edgemetrics_layer(api FOLDER src/api USES edgemetrics_ring edgemetrics_adjoint)
foreach(layer IN ITEMS scatter mesh adjoint)
  target_compile_definitions(edgemetrics_${layer} PRIVATE ${library_set_definitions})
endforeach()
# Highway includes these files again for each SIMD target, so they must stand alone.
set_source_files_properties(src/mesh/closed_rings.cpp src/ring/run/kernel.cpp src/ring/swept/kernel.cpp
  PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

# It is always shared, so that C and Fortran callers need not link the C++ and OpenMP runtimes by hand.
add_library(edgemetrics SHARED $<TARGET_OBJECTS:edgemetrics_api> $<TARGET_OBJECTS:edgemetrics_scatter>)
add_library(edgemetrics::edgemetrics ALIAS edgemetrics)
target_link_libraries(edgemetrics PRIVATE edgemetrics_ring edgemetrics_adjoint)
target_include_directories(edgemetrics PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(edgemetrics INTERFACE cxx_std_20)
set_target_properties(edgemetrics PROPERTIES
  VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR}
  LINKER_LANGUAGE CXX)

# The same library for C and Fortran, without the C++ header's demand for C++20.
add_library(edgemetrics_c INTERFACE)
add_library(edgemetrics::c ALIAS edgemetrics_c)
target_link_libraries(edgemetrics_c INTERFACE $<LINK_ONLY:edgemetrics>)
target_include_directories(edgemetrics_c INTERFACE
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
set_target_properties(edgemetrics_c PROPERTIES EXPORT_NAME c)

# A parent project gets the Fortran module if it has enabled Fortran.
if(PROJECT_IS_TOP_LEVEL AND EDGEMETRICS_INSTALL)
  include(CheckLanguage)
  # One may have been installed since the last look.
  if(NOT CMAKE_Fortran_COMPILER AND "${CMAKE_Fortran_COMPILER}" MATCHES NOTFOUND)
    unset(CMAKE_Fortran_COMPILER CACHE)
  endif()
  check_language(Fortran)
  if(CMAKE_Fortran_COMPILER)
    enable_language(Fortran)
  endif()
endif()
if(CMAKE_Fortran_COMPILER_LOADED)
  add_library(edgemetrics_fortran STATIC src/api/edgemetrics.f90)
  add_library(edgemetrics::fortran ALIAS edgemetrics_fortran)
  target_link_libraries(edgemetrics_fortran PUBLIC edgemetrics_c)
  target_include_directories(edgemetrics_fortran PUBLIC $<BUILD_INTERFACE:${PROJECT_BINARY_DIR}/fortran>)
  set_target_properties(edgemetrics_fortran PROPERTIES EXPORT_NAME fortran
    Fortran_MODULE_DIRECTORY ${PROJECT_BINARY_DIR}/fortran POSITION_INDEPENDENT_CODE ON)
  # Kernels run in several threads at once, and these compilers would share their large local arrays.
  foreach(entry IN ITEMS GNU:-frecursive Intel:-recursive IntelLLVM:-recursive NVHPC:-Mrecursive NAG:-recursive)
    string(REPLACE ":" ";" entry ${entry})
    list(GET entry 0 compiler)
    list(GET entry 1 flag)
    target_compile_options(edgemetrics_fortran PUBLIC $<$<COMPILE_LANG_AND_ID:Fortran,${compiler}>:${flag}>)
    if(CMAKE_Fortran_COMPILER_ID STREQUAL compiler)
      set(edgemetrics_recursive_flag ${flag})
    endif()
  endforeach()
  # The module takes arrays of any rank, which Flang 19 must be asked to allow.
  if(CMAKE_Fortran_COMPILER_ID STREQUAL LLVMFlang AND CMAKE_Fortran_COMPILER_VERSION MATCHES "^19[.]")
    target_compile_options(edgemetrics_fortran PRIVATE "SHELL:-mmlir -allow-assumed-rank")
  endif()
endif()
