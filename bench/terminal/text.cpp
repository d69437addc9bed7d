#include "bench/terminal/text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

namespace edgemetrics {

std::string wrapped(std::string_view sentence) {
  std::string lines;
  for (std::size_t width = terminal_columns; sentence.size() > width;
       width = terminal_columns - 2) {
    std::size_t cut = sentence.rfind(' ', width);
    if (cut == std::string_view::npos) cut = sentence.find(' ');
    if (cut == std::string_view::npos) break;
    lines.append(sentence.substr(0, cut)).append("\n  ");
    sentence.remove_prefix(cut + 1);
  }
  return lines.append(sentence).append("\n");
}

std::string readable_seconds(double seconds) {
  if (seconds >= 999.5) return fmt::format("{:.0f} s", seconds);
  for (const char* unit : {"s", "ms", "us"}) {
    if (seconds >= 0.9995) return fmt::format("{:.3g} {}", seconds, unit);
    seconds *= 1000;
  }
  return fmt::format("{:.0f} ns", seconds);
}

std::string rough_duration(double seconds) {
  if (seconds < 90) return fmt::format("{:.0f} s", std::max(seconds, 1.0));
  if (seconds < 5400) return fmt::format("{:.0f} min", seconds / 60);
  return fmt::format("{:.1f} h", seconds / 3600);
}

std::string threads_text(int threads) {
  return fmt::format("{} thread{}", threads, threads == 1 ? "" : "s");
}

}  // namespace edgemetrics
