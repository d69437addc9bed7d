#pragma once

#include <fmt/format.h>
#include <unistd.h>

#include <chrono>
#include <string_view>

namespace edgemetrics {

/// Replaces the status line on standard error, if that is a terminal. Empty text clears it.
inline void show_progress(std::string_view text) {
  static const bool terminal = isatty(STDERR_FILENO) != 0;
  if (terminal) fmt::print(stderr, "\r\033[K{:.79}", text);
}

inline void print_result(std::string_view text) {
  show_progress("");
  fmt::print("{}", text);
  std::fflush(stdout);
}

template <class Work>
double seconds_for(const Work& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

}  // namespace edgemetrics
