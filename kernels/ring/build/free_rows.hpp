// The rows of the window that no edge has. The last one freed is the next one taken, so that the
// rows in use stay in the cache.
#pragma once

#include <algorithm>
#include <cassert>

#include "kernels/ring/layout/window.hpp"

namespace edgemetrics {

class FreeRows {
 public:
  static constexpr std::size_t capacity = window_doubles / row_width - spare_rows;

  FreeRows() {
    for (std::size_t i = 1; i <= capacity; ++i)
      stack_[i] = WindowRow(window_doubles - i * row_width);
  }

  /// Gives an edge a row if it has none, and says so. Without a branch: meshes make that random.
  bool provide(WindowRow& row) {
    const bool lacks = row == 0;
    assert(!lacks || top_ > 0);
    row |= stack_[top_] & -int(lacks);
    top_ -= lacks ? 1 : 0;
    return lacks;
  }

  void give_back(std::span<const WindowRow> rows) {
    assert(top_ + rows.size() <= capacity);
    lowest_top_ = std::min(lowest_top_, top_);
    std::reverse_copy(rows.begin(), rows.end(), stack_.begin() + top_ + 1);
    top_ += rows.size();
  }

  /// From the window's start to the end of the last row that was ever taken.
  std::size_t doubles_used() const {
    return window_doubles - std::min(lowest_top_, top_) * row_width;
  }

 private:
  std::array<WindowRow, capacity + 1> stack_{};  // from 1 on
  std::size_t top_ = capacity, lowest_top_ = capacity;
};

}  // namespace edgemetrics
