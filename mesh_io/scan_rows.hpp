// Reads a long list from a text file in which each row is a line.
#pragma once

#include "edgemetrics/errors.hpp"
#include "mesh_io/pipeline.hpp"
#include "mesh_io/scanner.hpp"

namespace edgemetrics {

/// The rows that start in one stretch of a file.
template <class Row>
struct alignas(64) ScannedRows {
  static constexpr std::size_t stretch_bytes = 1 << 16;

  Scanner::Mark start{};
  /// Each row has the mark of its end. There are none if the stretch holds anything but rows.
  std::vector<std::pair<Row, Scanner::Mark>> rows;

  template <class Parse>
  void scan(Scanner in, std::size_t stretch, const Parse& parse) {
    rows.clear();
    const std::size_t first = in.offset() + stretch * stretch_bytes;
    const std::optional<std::size_t> begin = in.line_feed_from(first, stretch_bytes),
                                     end = in.line_feed_from(first + stretch_bytes, stretch_bytes);
    if (!begin || !end) return;
    in.go_to({*begin, 0});
    try {
      while (in.move_to_next_row() <= *end) {
        if (rows.empty()) start = in.mark();
        const Row row = parse(in);
        rows.emplace_back(row, in.mark());
      }
    } catch (const InvalidMesh&) {
      rows.clear();
    }
  }
};

/// Does this `count` times, from the line before the first row:
///
///   in.rest_of_line();
///   take(parse(in));
///
/// Threads run parse() ahead, on copies of the scanner, so it must have no other effect. take()
/// gets the rows in order, and finds `in` at the end of each. The end of the list, and any stretch
/// with a fault, are left to the plain loop, which knows the line for a message.
template <class Parse, class Take>
void scan_rows(Scanner& in, std::size_t count, const Parse& parse, const Take& take) {
  using Piece = ScannedRows<decltype(parse(in))>;
  constexpr std::size_t worth_threads = 50'000;
  const Scanner at_start = in;
  produce_in_order<Piece>(
      count < worth_threads ? 0 : in.remaining() / Piece::stretch_bytes,
      [&](std::size_t stretch, Piece& piece) { piece.scan(at_start, stretch, parse); },
      [&](const Piece& piece) {
        Scanner ahead = in;
        if (piece.rows.empty() || piece.rows.size() > count ||
            ahead.move_to_next_row() != piece.start.offset)
          return false;
        const std::uint64_t lines_before = ahead.mark().line - piece.start.line;
        for (const auto& [row, end] : piece.rows) {
          in.go_to({end.offset, lines_before + end.line});
          take(row);
        }
        count -= piece.rows.size();
        return true;
      });
  for (; count > 0; --count) {
    in.rest_of_line();
    take(parse(in));
  }
}

}  // namespace edgemetrics
