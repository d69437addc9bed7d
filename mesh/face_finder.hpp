// Finds, node by node, which cells share a face.
#pragma once

#include <bit>

#include "base/adjacency.hpp"
#include "base/message.hpp"
#include "mesh/mesh.hpp"
#include "mesh/simplex.hpp"

namespace edgemetrics {

/// A face, seen from its lowest node.
template <int D>
struct SharedFace {
  std::array<Index, D - 1> higher_nodes;  // rising
  Index cell;
  Index neighbour;  // no_index on the boundary
  bool outward;     // (lowest, higher_nodes...) is wound out of `cell`
  bool agree;       // the two cells wind it in opposite senses, as they should
};

/// Holds the scratch space of one thread. Hashing keeps a node of a million cells linear.
template <int D>
class FaceFinder {
 public:
  FaceFinder(std::span<const Index> cells, const Adjacency& upper_star)
      : cells_(cells), star_(upper_star) {}

  /// The faces whose lowest node is `node`, valid until the next call. Also reports each higher
  /// neighbour, once per cell, to on_neighbour. Throws BadCell for a face of three cells.
  template <class OnNeighbour>
  std::span<const SharedFace<D>> faces_at(Index node, const OnNeighbour& on_neighbour) {
    constexpr std::size_t lookahead = 24;
    const std::size_t most_faces = star_[node].size() * D;
    slots_.assign(std::bit_ceil(2 * most_faces + 2), no_index);
    if (faces_.size() < most_faces) faces_.resize(most_faces);
    count_ = 0;
    for (std::size_t entry = star_.first[node]; entry < star_.first[node + 1]; ++entry) {
      const std::size_t later = star_.items[std::min(entry + lookahead, star_.items.size() - 1)];
      __builtin_prefetch(&cells_[later * (D + 1)]);
      const Index cell = star_.items[entry];
      auto others = face_opposite<D>(&cells_[std::size_t(cell) * (D + 1)], node);
      const bool odd = sort_with_parity(others);
      unrolled<D>([&](int i) {
        if (others[i] > node) on_neighbour(others[i]);
      });
      if (others[1] < node) continue;
      unrolled<D>([&](int left_out) {
        if (left_out > 0 && others[0] < node) return;
        std::array<Index, D - 1> key;
        unrolled<D - 1>([&](int i) { key[i] = others[i < left_out ? i : i + 1]; });
        insert(node, key, cell, odd == (left_out % 2 == 0));
      });
    }
    return {faces_.data(), count_};
  }

 private:
  static bool sort_with_parity(std::array<Index, D>& nodes) {
    bool odd = false;
    unrolled<D - 1>([&](auto pass) {
      unrolled<D - 1 - decltype(pass)::value>([&](int i) {
        const Index a = nodes[i];
        const Index b = nodes[i + 1];
        odd ^= b < a;
        nodes[i] = b < a ? b : a;
        nodes[i + 1] = a ^ b ^ nodes[i];
      });
    });
    return odd;
  }

  void insert(Index node, const std::array<Index, D - 1>& key, Index cell, bool outward) {
    std::uint64_t hash = 0;
    unrolled<D - 1>([&](int i) { hash = std::rotl(hash, 29) + (key[i] - node); });
    hash = (hash * 0x9e3779b97f4a7c15) >> std::countl_zero(std::uint64_t(slots_.size() - 1));
    for (; slots_[hash] != no_index; hash = (hash + 1) & (slots_.size() - 1)) {
      SharedFace<D>& face = faces_[slots_[hash]];
      bool same = true;
      unrolled<D - 1>([&](int i) { same &= face.higher_nodes[i] == key[i]; });
      if (!same) continue;
      if (face.neighbour != no_index) refuse_third_cell(face, cell);
      face.neighbour = cell;
      face.agree = face.outward != outward;
      return;
    }
    slots_[hash] = Index(count_);
    faces_[count_++] = {key, cell, no_index, outward, true};
  }

  [[noreturn]] static void refuse_third_cell(const SharedFace<D>& face, Index cell) {
    throw BadCell(cell, message("has a face shared by three cells; the others are cells ",
                                face.cell, " and ", face.neighbour));
  }

  std::span<const Index> cells_;
  const Adjacency& star_;
  std::vector<Index> slots_;
  std::vector<SharedFace<D>> faces_;
  std::size_t count_ = 0;
};

}  // namespace edgemetrics
