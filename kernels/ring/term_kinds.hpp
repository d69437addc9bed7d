// The terms that cells other than simplices add to the normal of an edge j -> k.
//
// A face at the edge has a side: the two nodes next to j and to k, which in a triangle are one. A
// cell lies between two such faces, and turns from the first to the second anticlockwise about the
// edge. Where equal cells close a ring, one term holds the whole ring of centroids. Any other cell
// has a term of its own. shape_formula-inl.hpp has the arithmetic.
#pragma once

#include <array>
#include <cstddef>

namespace edgemetrics {

enum class TermKind {
  // Two quadrilaterals: the left one's side and the right one's. Or one, and the edge itself.
  quad_pair,
  // Prisms around their upright edge, as sides: a ring of up to six, and any further quadrilateral
  // of sides, by its diagonals. A lone prism is one of those, with the edge as two of its sides.
  column_ring,
  column_part,
  // Four prisms around an edge of their triangles: j, k and the two apexes, in the edge's own
  // layer,
  // in the one that the first apex turns to, and in the other.
  layer_ring,
  // One of those: j, k and the apex, in the edge's layer and in the other.
  layer_part,
  // Four hexahedra: the edge, then in turn a side and the far edge of the cell that follows it.
  hex_ring,
  // One of those: the edge, a side, the far edge, the other side.
  hex_part,
  // j, k, the apex, the base's side.
  pyramid_base,
  // j, k, the two triangles' apexes, the last node.
  pyramid_slant
};

inline constexpr std::size_t term_kind_count = 9;

constexpr int nodes_in(TermKind kind) {
  constexpr std::array<int, term_kind_count> nodes{4, 12, 8, 12, 6, 18, 8, 5, 5};
  return nodes[std::size_t(kind)];
}

inline constexpr int max_term_nodes = nodes_in(TermKind::hex_ring);

constexpr int dimension_of(TermKind kind) { return kind == TermKind::quad_pair ? 2 : 3; }

/// What a plan evaluates in a call.
struct RingCounts {
  double leads = 0;
  double simplex_terms = 0;
  double closing_terms = 0;
  double node_leads = 0;
  double node_terms = 0;
  std::array<double, term_kind_count> shape_terms{};

  double& operator[](TermKind kind) { return shape_terms[std::size_t(kind)]; }

  void operator+=(const RingCounts& other) {
    leads += other.leads;
    simplex_terms += other.simplex_terms;
    closing_terms += other.closing_terms;
    node_leads += other.node_leads;
    node_terms += other.node_terms;
    for (std::size_t kind = 0; kind < term_kind_count; ++kind)
      shape_terms[kind] += other.shape_terms[kind];
  }
};

}  // namespace edgemetrics
