#include "bench/measure/operation_counts.hpp"

#include <numeric>

#include "kernels/formulas/algorithms.hpp"
#include "kernels/formulas/euler.hpp"
#include "kernels/formulas/swept.hpp"
#include "kernels/formulas/traditional_adjoint.hpp"
#include "kernels/loop_tables.hpp"
#include "kernels/ring/layout/block.hpp"
#include "mesh_gen/grid.hpp"

namespace edgemetrics {
namespace {

template <class... Factors>
Vec<3, Counted> open_sum_of_wedges(const Factors&... factors) {
  return sum_of_wedges(factors...);
}

#include "kernels/ring/layout/formulas-inl.hpp"
#include "kernels/ring/swept/formulas-inl.hpp"

struct ItemCounts {
  double edges = 0;
  double nodes = 0;
  double simplices = 0;
  ByOtherShape<double> others{};
  double simplex_faces = 0;  // of the boundary loop
  double quad_faces = 0;
  RingCounts ring{};
};

/// Stands in for Passes: runs each loop on one item and multiplies by the number of items.
template <class Algorithm>
struct CountingPasses {
  ItemCounts counts;
  Operations operations{};

  double targets() const {
    return Algorithm::items == Items::cell_to_edges ? counts.edges : counts.nodes;
  }

  template <class Loop>
  void count_loop(const Inputs<Counted>& in, double items) {
    std::array<Index, 12> numbers{};
    std::iota(numbers.begin(), numbers.end(), Index{0});
    Vec<Loop::width, Counted> sum{};
    operations = operations +
                 Counted::in([&] {
                   Loop::visit(Item{0, numbers.data(), numbers.data()}, in,
                               [&](Index /*target*/, const auto& value) { sum = sum + value(); });
                 }) * items;
  }

