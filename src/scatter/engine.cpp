#include "scatter/engine.hpp"

#include <atomic>
#include <exception>

#include "base/arguments.hpp"
#include "base/runtimes.hpp"

namespace edgemetrics::scatter::detail {
namespace {

void check_operands(std::span<const Operand> operands, const Connectivity& table) {
  const auto named = [&](const Operand& operand) {
    return message(operand.name, "<", operand.width, "> (the kernel's argument ",
                   &operand - operands.data() + 1, ")");
  };
  for (const Operand& operand : operands) {
    const auto require = [&](std::size_t rows, const char* things) {
      const std::size_t size = operand.bytes.size() / operand.element_bytes;
      if (size != rows * operand.width)
        throw InvalidArgument(message(named(operand), " holds ", size, " values, but ", rows,
                                      things, " need ", rows * operand.width));
    };
    if (operand.rows_for == RowsFor::nodes) require(table.target_count, " nodes");
    if (operand.rows_for == RowsFor::items) require(table.item_count, " items");
    if (operand.rows_for != RowsFor::slots) continue;
    require(operand.slots->row_count(), " rows");
    if (operand.slots->numbers().size() != table.nodes.size()) {
      throw InvalidArgument(message(named(operand), " has ", operand.slots->numbers().size(),
                                    " slots, but ", table.item_count, " items of ",
                                    table.targets_per_item, " nodes need ", table.nodes.size()));
    }
  }
  for (const Operand& output : operands) {
    for (const Operand& other : operands) {
      if (output.written && &other != &output && overlap(output.bytes, other.bytes))
        throw InvalidArgument(message("the output ", named(output), " overlaps ", named(other)));
    }
  }
}

bool is_sorted_by_first_node(std::span<const Index> items, std::size_t nodes_per_item) {
  for (std::size_t i = nodes_per_item; i < items.size(); i += nodes_per_item) {
    if (items[i - nodes_per_item] > items[i]) return false;
  }
  return true;
}

/// Keeps a kernel's first exception and skips the rest of the work, so that the strategy's
/// traversal always runs to its end.
class GuardedJob final : public Job {
 public:
  explicit GuardedJob(const Job& job) : job_(job) {}

  void visit(const Task& task) const override {
    guard([&] { job_.visit(task); });
  }
  void pull(const Stars& stars, Range groups) const override {
    guard([&] { job_.pull(stars, groups); });
  }
  std::uintptr_t identity() const override { return job_.identity(); }
  bool has_failed() const override { return failed_; }
  void merge(double* copy, Range targets) const override {
    if (!failed_) job_.merge(copy, targets);
  }
  void collect(const Store& store, Range targets) const override {
    if (!failed_) job_.collect(store, targets);
  }

  void rethrow() const {
    if (failed_) std::rethrow_exception(failure_);
  }

 private:
  void guard(Callback<> work) const {
    try {
      if (!failed_) work();
    } catch (...) {
      if (!failed_.exchange(true)) failure_ = std::current_exception();
    }
  }

  const Job& job_;
  mutable std::atomic<bool> failed_{false};
  mutable std::exception_ptr failure_;
};

}  // namespace

Engine::Engine(std::size_t node_count, const Indices& items, std::size_t nodes_per_item,
               const Options& options)
    : state_(std::make_unique<State>()) {
  require_index_base(options.index_base);
  require_threads(options.threads);
  require_unconfined_runtimes();
  require_items(node_count, items, nodes_per_item, "item");
  const std::size_t count = IndexReader::size_of(items) / nodes_per_item;

  State& state = *state_;
  state.asked_threads = stays_serial(options.strategy, count) ? 1 : options.threads;
  const Team team{state.asked_threads == 0 ? default_threads() : state.asked_threads,
                  whole_team_or_one(state.asked_threads)};
  IndexReader{node_count, Index(options.index_base), team.builders}.append_zero_based(
      items, nodes_per_item, "item", state.items);
  state.table = {count, state.items, state.items, nodes_per_item, node_count};
  state.table.first_nodes_rise = is_sorted_by_first_node(state.items, nodes_per_item);
  state.chosen = plan_strategy(options.strategy, state.table, team);
  // A run on one thread would mislead the trials of a team.
  state.may_run_serially = options.strategy == Strategy::automatic ||
                           options.strategy == Strategy::owner ||
                           state.chosen.strategy == Strategy::serial ||
                           (options.strategy == Strategy::fastest && team.parts > 1);
  // It was built for one thread, and a larger default later cannot change that.
  if (state.chosen.strategy == Strategy::serial) state.asked_threads = 1;
}

Engine::Engine(Engine&& other) noexcept = default;
Engine& Engine::operator=(Engine&& other) noexcept = default;
Engine::~Engine() = default;

Strategy Engine::strategy() const {
  return state_->chosen.strategy == Strategy::fastest && state_->ran_serially
             ? Strategy::serial
             : state_->chosen.in_use();
}
std::size_t Engine::item_count() const { return state_->table.item_count; }

void Engine::run(const Job& job, Widths widths, std::span<const Operand> operands) const {
  check_operands(operands, state_->table);
  State& state = *state_;
  const int threads = whole_team_or_one(state.asked_threads);
  const bool serially = threads == 1 && state.may_run_serially;
  if (state.ran_serially != serially) state.ran_serially = serially;
  if (serially || state.table.item_count == 0) return visit_in_order(state.table, job);

  const std::lock_guard<std::mutex> lock(state.turn);
  StrategyPlan& plan = *state.chosen.plan;
  plan.reserve(widths, threads);
  const GuardedJob guarded(job);
  plan.run(guarded, threads);
  guarded.rethrow();
}

}  // namespace edgemetrics::scatter::detail
