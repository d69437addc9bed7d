// Median-dual volumes.
#pragma once

#include "kernels/formulas/other_cells.hpp"

namespace edgemetrics {

/// Section 4.2 of the paper: each simplex gives an equal share of its volume to its nodes.
template <int D>
struct ElementVolumes {
  static constexpr Items items = Items::cell_to_nodes;
  static constexpr Items boundary_items = Items::none;
  static constexpr const char* quantity = "volumes";
  static constexpr const char* name = "element";
  static constexpr bool conventional = true;
  static constexpr int nodes = D + 1;
  static constexpr int targets = D + 1;
  static constexpr int width = 1;

  template <class T, class Add>
  static void visit(const Item& cell, const Inputs<T>& in, const Add& add) {
    const Vec<1, T> size{{cell_determinant<D>(in.points, cell.nodes)}};
    unrolled<targets>([&](int i) { add(cell.nodes[i], [&] { return size; }); });
  }

  template <class Passes, class T>
  static void run(Passes& passes, const Inputs<T>& in, const Outputs<T>& out) {
    passes.template sum<ElementVolumes>(in, out.volumes);
    if (passes.has_simplices()) passes.template scale<1>(out.volumes, 1.0 / factorial(D + 1));
    passes.template add_others<D, SubCellVolumes>(in, out.volumes);
  }
};

template <int Width>
struct EdgeToNodes {
  static constexpr int nodes = 2;
  static constexpr int targets = 2;
  static constexpr int width = Width;
};

template <int D, class T>
inline Vec<D, T> step_along(const Item& edge, const T* points) {
  return row_of<D>(points, edge.nodes[1]) - row_of<D>(points, edge.nodes[0]);
}

/// Section 4.1: the divergence theorem on the dual cell, from normals already computed.
template <int D>
struct EdgeVolumes : EdgeToNodes<1> {
  static constexpr Items items = Items::edge_to_nodes;
  static constexpr Items boundary_items = Items::none;
  static constexpr const char* quantity = "volumes";
  static constexpr const char* name = "edge";

  template <class T, class Add>
  static void visit(const Item& edge, const Inputs<T>& in, const Add& add) {
    const auto step = step_along<D>(edge, in.points);
    const Vec<1, T> size{{dot(step, row_of<D>(in.normals, edge.number))}};
    unrolled<2>([&](int i) { add(edge.nodes[i], [&] { return size; }); });
  }

  template <class Passes, class T>
  static void run(Passes& passes, const Inputs<T>& in, const Outputs<T>& out) {
    passes.template sum<EdgeVolumes>(in, out.volumes);
    passes.template scale<1>(out.volumes, 0.5 / D);
  }
};

}  // namespace edgemetrics
