// Random items for the tests of a solver's own loops.
#pragma once

#include <rapidcheck.h>

#include "base/random.hpp"
#include "support/meshes.hpp"

namespace edgemetrics::test {

inline std::vector<double> noise(std::size_t count, std::uint64_t seed) {
  std::vector<double> values(count);
  for (std::size_t i = 0; i < count; ++i) values[i] = random_signed_unit(seed, i);
  return values;
}

inline bool keeps_bits(Strategy strategy) {
  return strategy == Strategy::automatic || strategy == Strategy::serial ||
         strategy == Strategy::owner || strategy == Strategy::gather ||
         strategy == Strategy::pull || strategy == Strategy::fastest;
}

/// Items whose nodes lie within `reach` of each other. With 1, every item repeats its node.
struct RandomItems {
  std::size_t nodes, count, reach;
  std::uint64_t seed;
  bool sorted = false;  // by their first node, as edges are

  std::vector<std::int64_t> numbers(std::size_t width, int base) const {
    std::vector<std::int64_t> all(count * width);
    for (std::size_t i = 0; i < all.size(); ++i) {
      const std::size_t near = i / width * nodes / count;
      const std::size_t step = random_bits(seed, i) % reach;
      all[i] = base + std::int64_t((near + (!sorted          ? step
                                            : i % width == 0 ? 0
                                                             : 1 + step)) %
                                   nodes);
    }
    return all;
  }
};

inline std::size_t any_below(std::size_t end) {
  return *rc::gen::resize(100, rc::gen::inRange<std::size_t>(0, end));
}

}  // namespace edgemetrics::test
