#include "adjoint/job.hpp"
#include "mesh/node_order.hpp"

namespace edgemetrics {

AdjointPlan::AdjointPlan(const MeshView& mesh, std::size_t node_count, std::span<const Index> edges,
                         const FaceRows& faces, std::span<const Index> order, Team team,
                         CellLoop baseline)
    : node_count_(node_count),
      dimension_(std::size_t(mesh.dimension)),
      baseline_(baseline),
      order_(spread_copy(order, team.builders)),
      new_numbers_(new_numbers_in(order, team.builders)),
      points_(order.size() * dimension_),
      volume_weights_(order.size()),
      gradient_(order.size() * dimension_) {
  if (order.empty()) {
    list_loops(mesh, edges, faces, team);
    return;
  }
  const auto renumbered = [&](std::span<const Index> table) {
    Array<Index> copy = spread_copy(table, team.builders);
    renumber_nodes(copy, new_numbers_, team.builders, faces.base);
    return copy;
  };
  OwnedCells cells{mesh.dimension, {}, {}};
  for (const Section& section : mesh.sections())
    cells.cells_of(section.shape) = renumbered(section.nodes);
  const Array<Index> face_nodes = renumbered(faces.nodes);
  list_loops(cells, renumbered(edges), {mesh.dimension, face_nodes, faces.width, faces.base}, team);
}

void AdjointPlan::list_loops(const MeshView& mesh, std::span<const Index> edges,
                             const FaceRows& faces, Team team) {
  for (AdjointItems& items :
       list_adjoint_items(mesh, node_count_, edges, faces, baseline_ == nullptr, team.builders))
    loops_.push_back({std::move(items)});
  for (auto& [items, table, owner] : loops_) {
    table = {items.size(), items.nodes, items.nodes, items.corners(), node_count_};
    if (team.parts > 1) owner = std::make_unique<Owner>(table, team);
  }
}

void AdjointPlan::apply(const double* points, const AdjointWeights& weights, double* gradient,
                        int threads) const {
  if (order_.empty()) return run_loops(points, weights, gradient, threads);
  copy_rows_in_order(points, dimension_, order_, points_.data(), threads);
  AdjointWeights in_order = weights;
  if (weights.volumes != nullptr) {
    copy_rows_in_order(weights.volumes, 1, order_, volume_weights_.data(), threads);
    in_order.volumes = volume_weights_.data();
  }
  run_loops(points_.data(), in_order, gradient_.data(), threads);
  copy_rows_in_order(gradient_.data(), dimension_, new_numbers_, gradient, threads);
}

void AdjointPlan::run_loops(const double* points, const AdjointWeights& weights, double* gradient,
                            int threads) const {
  parallel_ranges(node_count_ * dimension_, threads,
                  [&](Range part) { std::fill_n(gradient + part.begin, part.size(), 0.0); });
  for (const Loop& loop : loops_) {
    run({loop.items, points, weights, gradient, [&](const ItemJob& job) {
           threads > 1 && loop.owner ? loop.owner->visit_items(job, threads)
                                     : visit_in_order(loop.table, job);
         }});
  }
}

void AdjointPlan::run(const AdjointPass& pass) const {
  switch (pass.items.kind) {
    case AdjointItems::Kind::rings:
      return run_formula<RingAdjoint>(pass);
    case AdjointItems::Kind::gaps:
      return run_formula<GapAdjoint>(pass);
    case AdjointItems::Kind::faces:
      if (pass.weights.corners == nullptr) return;
      return run_by_shape<BoundaryAdjoint, Shape::line, Shape::triangle, Shape::quad>(pass);
    case AdjointItems::Kind::cells:
      if (baseline_ != nullptr) return baseline_(pass);
      return run_by_shape<ProposedAdjoint, Shape::triangle, Shape::quad, Shape::pyramid,
                          Shape::prism, Shape::hexahedron>(pass);
  }
}

ScatterFacts AdjointPlan::facts() const {
  ScatterFacts facts{.barriers = (order_.empty() ? 1 : 4) + loops_.size(), .imbalance = 0};
  facts.bytes = bytes_of(order_, new_numbers_, points_, volume_weights_, gradient_);
  double additions = 0;
  for (const auto& [items, table, owner] : loops_) {
    const ScatterFacts own = owner ? owner->facts() : ScatterFacts{};
    facts.bytes += own.bytes + bytes_of(items.nodes, items.weights);
    facts.imbalance += own.imbalance * double(items.nodes.size());
    additions += double(items.nodes.size());
  }
  facts.imbalance /= additions;
  return facts;
}

const AdjointItems* AdjointPlan::first_list(AdjointItems::Kind kind) const {
  for (const Loop& loop : loops_) {
    if (loop.items.kind == kind) return &loop.items;
  }
  return nullptr;
}

}  // namespace edgemetrics
