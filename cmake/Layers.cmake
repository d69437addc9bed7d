# One set of flags for every kernel, baseline or not. Highway's scalable vectors cannot be members
# of a struct, so Arm uses NEON.
set(EDGEMETRICS_FLAGS -ffp-contract=fast -Wall -Wextra -Wno-psabi)
if(CMAKE_CXX_COMPILER_ID STREQUAL IntelLLVM)
  # Its default reorders sums, and volumes then differ between thread counts.
  list(PREPEND EDGEMETRICS_FLAGS -fp-model=precise -Wno-overriding-option)
endif()
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  # GCC then collects its garbage less often, and builds sooner. The code is the same.
  add_compile_options($<$<COMPILE_LANGUAGE:CXX>:--param=ggc-min-heapsize=786432>)
endif()
# SSE4 and SSSE3 are left out too, so a CPU without AVX2 runs the portable code.
set(EDGEMETRICS_SKIPPED_TARGETS 0 CACHE STRING "Further Highway targets to leave out, such as HWY_AVX3")
mark_as_advanced(EDGEMETRICS_SKIPPED_TARGETS)
set(skipped "HWY_SSE4|HWY_SSSE3|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV|${EDGEMETRICS_SKIPPED_TARGETS}")
set(EDGEMETRICS_DEFINITIONS "HWY_DISABLED_TARGETS=(${skipped})")
if(EDGEMETRICS_FEW_INSTRUCTION_SETS)
  # Highway gives wider targets lower bits.
  set(EDGEMETRICS_DEFINITIONS "HWY_DISABLED_TARGETS=(${skipped}|(HWY_AVX2-1))" EDGEMETRICS_FEW_INSTRUCTION_SETS)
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

# Adds the static library edgemetrics_<name>. It sees the headers of its own folder and of the
# layers it USES and no others, because its include path holds only a link to that folder. A layer
# without a timed loop may name a lower LEVEL of optimisation, which compiles sooner.
function(edgemetrics_layer name)
  cmake_parse_arguments(layer "" "FOLDER;LEVEL" "SOURCES;GLOB;USES" ${ARGN})
  set(folder ${PROJECT_SOURCE_DIR}/${layer_FOLDER})
  list(TRANSFORM layer_SOURCES PREPEND ${folder}/)
  if(layer_GLOB)
    list(TRANSFORM layer_GLOB PREPEND ${folder}/)
    file(GLOB layer_SOURCES CONFIGURE_DEPENDS ${layer_GLOB})
  endif()

  set(view ${PROJECT_BINARY_DIR}/layers/${name})
  cmake_path(GET layer_FOLDER PARENT_PATH parent)
  file(MAKE_DIRECTORY ${view}/${parent})
  file(CREATE_LINK ${folder} ${view}/${layer_FOLDER} SYMBOLIC)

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
