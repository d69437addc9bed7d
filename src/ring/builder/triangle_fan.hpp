// The sides opposite a node in a few triangles, laid out for comparing a node with all at once. It
// is a short cut: the general way takes 1.3 to 1.5 times as long to set up a mesh of triangles.
#pragma once

#include <cstring>
#include <span>

#include "base/vec.hpp"
#include "mesh/simplex.hpp"

namespace edgemetrics {

class TriangleFan {
 public:
  static constexpr std::size_t capacity = 8;

  /// Takes two lists of triangles, with up to `capacity` between them.
  TriangleFan(const Index* triangles, Index node, std::span<const Index> some,
              std::span<const Index> others) {
    std::array<Index, capacity> from, to;
    from.fill(no_index);
    to.fill(no_index);
    const auto add = [&](std::size_t cell) {
      const auto side = face_opposite<2>(triangles + 3 * cell, node);
      from[size_] = side[0];
      to[size_++] = side[1];
    };
    for (const Index cell : some) add(cell);
    for (const Index cell : others) add(cell);
    std::memcpy(&from_, from.data(), sizeof from);
    std::memcpy(&to_, to.data(), sizeof to);
  }

  std::size_t size() const { return size_; }

  /// The nodes to the left and right of the edge to a neighbour; no_index where there is none.
  std::array<Index, 2> beside(Index neighbour) const {
    return {look_up(from_, to_, Lanes{} + neighbour)[0],
            look_up(to_, from_, Lanes{} + neighbour)[0]};
  }

  /// Returns true if the sides make one closed ring, whose nodes then start `ring`.
  bool walk(std::array<Index, capacity + 1>& ring) const {
    Lanes node = Lanes{} + to_.halves[0][0];
    ring[0] = from_.halves[0][0];
    ring[1] = node[0];
    constexpr std::size_t usual = 6;
#pragma GCC unroll 8
    for (std::size_t i = 2; i <= capacity; ++i) {
      if (i > usual && i > size_) break;
      node = look_up(from_, to_, node);
      ring[i] = node[0];
    }
    // Several rings of one length would end at the start too.
    bool closed = size_ > 0 && ring[size_] == ring[0];
    for (std::size_t i = 2; i <= capacity / 2; ++i) closed &= (ring[i] == ring[0]) == (size_ == i);
    return closed;
  }

 private:
  using Lanes [[gnu::vector_size(4 * sizeof(Index))]] = Index;
  struct Column {
    Lanes halves[2];
  };

  /// Looks up a key in every lane. The key no_index leads to itself.
  static Lanes look_up(const Column& keys, const Column& values, Lanes key) {
    Lanes value = (values.halves[0] | Lanes(keys.halves[0] != key)) &
                  (values.halves[1] | Lanes(keys.halves[1] != key));
    value &= Lanes{value[2], value[3], value[0], value[1]};
    return value & Lanes{value[1], value[0], value[3], value[2]};
  }

  Column from_, to_;
  std::size_t size_ = 0;
};

}  // namespace edgemetrics
