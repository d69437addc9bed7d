#pragma once

#include "kernels/strategies/strategy.hpp"

namespace edgemetrics {

/// Each thread owns a range of targets and gathers into it from every item that reaches it. An item
/// on the border between threads is evaluated by each, so nothing is shared. Every target receives
/// its values in item order, which gives the same bits at any thread count.
class Owner {
 public:
  static constexpr const char* name = "owner";

  Owner(const Connectivity& table, const Resources& resources);

  template <class Loop>
  void scatter(const Inputs<>& in, double* out) const {
    run_parts(int(parts_.size()), int(parts_.size()), [&](int part) {
      visit_rows<Loop>(table_, parts_[part].items, in, AddIfOwned{{out}, parts_[part].targets});
    });
  }

  PlanFacts facts() const;

 private:
  struct Part {
    Range targets;
    std::vector<Range> items;
  };

  struct AddIfOwned {
    PlainAdd add;
    Range owned;

    template <class Value>
    void operator()(std::size_t target, const Value& value) const {
      if (target - owned.begin < owned.size()) add(target, value);
    }
    /// Another thread's line must not be taken from it.
    const double* sum_of(std::size_t target, std::size_t width) const {
      return add.sum_of(target - owned.begin < owned.size() ? target : owned.begin, width);
    }
  };

  Connectivity table_;
  std::vector<Part> parts_;
};

}  // namespace edgemetrics
