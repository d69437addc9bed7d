#include "kernels/swept/reference.hpp"

#include <numbers>

#include "base/random.hpp"
#include "kernels/common/evaluation.hpp"
#include "kernels/common/reference/dual_facets.hpp"
#include "kernels/common/reference/edge_ends.hpp"
#include "kernels/common/reference/tolerances.hpp"
#include "kernels/swept/fields.hpp"
#include "mesh/simplex.hpp"

namespace edgemetrics {
namespace {

MeshView with_points(MeshView mesh, std::span<const double> points) {
  mesh.points = points;
  return mesh;
}

/// `corners` and `steps` are relative to a node, which itself moves by `own_step`.
template <int D>
long double swept_by_facet(const std::array<Exact, D>& corners, const std::array<Exact, D>& steps,
                           const double* own_step) {
  Exact mean_step{};
  for (int axis = 0; axis < D; ++axis) {
    for (const Exact& step : steps) mean_step[axis] += step[axis];
    mean_step[axis] = mean_step[axis] * (1.0L / D) + own_step[axis];
  }
  constexpr long double gauss = std::numbers::inv_sqrt3_v<long double> / 2;
  long double volume = 0;
  for (const long double time : {0.5L - gauss, 0.5L + gauss}) {
    std::array<Exact, D> moved = corners;
    for (int i = 0; i < D; ++i) {
      for (int axis = 0; axis < D; ++axis) moved[i][axis] += time * steps[i][axis];
    }
    const Exact area = area_vector<D>(moved);
    for (int axis = 0; axis < D; ++axis) volume += area[axis] * mean_step[axis];
  }
  return volume / 2;
}

}  // namespace

Array<double> shaken_points(const MeshView& mesh, const Topology& topology, int threads) {
  const auto dimension = std::size_t(mesh.dimension);
  Array<double> shortest = filled_array(mesh.node_count(), 0.0, threads);
  EdgeEnds(topology.edges, threads)
      .for_each({0, mesh.node_count()},
                [&](std::size_t node, std::size_t other, std::size_t /*edge*/) {
                  double length = 0;
                  for (std::size_t axis = 0; axis < dimension; ++axis)
                    length = std::max(length, std::abs(mesh.points[other * dimension + axis] -
                                                       mesh.points[node * dimension + axis]));
                  if (length > 0 && (shortest[node] == 0 || length < shortest[node]))
                    shortest[node] = length;
                });
  Array<double> points(mesh.points.size());
  parallel_for(points.size(), threads, [&](std::size_t i) {
    points[i] = mesh.points[i] + 0.25 * shortest[i / dimension] * random_signed_unit(5, i);
  });
  return points;
}

double SweptReference::Bounds::tolerance() const { return 2 * Tolerances::unit * terms * swept; }

SweptReference::SweptReference(const MeshView& mesh, const Topology& topology,
                               std::span<const double> after, int threads)
    : mesh_(mesh),
      topology_(topology),
      after_(after),
      threads_(threads),
      per_edge_(filled_array(topology.edge_count(), 0.0, threads)),
      corner_nodes_(topology.boundary.simplices),
      bounds_(mesh.node_count()) {
  append(corner_nodes_, topology.boundary.quads);
  Array<double> displacements(after.size());
  parallel_for(after.size(), threads,
               [&](std::size_t i) { displacements[i] = after[i] - mesh.points[i]; });
  // A facet's corners are means of nodes, so its facets in this "mesh" are how those corners move.
  const MeshView steps = with_points(mesh, displacements);
  mesh.dimension == 2 ? integrate_dual_cells<2>(steps) : integrate_dual_cells<3>(steps);
  mesh.dimension == 2 ? integrate_boundary<2>(steps) : integrate_boundary<3>(steps);
  const Variant& element = find_variant("volumes/element/owner");
  volumes_before_ = compute_metrics(element, mesh, topology, threads).volumes;
  volumes_after_ = compute_metrics(element, with_points(mesh, after), topology, threads).volumes;
}

SweptReference::SweptReference(const Problem& problem)
    : SweptReference(problem.mesh(), problem.topology(), problem.get<MovedPoints>().points,
                     problem.threads()) {}

template <int D>
void SweptReference::integrate_dual_cells(const MeshView& steps) {
  const Sections cells = mesh_.sections();
  const Adjacency cells_at = group_by_key(mesh_.node_count(), mesh_.cell_count(), threads_,
                                          [&](std::size_t cell, const auto& emit) {
                                            for (const Index node : cells[cell]) emit(node);
                                          });
  parallel_ranges(mesh_.node_count(), threads_, [&](Range nodes) {
    std::vector<std::array<Exact, D>> facet_steps;
    for (auto node = Index(nodes.begin); node < nodes.end; ++node) {
      const std::size_t own = std::size_t(node) * D;
      std::array<double, D> extent{}, reach{};
      for (const Index cell : cells_at[node]) {
        const ShapeTable& shape = table_of(cells.holding(cell).shape);
        facet_steps.clear();
        for_each_facet<D>(steps, shape, cells[cell], node, node,
                          [&](const Facet<D>& facet) { facet_steps.push_back(facet.corners); });
        auto next = facet_steps.begin();
        for_each_facet<D>(mesh_, shape, cells[cell], node, node, [&](const Facet<D>& facet) {
          per_edge_[topology_.find_edge(node, facet.neighbour)] +=
              double(facet.sign * swept_by_facet<D>(facet.corners, *next++, &steps.points[own]));
        });
        for (const std::size_t other : cells[cell]) {
          for (int axis = 0; axis < D; ++axis) {
            extent[axis] = std::max(
                extent[axis], std::abs(mesh_.points[other * D + axis] - mesh_.points[own + axis]));
            reach[axis] = std::max(reach[axis], std::abs(steps.points[other * D + axis]));
          }
        }
      }
      Bounds bounds{1, 0, double(cells_at[node].size() + D)};
      for (int axis = 0; axis < D; ++axis) {
        const double length = extent[axis] + 2 * reach[axis];
        bounds.swept = bounds.swept * length + bounds.box * reach[axis];
        bounds.box *= length;
      }
      bounds_[node] = bounds;
    }
  });
}

template <int D>
void SweptReference::integrate_boundary(const MeshView& steps) {
  const Sections faces = topology_.boundary.sections(D);
  for (std::size_t number = 0; number < faces.rows(); ++number) {
    const std::span<const Index> face = faces[number];
    const int size = int(face.size());
    for (int own = 0; own < size; ++own) {
      // The facet runs from the corner over a midpoint to the centre, and back over the other
      // midpoint.
      const auto facet_in = [&](const MeshView& mesh, bool forward) {
        const Exact midpoint = mean_offset(
            mesh, face[own], face, std::array{own, (own + (forward ? 1 : size - 1)) % size});
        std::array<Exact, D> facet{Exact{}, midpoint};
        if constexpr (D == 3)
          facet[2] = mean_offset(mesh, face[own], face, std::span(every_corner).first(size));
        return facet;
      };
      const auto swept = [&](bool forward) {
        return swept_by_facet<D>(facet_in(mesh_, forward), facet_in(steps, forward),
                                 &steps.points[std::size_t(face[own]) * D]);
      };
      per_corner_.push_back(double(D == 3     ? swept(true) - swept(false)
                                   : own == 0 ? swept(true)
                                              : -swept(false)));
    }
  }
}

void SweptReference::note(Check& check, std::size_t entry, double error, Index node) const {
  check.note(entry, error, bounds_[node].tolerance(), bounds_[node].swept);
}

Check SweptReference::compare_edges(const double* swept) const {
  return check_entries(
      {"swept volumes", "edge"}, per_edge_.size(), threads_, [&](std::size_t edge, Check& check) {
        const Index from = topology_.edges[2 * edge], to = topology_.edges[2 * edge + 1];
        note(check, edge, swept[edge] - per_edge_[edge],
             bounds_[from].tolerance() < bounds_[to].tolerance() ? from : to);
      });
}

Check SweptReference::compare_corners(const double* swept) const {
  return check_entries(
      {"corners", "corner"}, per_corner_.size(), threads_, [&](std::size_t corner, Check& check) {
        note(check, corner, swept[corner] - per_corner_[corner], corner_nodes_[corner]);
      });
}

Check SweptReference::check_law(const double* per_edge, const double* per_corner) const {
  Array<double> gains = filled_array(mesh_.node_count(), 0.0, threads_);
  EdgeEnds(topology_.edges, threads_)
      .for_each({0, mesh_.node_count()},
                [&](std::size_t node, std::size_t other, std::size_t edge) {
                  gains[node] += node < other ? per_edge[edge] : -per_edge[edge];
                });
  for (std::size_t i = 0; i < corner_nodes_.size(); ++i) gains[corner_nodes_[i]] += per_corner[i];
  return check_entries(
      {"conservation"}, gains.size(), threads_, [&](std::size_t node, Check& check) {
        const Bounds& bounds = bounds_[node];
        check.note(node, gains[node] - (volumes_after_[node] - volumes_before_[node]),
                   4 * (bounds.tolerance() + Tolerances::unit * bounds.terms * bounds.box),
                   std::abs(volumes_before_[node]));
      });
}

Check SweptReference::check_law_of_short_cut() const {
  const auto dimension = std::size_t(mesh_.dimension);
  Array<double> halfway(after_.size());
  parallel_for(halfway.size(), threads_,
               [&](std::size_t i) { halfway[i] = (mesh_.points[i] + after_[i]) / 2; });
  const Array<double> normals = compute_metrics(find_variant("normals/reuse/owner"),
                                                with_points(mesh_, halfway), topology_, threads_)
                                    .normals;
  Array<double> per_edge = filled_array(per_edge_.size(), 0.0, threads_);
  parallel_for(per_edge.size(), threads_, [&](std::size_t edge) {
    for (const std::size_t end : {topology_.edges[2 * edge], topology_.edges[2 * edge + 1]}) {
      for (std::size_t axis = 0, at = end * dimension; axis < dimension; ++axis, ++at)
        per_edge[edge] += normals[edge * dimension + axis] * (after_[at] - mesh_.points[at]) / 2;
    }
  });
  return check_law(per_edge.data(), per_corner_.data());
}

}  // namespace edgemetrics