  template <class Loop>
  void add(const Inputs<Counted>& in, Counted* /*out*/) {
    count_loop<Loop>(in,
                     Algorithm::items == Items::edge_to_nodes ? counts.edges : counts.simplices);
  }
  template <class Loop>
  void sum(const Inputs<Counted>& in, Counted* out) {
    add<Loop>(in, out);
  }
  template <class Loop>
  void add_boundary(const Inputs<Counted>& in, Counted* /*out*/) {
    count_loop<Loop>(in, counts.simplex_faces);
  }
  template <class Loop>
  void add_boundary_quads(const Inputs<Counted>& in, Counted* /*out*/) {
    count_loop<Loop>(in, counts.quad_faces);
  }
  template <int D, template <Shape> class Loop>
  void add_others(const Inputs<Counted>& in, Counted* /*out*/) {
    for_each_other_shape<D>([&](auto shape) {
      this->count_loop<Loop<decltype(shape)::value>>(in, counts.others[shape]);
    });
  }
  bool has_simplices() const { return counts.simplices > 0; }
  template <int Width>
  void scale(Counted* out, double factor) {
    each_target(
        [&](std::size_t row) { set_row<Width>(out, row, row_of<Width>(out, row) * factor); });
  }
  template <class Work>
  void each_target(const Work& work) {
    operations = operations + Counted::in([&] { work(0); }) * targets();
  }
};

template <class Algorithm>
Operations count_scatter(const ItemCounts& counts) {
  // No formula branches on a value, so one array can play every field.
  std::vector<Counted> field(64, 1.0);
  Counted* const any = field.data();
  CountingPasses<Algorithm> passes{counts};
  Algorithm::run(passes,
                 Inputs<Counted>{any, any, any, any, {{}, 1.0, any, any, any, any}, {}, any},
                 Outputs<Counted>{any, any, any, any});
  return passes.operations;
}

template <int D>
Operations count_ring(const ItemCounts& counts, bool volumes) {
  const std::array<Vec<D, Counted>, RingShape<4>::lead_nodes> nodes{};
  Vec<D, Counted> normal{};
  Operations operations =
      Counted::in([&] { normal = open_lead<D>(nodes) * ring_scale<D>; }) * counts.ring.leads +
      Counted::in([&] { normal = normal + ring_term<D>(nodes) * ring_scale<D>; }) *
          counts.ring.simplex_terms;
  if constexpr (D == 3)
    operations = operations + Counted::in([&] { normal = normal + closing_term(nodes); }) *
                                  counts.ring.closing_terms;
  operations = operations + Counted::in([&] { normal = open_quad_lead(nodes) * quad_scale; }) *
                                counts.ring.quad_leads;
  for_each_other_shape<D>([&](auto shape) {
    constexpr Shape S = decltype(shape)::value;
    const auto add = [&](auto /*edge*/, const auto&... factors) {
      normal = normal + wedge(factors...) * closed_form_scale(S);
    };
    operations =
        operations + Counted::in([&] { for_each_dual_face<S>(nodes, add); }) * counts.ring.cells[S];
  });
  if (!volumes) return operations;
  if constexpr (D == 2) {
    Counted volume;
    if (counts.ring.node_leads > 0)
      return operations +
             Counted::in([&] { volume = area_lead(nodes) * area_scale; }) * counts.ring.node_leads +
             Counted::in([&] { volume += area_term(nodes) * area_scale; }) * counts.ring.node_terms;
  }
  return operations + Counted::in([&] {
                        const Counted share =
                            dot(nodes[1] - nodes[0], normal) * ring_share_scale<D>;
                        for (int end = 0; end < 2; ++end) normal[end] += share;
                      }) * counts.edges;
}

/// Without the boundary's corners.
template <int D>
Operations count_swept(const Variant& variant, const ItemCounts& counts) {
  if (!variant.uses_rings()) return count_scatter<TraditionalSwept<D>>(counts);
  const std::array<Path<Vec<D, Counted>>, max_corners> nodes{};
  Counted sum;
  const auto each = [&]<class Formula>(Formula /*formula*/, double items) {
    return Counted::in([&] {
             sum += Formula::of(frame_at_edge(nodes[0], nodes[1]), nodes) * Formula::scale;
           }) *
           items;
  };
  const RingCounts& ring = counts.ring;
  if constexpr (D == 2) {
    return each(SweptInTriangles{}, ring.leads) + each(SweptInQuads{}, ring.quad_leads) +
           each(SweptInAbsentTriangle{}, ring.simplex_terms);
  } else {
    ItemCounts cells;
    cells.others = ring.cells;
    return each(SweptInRing{}, ring.leads + ring.simplex_terms) +
           each(SweptInTetrahedron{}, ring.closing_terms) +
           count_scatter<TraditionalSwept<D>>(cells);
  }
}

/// With the additions to the nodes. Taking a minimum or a maximum is free.
template <std::size_t D>
Operations count_solver_loop(SolverLoop loop, const ItemCounts& counts) {
  constexpr std::size_t V = euler_variables(D);
  const AtEnds<Counted, V> state{};
  const Row<Counted, D> normal{};
  const Operations into_nodes{2 * double(widths_of(loop, D).per_target), 0};
  if (loop == SolverLoop::roe) {
    Row<Counted, V> flux;
    return (into_nodes + Counted::in([&] {
              ReconstructedRoe<D>{}(state, AtEnds<Counted, V * D>{}, AtEnds<Counted, D>{}, normal,
                                    flux);
            })) *
           counts.edges;
  }
  if (loop == SolverLoop::first_order_roe) {
    Row<Counted, V> flux;
    return (into_nodes + Counted::in([&] { Roe<D>{}(state, normal, flux); })) * counts.edges;
  }
  if (loop == SolverLoop::jacobians) {
    AtEnds<Counted, V * V> diagonal, others;
    return (into_nodes + Counted::in([&] { RoeJacobians<D>{}(state, normal, diagonal, others); })) *
           counts.edges;
  }
  if (loop == SolverLoop::gauss_seidel)
    return Operations{V * V, V * V} * (2 * counts.edges + counts.nodes);
  if (loop == SolverLoop::neighbour_bounds) return {};
  AtEnds<Counted, V * D> sums;
  return (into_nodes + Counted::in([&] { GreenGauss<D>{}(state, normal, sums); })) * counts.edges +
         Operations{0, 1 + V * D} * counts.nodes;
}

template <int D>
struct CountedCell {
  Vec<D, Counted> point(int /*corner*/) const { return {}; }
  Vec<D, Counted> weight(int /*edge*/, double scale) const { return Vec<D, Counted>{} * scale; }
  Counted volume_weight(int /*corner*/) const { return {}; }
};

/// With the additions to the nodes.
template <int D, class Gradient>
Operations count_terms(const Gradient& gradient) {
  std::size_t terms = 0;
  const Operations operations = Counted::in([&] { terms = gradient(CountedCell<D>{}).size(); });
  return operations + Operations{double(D * terms), 0};
}

Operations count_adjoint_rings(const RingCounts& counts) {
  const Operations of_three =
                       count_terms<3>([](auto ring) { return RingAdjoint::gradient<3>(ring); }),
                   per_node =
                       count_terms<3>([](auto ring) { return RingAdjoint::gradient<4>(ring); }) +
                       of_three * -1;
  return of_three * counts.leads + per_node * (counts.simplex_terms - 3 * counts.leads) +
         count_terms<3>([](auto gap) { return GapAdjoint::gradient(gap); }) * counts.closing_terms;
}

/// Without the boundary's faces.
template <int D, template <Shape> class Formula>
Operations count_adjoint(const ItemCounts& counts) {
  const auto of_one = []<Shape S>(ShapeConstant<S> /*shape*/) {
    return count_terms<D>([](const auto& cell) { return Formula<S>::gradient(cell); });
  };
  Operations operations;
  if constexpr (std::is_same_v<Formula<simplex_of(D)>, ProposedAdjoint<Shape::tetrahedron>>)
    operations = count_adjoint_rings(counts.ring);
  else
    operations = of_one(ShapeConstant<simplex_of(D)>{}) * counts.simplices;
  for_each_other_shape<D>(
      [&](auto shape) { operations = operations + of_one(shape) * counts.others[shape]; });
  return operations;
}

Operations count_variant(const Variant& variant, int dimension, const ItemCounts& counts) {
  return with_dimension(dimension, [&](auto known) {
    constexpr int D = known;
    if (variant.sweeps()) return count_swept<std::min(D, 3)>(variant, counts);
    if (variant.is_adjoint()) {
      return variant.conventional ? count_adjoint<std::min(D, 3), TraditionalAdjoint>(counts)
                                  : count_adjoint<std::min(D, 3), ProposedAdjoint>(counts);
    }
    if (variant.uses_rings()) return count_ring<D>(counts, variant.writes_volumes());
    if (variant.solver_loop) return count_solver_loop<std::min(D, 3)>(*variant.solver_loop, counts);
    Operations operations;
    for_each_algorithm([&]<class Tag>(Tag /*tag*/) {
      using Algorithm = typename Tag::template In<D>;
      if (variant.algorithm == Algorithm::name) operations = count_scatter<Algorithm>(counts);
    });
    return operations;
  });
}

/// A grid's count of terms is a polynomial of degree D in its side, so the D'th difference over
/// small grids, divided by D!, is the count per interior box.
double interior_ring_terms_per_box(const Variant& variant, int dimension) {
  std::vector<double> terms;
  for (std::size_t side = 2; side <= std::size_t(dimension) + 2; ++side) {
    Mesh mesh = generate_grid({dimension, side}, 1);
    const Topology topology = build_topology(mesh, 1);
    terms.push_back(variant.prepare(mesh, topology, {})->facts().ring.simplex_terms);
  }
  for (int order = 0; order < dimension; ++order)
    std::adjacent_difference(terms.begin(), terms.end(), terms.begin());
  return terms.back() / factorial(dimension);
}

}  // namespace

Operations operations_of(const Variant& variant, const MeshView& mesh, const Topology& topology,
                         const PlanFacts& facts) {
  ItemCounts counts{double(topology.edge_count()), double(mesh.node_count()),
                    double(mesh.simplex_count())};
  counts.ring = facts.ring;
  for (const Shape shape : other_shapes)
    counts.others[shape] = double(Block{shape, mesh.others[shape]}.size());
  const Items boundary = variant.advects() ? Items::face_to_nodes : Items::face_to_edges;
  for (const Block& faces : items_of(boundary, mesh, topology))
    (faces.shape == Shape::quad ? counts.quad_faces : counts.simplex_faces) = double(faces.size());
  return count_variant(variant, mesh.dimension, counts);
}

Operations operations_per_cell(const Variant& variant, int dimension) {
  ItemCounts box{double((1 << dimension) - 1), 1, double(factorial(dimension))};
  if (variant.uses_rings())
    box.ring = {.leads = box.edges,
                .simplex_terms = interior_ring_terms_per_box(variant, dimension)};
  if (dimension == 2) box.ring.node_leads = box.nodes;
  return count_variant(variant, dimension, box) * (1 / box.simplices);
}

Operations operations_per_cell(const Variant& variant, Shape shape) {
  ItemCounts box{.nodes = 1};
  double& cells = box.others[shape];
  if (shape == Shape::quad || shape == Shape::hexahedron) {
    cells = 1;
    box.edges = table_of(shape).dimension;
  } else if (shape == Shape::prism) {
    cells = 2;
    box.edges = 4;
  } else {
    cells = 6;  // about a node in the middle of the box
    box.nodes = 2;
    box.edges = 3 + 8;
  }
  // Without the rims of the tiles.
  shape == Shape::quad ? box.ring.quad_leads = box.edges : box.ring.cells[shape] = cells;
  return count_variant(variant, table_of(shape).dimension, box) * (1 / cells);
}

}  // namespace edgemetrics
