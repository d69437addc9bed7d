// Converting between numbers and text takes far longer than moving the bytes. So threads convert
// pieces of a file, while one of them passes on the earlier pieces in their order. On two cores
// that halves the time of `compute` to .csv or .vtu.
#pragma once

#include <atomic>

#include "base/parallel.hpp"

namespace edgemetrics {

/// Calls produce(number, piece) for each number below `count`, in any thread, and consume(piece) in
/// the order of the numbers, until that returns false. A Piece is used again for a later number.
template <class Piece, class Produce, class Consume>
void produce_in_order(std::size_t count, const Produce& produce, const Consume& consume) {
  const int threads = count < 4 ? 1 : default_threads();
  // One thread consumes, so more pieces than this would only wait for it.
  const std::size_t per_round = std::min<std::size_t>(8 * std::size_t(threads), 64);
  std::vector<Piece> pieces(std::min(2 * per_round, count));
  const auto piece = [&](std::size_t number) -> Piece& { return pieces[number % pieces.size()]; };

  Range ready{0, 0};
  for (bool wanted = true; wanted && ready.begin < count;) {
    const Range due{ready.end, std::min(ready.end + per_round, count)};
    std::atomic<std::size_t> next = due.begin;
    run_parts(threads, threads, [&](int part) {
      for (std::size_t number = ready.begin; part == 0 && wanted && number < ready.end; ++number)
        wanted = consume(piece(number));
      for (std::size_t number = next++; number < due.end; number = next++)
        produce(number, piece(number));
    });
    ready = due;
  }
}

}  // namespace edgemetrics
