#pragma once

#include "adjoint/adjoint_plan.hpp"
#include "adjoint/formulas.hpp"
#include "base/instruction_set.hpp"

namespace edgemetrics {

/// The adjoint runs under `serial` and `owner` alone. Both run the same instructions, and so give
/// the same bits.
template <class Formula>
class AdjointJob final : public ItemJob {
 public:
  explicit AdjointJob(const AdjointPass& pass)
      : items_(pass.items),
        points_(pass.points),
        gradient_(pass.gradient),
        of_results_(items_.kind == AdjointItems::Kind::faces ? pass.weights.corners
                                                             : pass.weights.normals),
        of_volumes_(pass.weights.volumes) {}

  void visit(const Task& task) const override {
    with_best_set([&]<class Set>(Set /*set*/) {
      Set::run([&] { AdjointJob(*this).visit_runs<Set::wide>(task); });
    });
  }

 private:
  static constexpr int D = Formula::dimension;
  static constexpr std::size_t corners = Formula::corners, results = Formula::results;
  static constexpr bool over_rings = std::is_same_v<Formula, RingAdjoint>;

  /// Weights that are not given all lie in one row of zeros.
  struct Weights {
    static constexpr std::array<double, 3> zeros{};
    const double* values;
    Index mask;

    explicit Weights(const double* given)
        : values(given == nullptr ? zeros.data() : given),
          mask(given == nullptr ? 0 : ~AdjointItems::reversed) {}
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
  /// corner is left out, since its neighbours in the list mostly have it too. So are a ring's
  /// nodes, which are the far ends of other edges. GCC drops a call that only prefetches, and so a
  /// lambda too.
  [[gnu::always_inline]] void prefetch(const Index* nodes, const Index* weights,
                                       std::size_t row) const {
#pragma GCC unroll 12
    for (std::size_t i = 0; i < results; ++i) {
      const double* const weight = of_results_.row(weights[row * results + i], D);
      __builtin_prefetch(weight);
      __builtin_prefetch(weight + D - 1);
    }
#pragma GCC unroll 8
    for (std::size_t i = 1; i < (over_rings ? 2 : corners); ++i) {
      const Index node = nodes[row * corners + i];
      __builtin_prefetch(points_ + std::size_t{node} * D + 1);
      __builtin_prefetch(gradient_ + std::size_t{node} * D + 1);
      __builtin_prefetch(of_volumes_.row(node, 1));
    }
  }

  template <bool Wide>
  void visit_runs(const Task& task) const {
    // Rings are sorted within groups, and to look past a whole group gains 1.14.
    constexpr std::size_t lookahead = over_rings ? 256 : 16;
    const Index *const nodes = items_.nodes.data(), *const weights = items_.weights.data();
    const Range owned = task.owned;
    const std::size_t last = items_.size() - 1;
    std::array<double, corners * D> sink{};
    for (const Range run : task.runs) {
      for (std::size_t row = run.begin; row < run.end; ++row) {
        prefetch(nodes, weights, std::min(row + lookahead, last));
        const Item<Wide> item{*this, nodes + row * corners, weights + row * results};
        const auto add = [&]<class Term, std::size_t Count>(const std::array<Term, Count>& terms) {
          unrolled<Count>([&](std::size_t i) {
            const std::size_t node = item.nodes[over_rings ? 2 + i : i];
            terms[i].add_to(owned.holds(node) ? gradient_ + node * D : &sink[i * D]);
          });
        };
        if constexpr (over_rings) {
          Formula::with_length(item.nodes,
                               [&](auto length) { add(Formula::template gradient<length>(item)); });
        } else {
          add(Formula::gradient(item));
        }
      }
    }
  }

  const AdjointItems& items_;
  const double* points_;
  double* gradient_;
  Weights of_results_, of_volumes_;
};

template <class Formula>
void run_formula(const AdjointPass& pass) {
  pass.run(AdjointJob<Formula>(pass));
}

template <template <Shape> class Formula, Shape... Shapes>
void run_by_shape(const AdjointPass& pass) {
  ((pass.items.shape == Shapes ? run_formula<Formula<Shapes>>(pass) : void()), ...);
}

}  // namespace edgemetrics
