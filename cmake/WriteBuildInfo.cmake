# Script mode. Leaves OUTPUT untouched when nothing has changed.
if(EXISTS ${SOURCE}/.git)
  execute_process(COMMAND git -C ${SOURCE} rev-parse --short=12 HEAD
    OUTPUT_VARIABLE COMMIT OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
  # Writing results must not make the next results look as if they came from edited code.
  execute_process(COMMAND git -C ${SOURCE} diff --quiet HEAD -- . ":!results" ":!*.md"
    RESULT_VARIABLE edited ERROR_QUIET)
endif()
if(NOT COMMIT)
  set(COMMIT unknown)
elseif(edited)
  string(APPEND COMMIT -dirty)
endif()
file(CONFIGURE OUTPUT ${OUTPUT} ESCAPE_QUOTES CONTENT [[
#include "bench/machine/environment.hpp"

const char* const edgemetrics::build_version = "${VERSION}";
const char* const edgemetrics::build_commit = "${COMMIT}";
const char* const edgemetrics::build_compiler = "${COMPILER}";
const char* const edgemetrics::build_flags = "${FLAGS}";
const char* const edgemetrics::build_literal_flags = "${LITERAL_FLAGS}";
]])
