// Checks on arguments that several calls share. Unless it says otherwise, each throws
// InvalidArgument.
#pragma once

#include <functional>

#include "base/message.hpp"
#include "base/parallel.hpp"
#include "edgemetrics/edgemetrics.hpp"

namespace edgemetrics {

inline void require_dimension(int dimension) {
  if (dimension < 2 || dimension > 4)
    throw InvalidArgument(message("the dimension must be 2, 3 or 4, not ", dimension));
}

inline void require_index_base(int index_base) {
  if (index_base != 0 && index_base != 1)
    throw InvalidArgument(message("the index base must be 0 or 1, not ", index_base));
}

inline void require_rows(std::size_t size, std::size_t width, const char* array) {
  if (size % width == 0) return;
  throw InvalidArgument(
      message(array, " holds ", size, " values, which is not a multiple of ", width));
}

inline void require_threads(int threads) {
  if (threads < 0 || threads > max_threads)
    throw InvalidArgument(message("threads must be from 0 to ", max_threads, ", not ", threads));
}

inline bool overlap(std::span<const double> a, std::span<const double> b) {
  const std::less<const double*> before;
  return !a.empty() && !b.empty() && before(a.data(), b.data() + b.size()) &&
         before(b.data(), a.data() + a.size());
}

/// Takes over a caller's node numbers.
struct IndexReader {
  std::size_t node_count;
  Index base;
  int threads;

  static std::size_t size_of(const Indices& numbers) { return numbers.size_; }

  /// Throws InvalidMesh for a number out of range.
  void append_zero_based(const Indices& numbers, std::size_t width, const char* row_name,
                         Array<Index>& table) const {
    const std::size_t start = table.size();
    table.resize(start + numbers.size_);
    const auto convert = [&](const auto* source) {
      parallel_for(numbers.size_, threads, [&](std::size_t i) {
        const std::uint64_t node = std::uint64_t(source[i]) - base;
        if (node >= node_count) {
          throw InvalidMesh(message(row_name, " ", (start + i) / width,
                                    " (counted from 0) names node ", source[i], ", but the ",
                                    node_count, " nodes are numbered from ", base));
        }
        table[start + i] = Index(node);
      });
    };
    if (numbers.wide_) {
      convert(static_cast<const std::int64_t*>(numbers.data_));
    } else {
      convert(static_cast<const std::int32_t*>(numbers.data_));
    }
  }
};

}  // namespace edgemetrics
