#include "mesh_io/text_rows.hpp"

#include <fmt/compile.h>

#include "mesh_io/pipeline.hpp"

namespace edgemetrics {

Text& Text::operator<<(double value) {
  fmt::format_to(fmt::appender(letters_), FMT_COMPILE("{}"), value);
  return *this;
}

Text& Text::add_integer(std::int64_t value) {
  const fmt::format_int digits(value);
  return *this << std::string_view(digits.data(), digits.size());
}

void print_rows(OutputFile& file, std::size_t count, Callback<Text&, std::size_t> print) {
  constexpr std::size_t rows_per_piece = 8192;
  produce_in_order<Text>((count + rows_per_piece - 1) / rows_per_piece,
                         [&](std::size_t piece, Text& text) {
                           text.clear();
                           const std::size_t end = std::min(count, (piece + 1) * rows_per_piece);
                           for (std::size_t row = piece * rows_per_piece; row < end; ++row)
                             print(text, row);
                         },
                         [&](const Text& text) {
                           file.write(text.view());
                           return true;
                         });
}

}  // namespace edgemetrics
