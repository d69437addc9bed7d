// Finds, node by node, which cells share a face.
#pragma once

#include <bit>

#include "base/adjacency.hpp"
#include "base/message.hpp"
#include "mesh/mesh.hpp"
#include "mesh/simplex.hpp"

namespace edgemetrics {

/// A face, seen from its lowest node.
template <int D, bool Mixed>
struct SharedFace {
  static constexpr bool may_be_quad = Mixed && D == 3;
  /// The nodes of a key rise. A quadrilateral has its two neighbours of the lowest node and then
  /// the opposite one, where a triangle has no_index.
  using Key = std::array<Index, may_be_quad ? 3 : D - 1>;

  Key higher_nodes;
  Index cell;       // the lower of the two, so a simplex if either is
  Index neighbour;  // no_index on the boundary
  bool outward;     // from the lowest node on to higher_nodes[0], it is wound out of `cell`
  bool agree;       // the two cells wind it in opposite senses, as they should

  /// Adds it, wound out of `cell`, to the list for its shape.
  void append_to(Faces& faces, Index lowest) const {
    if constexpr (may_be_quad) {
      if (higher_nodes[2] != no_index) {
        faces.quads.insert(faces.quads.end(), {lowest, higher_nodes[outward ? 0 : 1],
                                               higher_nodes[2], higher_nodes[outward ? 1 : 0]});
        return;
      }
    }
    std::array<Index, D> corners{lowest};
    std::copy_n(higher_nodes.begin(), D - 1, corners.begin() + 1);
    if (!outward) std::swap(corners[D - 2], corners[D - 1]);
    faces.simplices.insert(faces.simplices.end(), corners.begin(), corners.end());
  }
};

/// Calls body(dimension, std::bool_constant<is mixed>), so that simplices pay nothing for the rest.
template <class Body>
decltype(auto) with_kind_of(const MeshView& mesh, const Body& body) {
  return with_dimension(mesh.dimension, [&](auto dimension) {
    if constexpr (dimension < 4) {
      if (mesh.is_mixed()) return body(dimension, std::true_type{});
    }
    return body(dimension, std::false_type{});
  });
}

/// Holds the scratch space of one thread. Hashing keeps a node of a million cells linear.
template <int D, bool Mixed>
class FaceFinder {
 public:
  using Face = SharedFace<D, Mixed>;

  FaceFinder(const MeshView& mesh, const Adjacency& upper_star)
      : mesh_(mesh),
        sections_(mesh.sections()),
        simplex_count_(mesh.simplex_count()),
        star_(upper_star) {}

  /// The faces whose lowest node is `node`, valid until the next call. Also reports each higher
  /// neighbour, at least once per cell, to on_neighbour. Throws BadCell for a face of three cells.
  template <class OnNeighbour>
  std::span<const Face> faces_at(Index node, const OnNeighbour& on_neighbour) {
    constexpr std::size_t lookahead = 24;
    const std::size_t most_faces = star_[node].size() * (D + (Face::may_be_quad ? 1 : 0));
    // A hub's table gets less slack, since fresh memory costs it more than probing does.
    const std::size_t slack = most_faces < 1 << 16 ? most_faces : most_faces / 4;
    slots_.assign(std::bit_ceil(most_faces + slack + 2), no_index);
    if (faces_.size() < most_faces) faces_.resize(most_faces);
    count_ = 0;
    for (std::size_t entry = star_.first[node]; entry < star_.first[node + 1]; ++entry) {
      const std::size_t later = star_.items[std::min(entry + lookahead, star_.items.size() - 1)];
      __builtin_prefetch(Mixed ? sections_[later].data() : &mesh_.simplices[later * (D + 1)]);
      const Index cell = star_.items[entry];
      if (Mixed && cell >= simplex_count_) {
        visit_other(node, cell, on_neighbour);
      } else {
        visit_simplex(node, cell, on_neighbour);
      }
    }
    return {faces_.data(), count_};
  }

 private:
  using Key = typename Face::Key;

  template <class OnNeighbour>
  void visit_simplex(Index node, Index cell, const OnNeighbour& on_neighbour) {
    auto others = face_opposite<D>(&mesh_.simplices[std::size_t(cell) * (D + 1)], node);
    const bool odd = sort_with_parity(others);
    unrolled<D>([&](int i) {
      if (others[i] > node) on_neighbour(others[i]);
    });
    if (others[1] < node) return;
    unrolled<D>([&](int left_out) {
      if (left_out > 0 && others[0] < node) return;
      Key key;
      key.back() = no_index;
      unrolled<D - 1>([&](int i) { key[i] = others[i < left_out ? i : i + 1]; });
      insert(node, key, cell, odd == (left_out % 2 == 0));
    });
  }

  template <class OnNeighbour>
  void visit_other(Index node, Index cell, const OnNeighbour& on_neighbour) {
    const Section& section = sections_.holding(cell);
    const auto nodes = section[cell - section.first];
    const auto corner = std::size_t(std::find(nodes.begin(), nodes.end(), node) - nodes.begin());
    for (const Spoke& spoke : table_of(section.shape).spokes[corner]) {
      const Index next = nodes[spoke.to];
      if (next < node) continue;
      on_neighbour(next);
      if constexpr (D == 2) {
        insert(node, {next}, cell, spoke.leads);
      } else if constexpr (Face::may_be_quad) {
        const Index previous = nodes[spoke.along[0]];
        const Index opposite = spoke.along_is_quad() ? nodes[spoke.along[1]] : no_index;
        if (previous < node || opposite < node) continue;
        insert(node, {std::min(next, previous), std::max(next, previous), opposite}, cell,
               next < previous);
      }
    }
  }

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

  [[gnu::always_inline]] void insert(Index node, const Key& key, Index cell, bool outward) {
    constexpr int size = std::tuple_size_v<Key>;
    // A hub's table is far larger than the cache, so there faces of nearby nodes get nearby slots.
    const int near_bits = slots_.size() > std::size_t{1} << 16 ? 6 : 0;
    std::uint64_t hash = 0, offset = 0;
    unrolled<size>([&](int i) {
      hash = std::rotl(hash, 29) + ((key[i] - node) >> near_bits);
      offset = 2 * offset + ((key[i] - node) & ((1U << near_bits) - 1));
    });
    hash = (hash * 0x9e3779b97f4a7c15) >> std::countl_zero(std::uint64_t(slots_.size() - 1));
    hash = (hash + offset) & (slots_.size() - 1);
    for (; slots_[hash] != no_index; hash = (hash + 1) & (slots_.size() - 1)) {
      Face& face = faces_[slots_[hash]];
      bool same = true;
      unrolled<size>([&](int i) { same &= face.higher_nodes[i] == key[i]; });
      if (!same) continue;
      if (face.neighbour != no_index) refuse_third_cell(face, cell);
      face.neighbour = cell;
      face.agree = face.outward != outward;
      return;
    }
    slots_[hash] = Index(count_);
    faces_[count_++] = {key, cell, no_index, outward, true};
  }

  [[noreturn]] void refuse_third_cell(const Face& face, Index cell) const {
    throw BadCell(
        mesh_, cell,
        message("has a face shared by three cells; the others are ", name_of_cell(mesh_, face.cell),
                " and ", name_of_cell(mesh_, face.neighbour)));
  }

  MeshView mesh_;
  Sections sections_;
  std::size_t simplex_count_;
  const Adjacency& star_;
  Array<Index> slots_;
  Array<Face> faces_;
  std::size_t count_ = 0;
};

}  // namespace edgemetrics
