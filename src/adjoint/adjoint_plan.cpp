#include "adjoint/job.hpp"

namespace edgemetrics {

AdjointPlan::AdjointPlan(const MeshView& mesh, std::size_t node_count, std::span<const Index> edges,
                         const FaceRows& faces, Team team, CellLoop baseline)
    : gradient_size_(node_count * std::size_t(mesh.dimension)), baseline_(baseline) {
  for (AdjointItems& items :
       list_adjoint_items(mesh, node_count, edges, faces, baseline == nullptr, team.builders))
    loops_.push_back({std::move(items)});
  for (auto& [items, table, owner] : loops_) {
    table = {items.size(), items.nodes, items.nodes, items.corners(), node_count};
    if (team.parts > 1) owner = std::make_unique<Owner>(table, team);
  }
}

void AdjointPlan::apply(const double* points, const AdjointWeights& weights, double* gradient,
                        int threads) const {
  parallel_ranges(gradient_size_, threads,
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
  ScatterFacts facts{.barriers = 1 + loops_.size(), .imbalance = 0};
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
