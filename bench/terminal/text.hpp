// Numbers and sentences, short enough for a terminal.
#pragma once

#include <string>
#include <string_view>

namespace edgemetrics {

inline constexpr std::size_t terminal_columns = 100;

/// Broken at spaces into lines that fit, the later ones indented, with a final line break.
std::string wrapped(std::string_view sentence);

/// Three digits and a unit, in at most 7 columns: "12.9 ms".
std::string readable_seconds(double seconds);

/// Returns text such as "40 s", "12 min" or "1.5 h".
std::string rough_duration(double seconds);

/// "1 thread", "2 threads".
std::string threads_text(int threads);

}  // namespace edgemetrics
