// The three strategies of the textbooks, as a user would write them in stock OpenMP: an item at a
// time, with no SIMD, no prefetching and no work stealing.
//
// Every thread of a team calls a loop. visit(item, sum) evaluates one item, and for each target
// that sum.owns() it calls sum.add(entry, value).
#pragma once

#include "base/adjacency.hpp"

namespace edgemetrics {

struct PlainSum {
  bool owns(std::size_t /*target*/) const { return true; }
  template <class T>
  void add(T& entry, const T& value) const {
    entry += value;
  }
};

struct AtomicSum {
  bool owns(std::size_t /*target*/) const { return true; }
  void add(double& entry, double value) const {
#pragma omp atomic update
    entry += value;
  }
};

struct OwnedSum {
  Range owned;

  bool owns(std::size_t target) const { return owned.holds(target); }
  void add(double& entry, double value) const { entry += value; }
};

/// `hand-atomic`
template <class Visit>
void atomic_loop(Range items, const Visit& visit) {
#pragma omp for schedule(static)
  for (std::size_t item = items.begin; item < items.end; ++item) visit(item, AtomicSum{});
}

/// `hand-coloring` sorts the items by colour, and calls this for each colour.
template <class Visit>
void color_loop(Range color, const Visit& visit) {
#pragma omp for schedule(static)
  for (std::size_t item = color.begin; item < color.end; ++item) visit(item, PlainSum{});
}

/// Each owner has a range of the targets, and a list of the items that reach it.
struct Owners {
  std::vector<std::size_t> first_target;
  Adjacency items;
};

/// `hand-owner` has as many owners as threads.
template <class Visit>
void owner_loop(const Owners& owners, Range some, const Visit& visit) {
#pragma omp for schedule(static)
  for (std::size_t owner = some.begin; owner < some.end; ++owner) {
    const OwnedSum sum{{owners.first_target[owner], owners.first_target[owner + 1]}};
    for (const Index item : owners.items[owner]) visit(item, sum);
  }
}

enum class Textbook { atomic, coloring, owner };
inline constexpr std::array all_textbook_strategies{Textbook::atomic, Textbook::coloring,
                                                    Textbook::owner};

template <Textbook Way, class Visit>
void textbook_loop(const Owners& owners, Range range, const Visit& visit) {
  if constexpr (Way == Textbook::atomic) atomic_loop(range, visit);
  if constexpr (Way == Textbook::coloring) color_loop(range, visit);
  if constexpr (Way == Textbook::owner) owner_loop(owners, range, visit);
}

}  // namespace edgemetrics
