// The gradient of a weighted sum of the metrics by the coordinates. Both algorithms get the same
// loop. The proposed one is the library's, in src/adjoint.
#include "kernels/common/quantity.hpp"

#include "adjoint/job.hpp"
#include "kernels/adjoint/counts.hpp"
#include "kernels/adjoint/reference.hpp"
#include "kernels/adjoint/traditional.hpp"
#include "kernels/common/metric_fields.hpp"
#include "kernels/common/strategies.hpp"
#include "mesh/node_order.hpp"

namespace edgemetrics {
namespace {

constexpr Input<> normal_weights{"normal weights", Per::edge, one_vector,
                                 member_of<AdjointReference, &AdjointReference::normal_weights>};
constexpr Input<> volume_weights{"volume weights", Per::node, one_value,
                                 member_of<AdjointReference, &AdjointReference::volume_weights>};
constexpr Input<> corner_weights{"corner weights", Per::boundary_corner, one_vector,
                                 member_of<AdjointReference, &AdjointReference::corner_weights>};
constexpr Output<> coordinate_gradient{"coordinate gradient", Per::node, one_vector};

constexpr AdjointPlan::CellLoop traditional_cells =
    run_by_shape<TraditionalAdjoint, Shape::triangle, Shape::quad, Shape::tetrahedron,
                 Shape::pyramid, Shape::prism, Shape::hexahedron>;

class AdjointKernel final : public Kernel {
 public:
  AdjointKernel(const Setup& setup, AdjointPlan::CellLoop cells)
      : threads_(setup.resources.threads), plan_(plan_for(setup, cells)) {}

  void apply(const Arrays& arrays) const override {
    const AdjointWeights weights{arrays[normal_weights].data(), arrays[volume_weights].data(),
                                 arrays[corner_weights].data()};
    plan_.apply(arrays[input::points].data(), weights, arrays[coordinate_gradient].data(),
                threads_);
  }

  PlanFacts facts() const override {
    const ScatterFacts facts = plan_.facts();
    return {threads_,        facts.bytes,  0, threads_ > 1 ? facts.barriers : 0,
            facts.imbalance, ring_counts()};
  }

 private:
  static AdjointPlan plan_for(const Setup& setup, AdjointPlan::CellLoop cells) {
    const int dimension = setup.mesh.dimension;
    const std::size_t width = mixed_face_width(dimension);
    const Array<Index> faces = rows_of(setup.topology.boundary, dimension, width);
    const Array<Index> order = numbering_is_local(setup.topology)
                                   ? Array<Index>()
                                   : hilbert_order(setup.mesh, setup.resources.builders);
    return {setup.mesh,
            setup.mesh.node_count(),
            setup.topology.edges,
            {dimension, faces, width},
            order,
            {setup.resources.threads, setup.resources.builders},
            cells};
  }

  /// Counts the polygons, their nodes and the gaps.
  RingCounts ring_counts() const {
    RingCounts counts;
    if (const AdjointItems* gaps = plan_.first_list(AdjointItems::Kind::gaps))
      counts.closing_terms = double(gaps->size());
    if (const AdjointItems* rings = plan_.first_list(AdjointItems::Kind::rings)) {
      counts.leads = double(rings->size());
      for (std::size_t first = 0; first < rings->nodes.size(); first += rings->corners())
        RingAdjoint::with_length(&rings->nodes[first],
                                 [&](int length) { counts.simplex_terms += length; });
    }
    return counts;
  }

  int threads_;
  AdjointPlan plan_;
};

/// Without `cells` it is the library's algorithm, which takes tetrahedra by rings.
template <template <Shape> class Formula>
Variant adjoint_variant(const char* name, AdjointPlan::CellLoop cells) {
  const auto count = [](const ItemCounts& counts) {
    return counts.dimension == 2 ? count_adjoint<2, Formula>(counts)
                                 : count_adjoint<3, Formula>(counts);
  };
  const auto index_bytes = [](const Variant& /*variant*/, const MeshSize& size,
                              const PlanFacts* /*plan*/) {
    return sizeof(Index) * (size.corners + size.cell_edges);
  };
  const auto guess_memory = [=](const Variant& variant, const MeshSize& size, int /*threads*/) {
    const double tables = index_bytes(variant, size, nullptr);
    // A scattered numbering takes copies of the nodes' arrays, and while planning of the cells.
    const double scattered = size.widest_edge >= size.nodes ? 1 : 0;
    const double copies = scattered * 16 * (size.dimension + 1) * size.nodes;
    const double lookup =
        12 * size.edges + scattered * sizeof(Index) * (size.corners + 2 * size.edges);
    if (cells != nullptr || size.dimension != 3)
      return KernelMemory{.plan = tables + copies, .while_planning = lookup};
    // Rings take somewhat more than their cells, and are listed in parts before they are joined.
    return KernelMemory{.plan = 1.2 * tables + copies,
                        .while_planning = lookup + size.upper_star_bytes() + 1.2 * tables};
  };
  return {
      .algorithm = {.name = name,
                    .inputs = {&input::points, &normal_weights, &volume_weights, &corner_weights},
                    .items = Items::cell_to_nodes,
                    .count_operations = count,
                    .index_bytes = index_bytes},
      .form = Form::strategy,
      .make_kernel =
          [cells](const Setup& setup) { return std::make_unique<AdjointKernel>(setup, cells); },
      .guess_memory = guess_memory};
}

class Adjoint final : public Quantity {
 public:
  Adjoint()
      : Quantity({.name = "adjoint",
                  .outputs = {&coordinate_gradient},
                  .baselines = {"adjoint/traditional/serial"}}) {}

  std::vector<Variant> variants() const override {
    std::vector<Variant> all;
    for (const Variant& variant :
         {adjoint_variant<TraditionalAdjoint>("traditional", traditional_cells),
          adjoint_variant<ProposedAdjoint>("proposed", nullptr)}) {
      for (const Strategy strategy : {Strategy::serial, Strategy::owner})
        all.push_back(under(library_strategy(strategy), variant));
    }
    return all;
  }

  void build_reference(const Problem& problem) const override { problem.get<AdjointReference>(); }

  std::vector<Check> check(const Problem& problem, const Outcome& outcome) const override {
    return problem.get<AdjointReference>().compare(outcome.arrays[coordinate_gradient].data(),
                                                   problem.threads());
  }
};

const AddQuantity<Adjoint> added_adjoint(Rank::moving_grid);

}  // namespace
}  // namespace edgemetrics
