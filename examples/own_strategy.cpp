// Your own scatter strategy in the benchmark suite. This one adds border-atomic to every loop:
//
//   cmake --preset release -DEDGEMETRICS_EXTRA_SOURCES=examples/own_strategy.cpp
//   cmake --build --preset release
//   build/release/bin/edgemetrics bench --mesh cube:64 --filter 'atomic|owner'
//
// Keep everything in an unnamed namespace, because the file is compiled once for each instruction
// set. docs/howto-own.md has the rest.
#include "kernels/common/own_strategy.hpp"

namespace {

using namespace edgemetrics;

// Each thread takes an equal range of the items, which are edges or cells. Only the items that
// reach a target of two threads add atomically.
class BorderAtomic final : public StrategyPlan {
 public:
  // The set-up. It is timed, and reported beside the kernel's time.
  BorderAtomic(const Connectivity& table, Team team) : table_(table), parts_(team.parts) {
    constexpr int nobody = -1, several = -2;
    std::vector<int> reached_by(table.target_count, nobody);
    for (int part = 0; part < team.parts; ++part) {
      for (const Index target : table.targets_of(share(table.item_count, part, team.parts))) {
        int& reached = reached_by[target];
        reached = reached == nobody || reached == part ? part : several;
      }
    }
    run_parts(team.parts, team.builders, [&](int part) {
      const Range items = share(table.item_count, part, team.parts);
      for (std::size_t item = items.begin; item < items.end; ++item) {
        const bool on_border =
            std::ranges::any_of(table.targets_of({item, item + 1}),
                                [&](Index target) { return reached_by[target] == several; });
        std::vector<Range>& runs = on_border ? parts_[part].border : parts_[part].interior;
        if (runs.empty() || runs.back().end != item) runs.push_back({item, item});
        ++runs.back().end;
      }
    });
  }

  // One call. The job evaluates the items of each task, and adds in the way that the task says.
  void run(const Job& job, int threads) const override {
    run_parts(int(parts_.size()), threads, [&](int part) {
      job.visit(table_.task(parts_[part].interior, Writing::plain));
      job.visit(table_.task(parts_[part].border, Writing::atomic));
    });
  }

  // What the record says of the plan.
  ScatterFacts facts() const override {
    ScatterFacts facts{.barriers = 1,
                       .imbalance = even_imbalance(table_.item_count, int(parts_.size()))};
    for (const Part& part : parts_) facts.bytes += bytes_of(part.interior, part.border);
    return facts;
  }

 private:
  struct Part {
    std::vector<Range> interior, border;  // runs of consecutive items
  };

  Connectivity table_;
  std::vector<Part> parts_;
};

const AddStrategy<BorderAtomic> added("border-atomic");

}  // namespace
