#include "scatter/engine.hpp"

#include <atomic>
#include <exception>

#include "base/arguments.hpp"
#include "base/runtimes.hpp"

namespace edgemetrics::scatter::detail {
namespace {

void check_arguments(std::span<const Argument> arguments, const Connectivity& table) {
  const auto named = [&](const Argument& argument) {
    return message(argument.name, "<", argument.width, "> (the kernel's argument ",
                   &argument - arguments.data() + 1, ")");
  };
  for (const Argument& argument : arguments) {
    const std::size_t rows = argument.per_node ? table.target_count : table.item_count;
    if (argument.values.size() != rows * argument.width) {
      throw InvalidArgument(message(named(argument), " holds ", argument.values.size(),
                                    " values, but ", rows, argument.per_node ? " nodes" : " items",
                                    " need ", rows * argument.width));
    }
  }
  for (const Argument& output : arguments) {
    for (const Argument& other : arguments) {
      if (output.written && &other != &output && overlap(output.values, other.values))
        throw InvalidArgument(message("the output ", named(output), " overlaps ", named(other)));
    }
  }
}

/// Keeps a kernel's first exception and skips the rest of the work, so that the strategy's
/// traversal always runs to its end.
class GuardedJob final : public Job {
 public:
  explicit GuardedJob(const Job& job) : job_(job) {}

  void visit(const Batch& batch) const override {
    try {
      if (!failed_) job_.visit(batch);
    } catch (...) {
      if (!failed_.exchange(true)) failure_ = std::current_exception();
    }
  }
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
  require_runtimes_in_harmony();
  require_items(node_count, items, nodes_per_item, "item");
  const std::size_t count = IndexReader::size_of(items) / nodes_per_item;

  State& state = *state_;
  state.asked_threads = stays_serial(options.strategy, count) ? 1 : options.threads;
  const Team team{state.asked_threads == 0 ? default_threads() : state.asked_threads,
                  whole_team_or_one(state.asked_threads)};
  IndexReader{node_count, Index(options.index_base), team.builders}.append_zero_based(
      items, nodes_per_item, "item", state.items);
  for (std::size_t i = nodes_per_item; i < state.items.size() && state.first_nodes_rise;
       i += nodes_per_item)
    state.first_nodes_rise = state.items[i - nodes_per_item] <= state.items[i];
  state.table = {count, state.items, state.items, nodes_per_item, node_count};
  state.chosen = plan_strategy(options.strategy, state.table, team);
  state.may_run_serially = options.strategy == Strategy::automatic ||
                           options.strategy == Strategy::serial ||
                           options.strategy == Strategy::owner;
  // It was built for one thread, and a larger default later cannot change that.
  if (state.chosen.strategy == Strategy::serial) state.asked_threads = 1;
}

Engine::Engine(Engine&& other) noexcept = default;
Engine& Engine::operator=(Engine&& other) noexcept = default;
Engine::~Engine() = default;

Strategy Engine::strategy() const { return state_->chosen.strategy; }
std::size_t Engine::item_count() const { return state_->table.item_count; }
bool Engine::first_nodes_rise() const { return state_->first_nodes_rise; }

void Engine::run(const Job& job, Widths widths, std::span<const Argument> arguments) const {
  State& state = *state_;
  check_arguments(arguments, state.table);
  const int threads = whole_team_or_one(state.asked_threads);
  if (threads == 1 && state.may_run_serially) return Serial(state.table, {}).run(job, 1);

  const std::lock_guard<std::mutex> turn(state.turn);
  state.chosen.plan->reserve(widths, threads);
  const GuardedJob guarded(job);
  state.chosen.plan->run(guarded, threads);
  guarded.rethrow();
}

}  // namespace edgemetrics::scatter::detail
