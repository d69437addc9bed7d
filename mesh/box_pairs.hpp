// The overlapping pairs between two sets of boxes. No tree is kept: the sets are halved in place,
// and only where both have boxes, so sets that lie apart cost a few passes.
#pragma once

#include <algorithm>
#include <cmath>
#include <span>

#include "base/vec.hpp"

namespace edgemetrics {

struct Bounds {
  Vec<3> low{{HUGE_VAL, HUGE_VAL, HUGE_VAL}}, high{{-HUGE_VAL, -HUGE_VAL, -HUGE_VAL}};

  void include(const Bounds& other) {
    unrolled<3>([&](int axis) {
      low[axis] = std::min(low[axis], other.low[axis]);
      high[axis] = std::max(high[axis], other.high[axis]);
    });
  }
  bool meets(const Bounds& other) const {
    bool all = true;
    unrolled<3>(
        [&](int axis) { all &= low[axis] <= other.high[axis] && other.low[axis] <= high[axis]; });
    return all;
  }
};

struct NumberedBox : Bounds {
  std::size_t number;
};

/// Calls visit(number, number) for each pair, and takes its steps from `steps_left`. It stops when
/// they run out, which leaves that negative.
template <class Visit>
// NOLINTNEXTLINE(misc-no-recursion): each level leaves at most three quarters of a set
void for_each_box_pair(std::span<NumberedBox> some, std::span<NumberedBox> others,
                       std::ptrdiff_t& steps_left, const Visit& visit) {
  steps_left -= std::ssize(some) + std::ssize(others);
  if (steps_left < 0) return;
  const auto keep_near = [](std::span<NumberedBox>& boxes, std::span<const NumberedBox> to) {
    Bounds all;
    for (const Bounds& box : to) all.include(box);
    const auto near = [&](const Bounds& box) { return box.meets(all); };
    boxes = {boxes.begin(), std::partition(boxes.begin(), boxes.end(), near)};
  };
  keep_near(others, some);
  keep_near(some, others);
  if (some.size() < others.size()) std::swap(some, others);
  if (others.empty()) return;
  if (some.size() <= 16) {
    for (const NumberedBox& one : some) {
      for (const NumberedBox& other : others) {
        if (one.meets(other)) visit(one.number, other.number);
      }
    }
    return;
  }

  Bounds centres;
  for (const Bounds& box : some) centres.include({box.low + box.high, box.low + box.high});
  const Vec<3> spread = centres.high - centres.low;
  const int axis = int(std::max_element(spread.at.begin(), spread.at.end()) - spread.at.begin());
  const auto centre = [&](const Bounds& box) { return box.low[axis] + box.high[axis]; };
  auto cut = std::partition(some.begin(), some.end(), [&](const Bounds& box) {
    return centre(box) < centres.low[axis] + spread[axis] / 2;
  });
  if (4 * std::min(cut - some.begin(), some.end() - cut) < std::ssize(some)) {
    cut = some.begin() + std::ssize(some) / 2;
    std::nth_element(some.begin(), cut, some.end(),
                     [&](const Bounds& a, const Bounds& b) { return centre(a) < centre(b); });
  }
  for_each_box_pair({some.begin(), cut}, others, steps_left, visit);
  for_each_box_pair({cut, some.end()}, others, steps_left, visit);
}

}  // namespace edgemetrics
