// The paper's algorithm for the median-dual volumes (its section 4.1). It applies the divergence
// theorem to the dual cell, with normals that are already computed. In D dimensions:
//
//   V = 0
//   for each edge j -> k:
//     v = (x[k] - x[j]) . n[j -> k]
//     V[j] += v
//     V[k] += v
//   V *= 1 / (2 D)
#pragma once

#include "kernels/common/jobs/formula.hpp"

namespace edgemetrics {

template <int D>
struct EdgeVolumes : EdgeToNodes<1> {
  static constexpr const char* name = "edge";
  static constexpr std::array<const Field*, 2> inputs{&input::points, &input::normals};
  static constexpr Items boundary_items = Items::none;

  template <class T>
  struct In {
    const T *points, *normals;
  };

  template <class T, class Add>
  static void visit(const Item& edge, const In<T>& in, const Add& add) {
    const auto step = step_along<D>(edge, in.points);
    const Vec<1, T> size{{dot(step, row_of<D>(in.normals, edge.number))}};
    unrolled<2>([&](int i) { add(edge.nodes[i], [&] { return size; }); });
  }

  template <class Passes>
  static void run(Passes& passes) {
    const In<typename Passes::Scalar> in{passes.read(input::points), passes.read(input::normals)};
    auto* const volumes = passes.write(output::volumes);
    passes.template clear<1>(volumes);
    passes.template add<EdgeVolumes>(in, volumes);
    passes.template scale<1>(volumes, 0.5 / D);
  }
};

}  // namespace edgemetrics
