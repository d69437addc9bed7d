# One set of flags for every kernel, baseline or not.
set(EDGEMETRICS_FLAGS -ffp-contract=fast -Wall -Wextra -Wno-psabi)
if(CMAKE_CXX_COMPILER_ID STREQUAL IntelLLVM)
  # Its default reorders sums, and volumes then differ between thread counts.
  list(PREPEND EDGEMETRICS_FLAGS -fp-model=precise -Wno-overriding-option)
endif()
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  # GCC then collects its garbage less often, and builds sooner. The code is the same.
  add_compile_options($<$<COMPILE_LANGUAGE:CXX>:--param=ggc-min-heapsize=786432>)
endif()
if(PROJECT_IS_TOP_LEVEL)
  set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
  # An installed copy must find libraries that come from a module or a conda environment.
  if(NOT DEFINED CMAKE_INSTALL_RPATH_USE_LINK_PATH)
    set(CMAKE_INSTALL_RPATH_USE_LINK_PATH ON)
  endif()
elseif(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  # A parent project without a build type would otherwise get unoptimised kernels.
  list(APPEND EDGEMETRICS_FLAGS -O3 -DNDEBUG)
endif()

# Adds the static library edgemetrics_<name>, of all the sources in a FOLDER. It sees the headers
# of its own folder and of the layers it USES and no others, because its include path holds only a link
# to that folder. A layer without a timed loop may name a lower LEVEL of optimisation, which compiles
# sooner.
function(edgemetrics_layer name)
  cmake_parse_arguments(layer "" "FOLDER;LEVEL" "USES;EXCLUDE" ${ARGN})
  set(folder ${PROJECT_SOURCE_DIR}/${layer_FOLDER})
  file(GLOB_RECURSE layer_SOURCES CONFIGURE_DEPENDS ${folder}/*.cpp)
  foreach(pattern IN LISTS layer_EXCLUDE)
    list(FILTER layer_SOURCES EXCLUDE REGEX "/${layer_FOLDER}/${pattern}")
  endforeach()

  # The library's headers are included without their "src/".
  string(REGEX REPLACE "^src/" "" included_as ${layer_FOLDER})
  set(view ${PROJECT_BINARY_DIR}/layers/${name})
  cmake_path(GET included_as PARENT_PATH parent)
  file(MAKE_DIRECTORY ${view}/${parent})
  file(CREATE_LINK ${folder} ${view}/${included_as} SYMBOLIC)

  set(target edgemetrics_${name})
  add_library(${target} STATIC ${layer_SOURCES})
  target_include_directories(${target} PUBLIC ${view} ${PROJECT_SOURCE_DIR}/include)
  target_link_libraries(${target} PUBLIC ${layer_USES})
  target_compile_features(${target} PUBLIC cxx_std_20)
  target_compile_options(${target} PUBLIC ${EDGEMETRICS_FLAGS} PRIVATE "$<$<CONFIG:Release>:${layer_LEVEL}>")
  if(layer_LEVEL AND CMAKE_CXX_COMPILER_ID STREQUAL GNU)
    target_compile_options(${target} PRIVATE -fno-inline-functions -fno-schedule-insns2)
  endif()
  target_compile_definitions(${target} PUBLIC ${EDGEMETRICS_DEFINITIONS})
  set_target_properties(${target} PROPERTIES
    POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON
    OPTIMIZE_DEPENDENCIES ON)
endfunction()
