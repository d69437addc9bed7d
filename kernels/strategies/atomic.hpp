#pragma once

#include "kernels/strategies/helping.hpp"
#include "kernels/strategies/strategy.hpp"

namespace edgemetrics {

/// Each thread takes a run of items and adds atomically. No plan; the order of additions, and so
/// the last bits, vary from call to call.
class Atomic {
 public:
  static constexpr const char* name = "atomic";

  Atomic(const Connectivity& table, const Resources& resources)
      : table_(table), team_(resources.threads) {}

  template <class Loop>
  void scatter(const Inputs<>& in, double* out) const {
    team_.for_ranges(table_.item_count, [&](Range items) {
      visit_rows<Loop>(table_, {&items, 1}, in, Add<Loop::width>{out});
    });
  }

  PlanFacts facts() const {
    return {.barriers = 1, .imbalance = even_imbalance(table_.item_count, team_.threads())};
  }

 private:
  template <int Width>
  struct Add {
    double* out;

    const double* sum_of(std::size_t target, std::size_t width) const {
      return out + target * width;
    }

    template <class Value>
    void operator()(std::size_t target, const Value& value) const {
      const auto addend = value();
      for (int i = 0; i < Width; ++i) {
#pragma omp atomic update
        out[target * Width + i] += addend[i];
      }
    }
  };

  Connectivity table_;
  Helping team_;
};

}  // namespace edgemetrics
