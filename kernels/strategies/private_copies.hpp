#pragma once

#include "base/memory.hpp"
#include "kernels/strategies/strategy.hpp"

namespace edgemetrics {

/// Each thread adds to its own copy of the output and a reduction follows, as in Kokkos's
/// ScatterView. A copy spans only the targets that its thread reaches, the first thread uses the
/// output itself, and the reduction clears the copies for the next call.
class PrivateCopies {
 public:
  static constexpr const char* name = "private";

  PrivateCopies(const Connectivity& table, const Resources& resources)
      : table_(table), threads_(resources.threads), reach_(threads_), copies_(threads_) {
    run_parts(threads_, resources.builders, [&](int part) {
      const auto targets = table.targets_of(share(table.item_count, part, threads_));
      if (part == 0 || targets.empty()) return;
      const auto extremes = std::minmax_element(targets.begin(), targets.end());
      reach_[part] = {*extremes.first, std::size_t(*extremes.second) + 1};
    });
    if (resources.facts_only) return;
    if (double(facts().bytes) > resources.memory_limit) {
      throw TooLarge("the private copies need " + readable_bytes(double(facts().bytes)) + ", but " +
                     readable_bytes(resources.memory_limit) + " is available");
    }
    run_parts(threads_, resources.builders,
              [&](int part) { copies_[part].assign(reach_[part].size() * table.width, 0.0); });
  }

  template <class Loop>
  void scatter(const Inputs<>& in, double* out) const {
    run_phases(2, threads_, threads_, [&](std::size_t phase, int part) {
      if (phase == 1) return reduce(share(table_.target_count, part, threads_), Loop::width, out);
      const Range items = share(table_.item_count, part, threads_);
      visit_rows<Loop>(table_, {&items, 1}, in,
                       AddToCopy{{part == 0 ? out : copies_[part].data()}, reach_[part].begin});
    });
  }

  PlanFacts facts() const {
    PlanFacts facts{.barriers = 2, .imbalance = even_imbalance(table_.item_count, threads_)};
    for (const Range reach : reach_) facts.bytes += reach.size() * table_.width * sizeof(double);
    return facts;
  }

 private:
  struct AddToCopy {
    PlainAdd add;
    std::size_t first_target;

    template <class Value>
    void operator()(std::size_t target, const Value& value) const {
      add(target - first_target, value);
    }
    /// Only for prefetching: the rows ahead may be the next thread's.
    const double* sum_of(std::size_t target, std::size_t width) const {
      return add.sum_of(std::max(target, first_target) - first_target, width);
    }
  };

  /// Works through short stretches, so that the output stays in cache while every copy is added.
  void reduce(Range targets, std::size_t width, double* out) const {
    constexpr std::size_t stretch = 4096;
    with_best_instructions([&] {
      for (std::size_t start = targets.begin; start < targets.end; start += stretch) {
        for (int part = 1; part < threads_; ++part) {
          const std::size_t begin = std::max(start, reach_[part].begin) * width;
          const std::size_t end =
              std::min({start + stretch, targets.end, reach_[part].end}) * width;
          double* const copy = copies_[part].data();
          const std::size_t offset = reach_[part].begin * width;
          for (std::size_t i = begin; i < end; ++i) out[i] += std::exchange(copy[i - offset], 0.0);
        }
      }
    });
  }

  Connectivity table_;
  int threads_;
  std::vector<Range> reach_;
  mutable std::vector<Array<double>> copies_;
};

}  // namespace edgemetrics
