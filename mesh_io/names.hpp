// A name is kept as the bytes that its file has, in whatever encoding. These turn it into text.
#pragma once

#include <string>
#include <string_view>

namespace edgemetrics {

/// Returns valid UTF-8, in which U+FFFD stands for bytes that are not.
std::string as_utf8(std::string_view bytes);

/// Writes out such bytes, and whatever could steer a terminal, as \xe9 or \x1b.
std::string printable(std::string_view bytes);

}  // namespace edgemetrics
