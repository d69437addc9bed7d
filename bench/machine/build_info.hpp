// Defined by cmake/WriteBuildInfo.cmake.
#pragma once

namespace edgemetrics {

extern const char* const build_version;
extern const char* const build_commit;
extern const char* const build_compiler;
extern const char* const build_flags;
extern const char* const build_literal_flags;

}  // namespace edgemetrics
