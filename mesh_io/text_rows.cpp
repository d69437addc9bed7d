#include "mesh_io/text_rows.hpp"

#include <fmt/compile.h>

#include "mesh_io/pipeline.hpp"

namespace edgemetrics {

template <class Number>
Text& Text::add_number(Number value) {
  constexpr std::size_t longest = 32;
  const std::size_t size = letters_.size();
  letters_.reserve(size + longest);
  const char* const end = fmt::format_to(letters_.data() + size, FMT_COMPILE("{}"), value);
  letters_.resize(std::size_t(end - letters_.data()));
  return *this;
}

Text& Text::operator<<(double value) { return add_number(value); }

Text& Text::add_integer(std::int64_t value) { return add_number(value); }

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
