#include "mesh_io/unicode.hpp"

#include <fmt/format.h>

#include <bit>

namespace edgemetrics {
namespace {

bool is_character(char32_t code) { return code <= 0x10ffff && (code < 0xd800 || code > 0xdfff); }

}  // namespace

std::u32string code_points_of(std::string_view text) {
  std::u32string codes;
  while (!text.empty()) {
    const auto first = static_cast<unsigned char>(text[0]);
    const auto length = std::size_t(std::countl_one(first));
    bool valid = length >= 2 && length <= 4 && length <= text.size();
    char32_t code = first & (0x7fU >> length);
    for (std::size_t i = 1; valid && i < length; ++i) {
      valid = (text[i] & 0xc0) == 0x80;
      code = code << 6 | char32_t(text[i] & 0x3f);
    }
    valid = valid && is_character(code);
    codes.push_back(valid ? code : first);
    text.remove_prefix(valid ? length : 1);
  }
  return codes;
}

std::string utf8_of(std::u32string_view code_points) {
  std::string text;
  for (char32_t code : code_points) {
    if (!is_character(code)) code = 0xfffd;
    const int following = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
    text.push_back(char((following == 0 ? 0 : 0xff80U >> following) | code >> (6 * following)));
    for (int i = following - 1; i >= 0; --i) text.push_back(char(0x80 | (code >> (6 * i) & 0x3f)));
  }
  return text;
}

std::string printable(std::string_view text) {
  std::string shown;
  for (const char32_t code : code_points_of(text)) {
    const bool reorders_text =
        (code >= 0x2028 && code <= 0x202e) || (code >= 0x2066 && code <= 0x2069);
    shown += code < ' ' || (code >= 0x7f && code < 0xa0) ? fmt::format("\\x{:02x}", unsigned{code})
             : reorders_text                             ? fmt::format("\\u{:04x}", unsigned{code})
                                                         : utf8_of({&code, 1});
  }
  return shown;
}

bool is_utf16(std::string_view bytes) {
  return bytes.starts_with("\xff\xfe") || bytes.starts_with("\xfe\xff");
}

std::string utf8_from_utf16(std::string_view bytes) {
  const std::size_t high = bytes[0] == '\xfe' ? 0 : 1;
  std::u32string codes;
  for (std::size_t i = 2; i + 1 < bytes.size(); i += 2) {
    const auto unit = char32_t(static_cast<unsigned char>(bytes[i + high]) << 8 |
                               static_cast<unsigned char>(bytes[i + 1 - high]));
    if (unit >> 10 == 0x37 && !codes.empty() && codes.back() >> 10 == 0x36) {
      codes.back() = 0x10000 + ((codes.back() & 0x3ff) << 10 | (unit & 0x3ff));
    } else {
      codes.push_back(unit);
    }
  }
  return utf8_of(codes);
}

}  // namespace edgemetrics
