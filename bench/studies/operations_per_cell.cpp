#include "bench/studies/operations_per_cell.hpp"

#include <numeric>

#include "mesh/simplex.hpp"

namespace edgemetrics {
namespace {

/// A grid's count of terms is a polynomial of degree D in its side, so the D'th difference over
/// small grids, divided by D!, is the count per interior box.
double interior_ring_terms_per_box(const Variant& variant, int dimension) {
  std::vector<double> terms;
  for (std::size_t side = 2; side <= std::size_t(dimension) + 2; ++side) {
    Mesh mesh = generate_grid({dimension, side}, 1);
    const Topology topology = build_topology(mesh, 1);
    terms.push_back(variant.prepare(mesh, topology, {}, {})->facts().ring.simplex_terms);
  }
  for (int order = 0; order < dimension; ++order)
    std::adjacent_difference(terms.begin(), terms.end(), terms.begin());
  return terms.back() / factorial(dimension);
}

}  // namespace

Operations operations_per_cell(const Variant& variant, int dimension) {
  ItemCounts box{dimension, double((1 << dimension) - 1), 1, double(factorial(dimension))};
  if (variant.form == Form::rings)
    box.ring = {.leads = box.edges,
                .simplex_terms = interior_ring_terms_per_box(variant, dimension)};
  if (dimension == 2) box.ring.node_leads = box.nodes;
  return variant.algorithm.count_operations(box) * (1 / box.simplices);
}

Operations operations_per_cell(const Variant& variant, Shape shape) {
  ItemCounts box{.dimension = table_of(shape).dimension, .nodes = 1};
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
  // The rims of the tiles are left out.
  shape == Shape::quad ? box.ring.quad_leads = box.edges : box.ring.cells[shape] = cells;
  return variant.algorithm.count_operations(box) * (1 / cells);
}

}  // namespace edgemetrics
