#pragma once

#include "base/instruction_set.hpp"
#include "kernels/adjoint/adjoint_plan.hpp"
#include "kernels/adjoint/formulas.hpp"

namespace edgemetrics {

/// For `serial` and `owner` alone. Both run the same instructions, and so give the same bits.
template <class Formula>
class AdjointJob final : public Job {
 public:
  AdjointJob(const AdjointPlan::Items& items, const double* points, const AdjointWeights& weights,
             double* gradient)
      : items_(items),
        points_(points),
        gradient_(gradient),
        of_results_(items.are_faces ? weights.corners : weights.normals),
        of_volumes_(weights.volumes) {}

  void visit(const Batch& batch) const override {
    with_best_set([&]<class Set>(Set /*set*/) {
      Set::run([&] { AdjointJob(*this).visit_runs<Set::wide>(batch); });
    });
  }

  void merge(double* /*copy*/, Range /*targets*/) const override { std::terminate(); }
  void collect(const Store& /*store*/, Range /*targets*/) const override { std::terminate(); }
  void pull(const Stars& /*stars*/, Range /*groups*/) const override { std::terminate(); }
  std::uintptr_t identity() const override { return 0; }

 private:
  static constexpr int D = Formula::dimension;
  static constexpr std::size_t corners = Formula::corners, results = Formula::results;

  /// Weights that are not given all lie in one row of zeros.
  struct Weights {
    static constexpr std::array<double, 3> zeros{};
    const double* values;
    Index mask;

    explicit Weights(const double* given)
        : values(given == nullptr ? zeros.data() : given),
          mask(given == nullptr ? 0 : ~AdjointPlan::Items::reversed) {}
    const double* row(Index number, std::size_t width) const {
      return values + (number & mask) * width;
    }
  };

  template <bool Wide>
  struct Item {
    const AdjointJob& job;
    const Index *nodes, *weights;

    Lanes<D, 1, Wide> point(int corner) const {
      return Lanes<D, 1, Wide>::load_exactly(job.points_ + std::size_t{nodes[corner]} * D);
    }
    Lanes<D, 1, Wide> weight(int result, double scale) const {
      return Lanes<D, 1, Wide>::load_exactly(job.of_results_.row(weights[result], D)) *
             (alternating_signs[weights[result] >> 31] * scale);
    }
    double volume_weight(int corner) const { return *job.of_volumes_.row(nodes[corner], 1); }
  };

  /// On tetrahedra in Hilbert order the weights gain 1.7, and the nodes a further 1.2. The first
  /// corner is left out, since its neighbours in the list mostly have it too. GCC drops a call that
  /// only prefetches, and so a lambda too.
  [[gnu::always_inline]] void prefetch(const Index* nodes, const Index* weights,
                                       std::size_t row) const {
#pragma GCC unroll 12
    for (std::size_t i = 0; i < results; ++i) {
      const double* const weight = of_results_.row(weights[row * results + i], D);
      __builtin_prefetch(weight);
      __builtin_prefetch(weight + D - 1);
    }
#pragma GCC unroll 8
    for (std::size_t i = 1; i < corners; ++i) {
      const Index node = nodes[row * corners + i];
      __builtin_prefetch(points_ + std::size_t{node} * D + 1);
      __builtin_prefetch(gradient_ + std::size_t{node} * D + 1);
      __builtin_prefetch(of_volumes_.row(node, 1));
    }
  }

  template <bool Wide>
  void visit_runs(const Batch& batch) const {
    constexpr std::size_t lookahead = 16;
    const Index *const nodes = items_.nodes.data(), *const weights = items_.weights.data();
    const Range owned = batch.owned;
    const std::size_t last = items_.table.item_count - 1;
    std::array<double, corners * D> sink{};
    for (const Range run : batch.runs) {
      for (std::size_t row = run.begin; row < run.end; ++row) {
        prefetch(nodes, weights, std::min(row + lookahead, last));
        const auto terms =
            Formula::gradient(Item<Wide>{*this, nodes + row * corners, weights + row * results});
        unrolled<corners>([&](std::size_t i) {
          const std::size_t node = nodes[row * corners + i];
          terms[i].add_to(owned.holds(node) ? gradient_ + node * D : &sink[i * D]);
        });
      }
    }
  }

  const AdjointPlan::Items& items_;
  const double* points_;
  double* gradient_;
  Weights of_results_, of_volumes_;
};

template <template <Shape> class CellFormula>
void AdjointPlan::apply_with(const double* points, const AdjointWeights& weights, double* gradient,
                             int threads) const {
  parallel_ranges(node_count_ * std::size_t(dimension_), threads,
                  [&](Range part) { std::fill_n(gradient + part.begin, part.size(), 0.0); });
  for (const Items& items : lists_) {
    if (items.are_faces && weights.corners == nullptr) continue;
    const auto run = [&](const Job& job) {
      threads > 1 && items.owner ? items.owner->run(job, threads)
                                 : Serial(items.table, {}).run(job, 1);
    };
    with_shape(items.shape, [&](auto known) {
      constexpr Shape S = decltype(known)::value;
      constexpr int dimension = table_of(S).dimension;
      if constexpr (dimension <= 2) {
        if (items.are_faces)
          return run(AdjointJob<BoundaryAdjoint<S>>(items, points, weights, gradient));
      }
      if constexpr (dimension == 2 || dimension == 3)
        run(AdjointJob<CellFormula<S>>(items, points, weights, gradient));
    });
  }
}

}  // namespace edgemetrics
