#include "kernels/common/reference/exact_metrics.hpp"

#include "kernels/common/evaluation.hpp"
#include "kernels/common/reference/dual_cells.hpp"
#include "mesh/simplex.hpp"

namespace edgemetrics {

std::span<const std::byte> points_of_mesh(const Problem& problem) {
  return std::as_bytes(problem.mesh().points);
}

std::span<const std::byte> exact_normals(const Problem& problem) {
  return member_of<ExactMetrics, &ExactMetrics::normals>(problem);
}

std::span<const std::byte> exact_volumes(const Problem& problem) {
  return member_of<ExactMetrics, &ExactMetrics::volumes>(problem);
}

ExactMetrics::ExactMetrics(const Problem& problem, double most_facets)
    : tolerances(problem.mesh(), problem.topology(), problem.threads()) {
  const MeshView& mesh = problem.mesh();
  double facets = 0;
  for (const Section& cells : mesh.sections())
    facets +=
        double(cells.size()) * 2 * table_of(cells.shape).edge_count * factorial(mesh.dimension - 1);
  if (facets <= most_facets) {
    build_every_dual_cell(problem);
  } else {
    sample_interval = std::size_t(8 * facets / most_facets);
    adopt_sampled_variants(problem);
  }
}

void ExactMetrics::build_every_dual_cell(const Problem& problem) {
  const MeshView& mesh = problem.mesh();
  const Topology& topology = problem.topology();
  const auto dimension = std::size_t(mesh.dimension);
  normals.resize(topology.edge_count() * dimension);
  volumes.resize(mesh.node_count());
  for_each_dual_cell(mesh, topology, 1, problem.threads(), [&](const DualCell& dual) {
    volumes[dual.node] = double(dual.volume);
    double* out = normals.data() + topology.first_edge[dual.node] * dimension;
    for (const auto& normal : dual.normals) out = std::copy_n(normal.begin(), dimension, out);
  });
}

void ExactMetrics::adopt_sampled_variants(const Problem& problem) {
  const MeshView& mesh = problem.mesh();
  const Topology& topology = problem.topology();
  const auto run = [&](const char* name) {
    return compute_metrics(find_variant(name), mesh, topology, problem.threads());
  };
  normals = run("normals/reuse/owner").normals;
  volumes = run("volumes/element/owner").volumes;
  for_each_dual_cell(mesh, topology, sample_interval, problem.threads(), [&](const DualCell& dual) {
    Check volume{"the stand-in volumes"};
    volume.note(dual.node, double(volumes[dual.node] - dual.volume), tolerances.volume(dual.node),
                1);
    Check normal{"the stand-in normals", "edge"};
    with_dimension(mesh.dimension, [&](auto dimension) {
      for (std::size_t i = 0; i < dual.normals.size(); ++i) {
        note_normal<dimension>(normal, tolerances, topology, topology.first_edge[dual.node] + i,
                               tolerances.area<dimension>(dual.node, false), normals.data(),
                               dual.normals[i].data(), false);
      }
    });
    if (!volume.passed()) throw CheckFailed(describe(volume));
    if (!normal.passed()) throw CheckFailed(describe(normal));
  });
}

}  // namespace edgemetrics
