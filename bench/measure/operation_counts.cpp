#include "bench/measure/operation_counts.hpp"

#include <numeric>

#include "kernels/formulas/algorithms.hpp"
#include "mesh_gen/grid.hpp"

namespace edgemetrics {
namespace {

#include "kernels/ring/ring_formula-inl.hpp"

struct ItemCounts {
  double cells, edges, nodes, faces, ring_terms;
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
    std::array<Index, 10> numbers{};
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
    count_loop<Loop>(in, Algorithm::items == Items::edge_to_nodes ? counts.edges : counts.cells);
  }
  template <class Loop>
  void sum(const Inputs<Counted>& in, Counted* out) {
    add<Loop>(in, out);
  }
  template <class Loop>
  void add_boundary(const Inputs<Counted>& in, Counted* /*out*/) {
    count_loop<Loop>(in, counts.faces);
  }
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
  Algorithm::run(passes, Inputs<Counted>{any, any, any, any, {{}, 1.0, any, any, any, any}},
                 Outputs<Counted>{any, any, any, any});
  return passes.operations;
}

template <int D>
Operations count_ring(const ItemCounts& counts, bool volumes) {
  const std::array<Vec<D, Counted>, 12> nodes{};
  Vec<D, Counted> normal{};
  const Operations per_edge = Counted::in([&] {
    normal = ring_lead<D>(nodes);
    if (!volumes) return;
    const Counted share = ring_volume_share<D>(nodes, normal);
    for (int end = 0; end < 2; ++end) normal[end] = normal[end] + share;
  });
  return per_edge * counts.edges + Counted::in([&] {
                                     normal = normal + ring_term<D>(nodes) * ring_scale<D>;
                                   }) * counts.ring_terms;
}

Operations count_variant(const Variant& variant, int dimension, const ItemCounts& counts) {
  return with_dimension(dimension, [&](auto known) {
    constexpr int D = known;
    if (variant.uses_rings) return count_ring<D>(counts, variant.writes_volumes());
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
    terms.push_back(double(variant.prepare(mesh, topology, {})->facts().ring_terms));
  }
  for (int order = 0; order < dimension; ++order)
    std::adjacent_difference(terms.begin(), terms.end(), terms.begin());
  return terms.back() / factorial(dimension);
}

}  // namespace

Operations operations_of(const Variant& variant, const MeshView& mesh, const Topology& topology,
                         const PlanFacts& facts) {
  return count_variant(
      variant, mesh.dimension,
      {double(mesh.cell_count()), double(topology.edge_count()), double(mesh.node_count()),
       double(topology.boundary_faces.size()) / mesh.dimension, double(facts.ring_terms)});
}

Operations operations_per_cell(const Variant& variant, int dimension) {
  const double cells = factorial(dimension);
  const double terms = variant.uses_rings ? interior_ring_terms_per_box(variant, dimension) : 0;
  return count_variant(variant, dimension, {cells, double((1 << dimension) - 1), 1, 0, terms}) *
         (1 / cells);
}

double compulsory_bytes(const Variant& variant, const MeshView& mesh, const Topology& topology,
                        const PlanFacts& facts) {
  const std::size_t normals = topology.edge_count() * std::size_t(mesh.dimension) * sizeof(double);
  const std::size_t scalars = mesh.node_count() * sizeof(double);
  std::size_t bytes = bytes_of(mesh.points) + (variant.writes_normals() ? normals : 0) +
                      (variant.writes_volumes() ? scalars : 0);
  if (variant.uses_rings) {
    bytes += facts.bytes;
  } else if (variant.writes_normals()) {
    bytes += bytes_of(mesh.cells) +
             mesh.cell_count() * std::size_t(pairs_among(mesh.dimension + 1)) * sizeof(Index);
  } else if (variant.items == Items::cell_to_nodes) {
    bytes += bytes_of(mesh.cells);
  } else {
    bytes += bytes_of(topology.edges) + normals;
  }
  // Solution, source, volumes, residual, gradients and the least-squares matrices.
  if (variant.writes_residual())
    bytes += scalars * std::size_t(4 + mesh.dimension * (1 + mesh.dimension));
  return double(bytes);
}

}  // namespace edgemetrics
