// Names are kept as UTF-8. A byte that is not part of valid UTF-8 is taken as Latin-1.
#pragma once

#include <string>
#include <string_view>

namespace edgemetrics {

std::u32string code_points_of(std::string_view text);
std::string utf8_of(std::u32string_view code_points);

/// As UTF-8, with whatever could steer a terminal written out, such as \x1b.
std::string printable(std::string_view text);

/// By its byte-order mark.
bool is_utf16(std::string_view bytes);
std::string utf8_from_utf16(std::string_view bytes);

}  // namespace edgemetrics
