// The volumes that the dual faces sweep while the grid moves.
#include "kernels/common/quantity.hpp"

#include <iomanip>

#include "base/message.hpp"
#include "kernels/common/jobs/formula_variants.hpp"
#include "kernels/common/jobs/ring_kernel.hpp"
#include "kernels/swept/traditional.hpp"
#include "mesh/boundary.hpp"

namespace edgemetrics {
namespace {

#include "ring/swept/formulas-inl.hpp"

/// The boundary's corners are left out.
template <int D>
Operations count_swept_by_rings(const ItemCounts& counts) {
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
    ItemCounts cells{D};
    cells.others = ring.cells;
    return each(SweptInRing{}, ring.leads + ring.simplex_terms) +
           each(SweptInTetrahedron{}, ring.closing_terms) +
           count_formula<TraditionalSwept<D>>(cells);
  }
}

class SweptByRings final : public RingKernel {
 public:
  explicit SweptByRings(const Setup& setup)
      : RingKernel(setup, false), edges_(setup.topology.edges) {}

  void apply(const Arrays& arrays) const override {
    plan_.compute_swept({arrays[input::points].data(), arrays[input::moved_points].data(),
                         edges_.data(), 0, arrays[output::swept].data()},
                        team_);
  }

 private:
  std::span<const Index> edges_;
};

/// Every variant takes the boundary's corners in the same way, after its edges.
class WithCorners final : public Kernel {
 public:
  WithCorners(std::unique_ptr<Kernel> edges, const Setup& setup)
      : edges_(std::move(edges)),
        dimension_(setup.mesh.dimension),
        faces_(setup.topology.boundary.sections(dimension_)),
        team_(edges_->facts().threads > 1 ? setup.resources.threads : 1) {}

  void apply(const Arrays& arrays) const override {
    edges_->apply(arrays);
    double* corners = arrays[output::swept_corners].data();
    for (const Section& faces : faces_) {
      compute_swept_corners(arrays[input::points].data(), arrays[input::moved_points].data(),
                            {dimension_, faces.nodes, corners_of(faces.shape)}, corners, team_);
      corners += faces.nodes.size();
    }
  }

  bool trace(const Arrays& arrays, CacheModel& cache) const override {
    return edges_->trace(arrays, cache);
  }

  PlanFacts facts() const override {
    PlanFacts facts = edges_->facts();
    if (team_ > 1) facts.barriers += std::size_t(faces_.end() - faces_.begin());
    return facts;
  }

 private:
  std::unique_ptr<Kernel> edges_;
  int dimension_;
  Sections faces_;
  int team_;
};

Variant swept_ring_variant() {
  const auto count = [](const ItemCounts& counts) {
    return counts.dimension == 2 ? count_swept_by_rings<2>(counts)
                                 : count_swept_by_rings<3>(counts);
  };
  Variant variant = ring_variant(
      {.name = "ring", .inputs = {&input::points, &input::moved_points}, .count_operations = count},
      make_kernel<SweptByRings>, false);
  variant.algorithm.index_bytes = [](const Variant& own, const MeshSize& size,
                                     const PlanFacts* plan) {
    return ring_plan_bytes(own, size, plan) + 2 * sizeof(Index) * size.edges;
  };
  variant.meshes = {};
  variant.timed = Timed::on_request;
  return variant;
}

class SweptVolumes final : public Quantity {
 public:
  SweptVolumes()
      : Quantity({.name = "swept",
                  .outputs = {&output::swept, &output::swept_corners},
                  .baselines = {"swept/traditional/serial"}}) {}

  std::vector<Variant> variants() const override {
    auto all = FormulaVariants<TraditionalSwept, 3>::under_each_strategy(Timed::on_request);
    all.push_back(swept_ring_variant());
    for (Variant& variant : all) {
      variant.make_kernel = [for_edges = variant.make_kernel](const Setup& setup) {
        return std::make_unique<WithCorners>(for_edges(setup), setup);
      };
    }
    return all;
  }

  void build_reference(const Problem& problem) const override { problem.get<SweptReference>(); }

  MemoryParts reference_memory(const MeshSize& size) const override {
    return {{"swept reference", 8 * size.edges + 40 * size.nodes}};
  }

  std::vector<Check> check(const Problem& problem, const Outcome& outcome) const override {
    const auto& reference = problem.get<SweptReference>();
    const double* const edges = outcome.arrays[output::swept].data();
    const double* const corners = outcome.arrays[output::swept_corners].data();
    return {reference.compare_edges(edges), reference.compare_corners(corners),
            reference.check_law(edges, corners)};
  }

  /// A check that could not fail would prove nothing.
  std::vector<std::string> remarks(const Problem& problem) const override {
    const Check check = problem.get<SweptReference>().check_law_of_short_cut();
    return {message("control: the short cut, normal times mean displacement, ",
                    check.passed() ? "is within rounding here" : "fails as it should",
                    "; it misses conservation by ", std::scientific, std::setprecision(1),
                    check.relative_error)};
  }
};

const AddQuantity<SweptVolumes> added_swept(Rank::moving_grid);

}  // namespace
}  // namespace edgemetrics
