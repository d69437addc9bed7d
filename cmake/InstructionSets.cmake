# The instruction sets that the timed code is compiled for. One is chosen at run time.

# SSE4 and SSSE3 are left out, so a CPU without AVX2 runs the portable code. Highway's scalable
# vectors cannot be members of a struct, so Arm uses NEON.
set(EDGEMETRICS_SKIPPED_TARGETS 0 CACHE STRING "Further Highway targets to leave out, as a mask")
mark_as_advanced(EDGEMETRICS_SKIPPED_TARGETS)
set(skipped "HWY_SSE4|HWY_SSSE3|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV|${EDGEMETRICS_SKIPPED_TARGETS}")
if(EDGEMETRICS_FEW_INSTRUCTION_SETS)
  # Highway gives wider targets lower bits.
  string(APPEND skipped "|(HWY_AVX2-1)")
endif()
set(EDGEMETRICS_DEFINITIONS "HWY_DISABLED_TARGETS=(${skipped})")

# The sets beyond the portable one, by their names in src/base/instruction_set.hpp.
set(features_WithAvx2 avx2 fma bmi bmi2)
set(features_WithAvx512 ${features_WithAvx2} avx512f avx512vl avx512dq avx512bw)
set(library_sets "")
set(suite_sets "")
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  if(EDGEMETRICS_FEW_INSTRUCTION_SETS)
    set(library_sets WithAvx2)
  else()
    set(library_sets WithAvx2 WithAvx512)
    set(suite_sets ${library_sets})
  endif()
endif()

# Sets RESULT to the macros that give the header each set's features, such as EDGEMETRICS_AVX2.
function(edgemetrics_set_definitions result)
  set(definitions "")
  foreach(set IN LISTS ARGN)
    string(REPLACE With EDGEMETRICS_ macro ${set})
    string(TOUPPER ${macro} macro)
    list(JOIN features_${set} "," features)
    list(APPEND definitions "${macro}=\"${features}\"")
  endforeach()
  set(${result} ${definitions} PARENT_SCOPE)
endfunction()
edgemetrics_set_definitions(library_set_definitions ${library_sets})
edgemetrics_set_definitions(suite_set_definitions ${suite_sets})
