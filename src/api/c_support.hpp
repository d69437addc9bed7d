// What the C functions share: statuses in place of exceptions, and checks of plain arguments.
#pragma once

#include <array>
#include <cstdio>
#include <string>

#include "base/arguments.hpp"
#include "edgemetrics/edgemetrics.h"
#include "mesh/mesh.hpp"

namespace edgemetrics::c {

// Fixed in size, so that reporting a lack of memory needs none.
inline thread_local std::array<char, 512> last_message{};

inline int fail(int status, const char* cause) {
  std::snprintf(last_message.data(), last_message.size(), "%s", cause);
  return status;
}

template <class Call>
int status_of(const Call& call) noexcept {
  try {
    call();
    return EDGEMETRICS_OK;
  } catch (const InvalidArgument& error) {
    return fail(EDGEMETRICS_INVALID_ARGUMENT, error.what());
  } catch (const InvalidMesh& error) {
    return fail(EDGEMETRICS_INVALID_MESH, error.what());
  } catch (const TooLarge& error) {
    return fail(EDGEMETRICS_TOO_LARGE, error.what());
  } catch (const std::bad_alloc&) {
    return fail(EDGEMETRICS_TOO_LARGE, "out of memory");
  } catch (const std::length_error&) {
    return fail(EDGEMETRICS_TOO_LARGE, "an array would be larger than any memory");
  } catch (const std::exception& error) {
    return fail(EDGEMETRICS_INTERNAL_ERROR, error.what());
  }
}

template <class T>
T* given(T* pointer, const char* name) {
  if (pointer == nullptr) throw InvalidArgument(std::string(name) + " is NULL");
  return pointer;
}

inline std::size_t checked_count(std::int64_t count, const char* things) {
  if (count < 0) throw InvalidArgument(std::string("the number of ") + things + " is negative");
  require_index_range(double(count), things);
  return std::size_t(count);
}

inline Indices indices_at(const void* first, std::size_t count, int bytes, const char* name) {
  if (count == 0) return {};
  if (bytes == 4) return std::span(static_cast<const std::int32_t*>(given(first, name)), count);
  if (bytes == 8) return std::span(static_cast<const std::int64_t*>(given(first, name)), count);
  throw InvalidArgument("index_bytes must be 4 or 8");
}

/// `count` rows of `width` numbers. `name` is what a row is called, with an s.
inline Indices rows_at(const void* first, std::int64_t count, int width, int bytes,
                       const char* name) {
  if (width < 1) throw InvalidArgument(message(name, " need at least one node each, not ", width));
  return indices_at(first, checked_count(count, name) * std::size_t(width), bytes, name);
}

}  // namespace edgemetrics::c
