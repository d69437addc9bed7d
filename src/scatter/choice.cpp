#include "scatter/choice.hpp"

#include "base/message.hpp"
#include "edgemetrics/errors.hpp"
#include "scatter/atomic.hpp"
#include "scatter/block_coloring.hpp"
#include "scatter/coloring.hpp"
#include "scatter/fastest.hpp"
#include "scatter/gather.hpp"
#include "scatter/gather_or_pull.hpp"
#include "scatter/owner.hpp"
#include "scatter/private_copies.hpp"
#include "scatter/pull.hpp"

namespace edgemetrics {
namespace {

/// Fewer are done before a team has started.
constexpr std::size_t least_items_for_a_team = 4096;

/// Up to here, owner's repeated items cost less than gather's store.
constexpr double most_owner_imbalance = 1.3;

template <Strategy Name, class Plan>
ChosenPlan plan_as(const Connectivity& table, Team team) {
  return {Name, std::make_unique<Plan>(table, team)};
}

/// Chooses among the strategies that give the serial loop's bits.
ChosenPlan plan_automatically(const Connectivity& table, Team team) {
  if (team.parts == 1) return plan_as<Strategy::serial, Serial>(table, team);
  ChosenPlan owner = plan_as<Strategy::owner, Owner>(table, team);
  if (owner.plan->facts().imbalance <= most_owner_imbalance || !can_number_slots(table))
    return owner;
  owner.plan.reset();
  return plan_as<Strategy::gather, GatherOrPull>(table, team);
}

/// Items that span two threads' targets are evaluated twice, and are few if each spans little.
MemoryGuess guess_automatically(const LoopSize& loop) {
  const bool few_borders = 1 + (loop.threads - 1) * loop.reach <= most_owner_imbalance;
  return few_borders ? Owner::guess_memory(loop) : Gather::guess_memory(loop);
}

struct Entry {
  const char* name;
  const char* suite_name;
  ChosenPlan (*plan)(const Connectivity&, Team);
  MemoryGuess (*guess_memory)(const LoopSize&);
};

template <Strategy Name, class Plan>
constexpr Entry entry(const char* name, const char* suite_name = nullptr) {
  return {name, suite_name == nullptr ? name : suite_name, plan_as<Name, Plan>, Plan::guess_memory};
}

// They stand in the order of the enumeration.
constexpr std::array<Entry, scatter::strategies.size()> entries{{
    {"automatic", "automatic", plan_automatically, guess_automatically},
    entry<Strategy::serial, Serial>("serial"),
    entry<Strategy::atomic, Atomic>("atomic"),
    entry<Strategy::coloring, Coloring>("coloring"),
    entry<Strategy::block_coloring, BlockColoring>("block_coloring", "block-coloring"),
    entry<Strategy::owner, Owner>("owner"),
    entry<Strategy::private_copies, PrivateCopies>("private_copies", "private"),
    entry<Strategy::gather, Gather>("gather"),
    entry<Strategy::pull, Pull>("pull"),
    entry<Strategy::fastest, Fastest>("fastest"),
}};

[[noreturn]] void refuse_strategy(const std::string& given) {
  std::string choices;
  for (const Entry& entry : entries) choices += message(choices.empty() ? "" : ", ", entry.name);
  throw InvalidArgument(message("strategy ", given, " is none of ", choices));
}

const Entry& entry_of(Strategy strategy) {
  if (std::size_t(strategy) < entries.size()) return entries[std::size_t(strategy)];
  refuse_strategy(std::to_string(int(strategy)));
}

}  // namespace

const char* scatter::name_of(Strategy strategy) { return entry_of(strategy).name; }

const char* suite_name_of(Strategy strategy) { return entry_of(strategy).suite_name; }

Strategy strategy_named(std::string_view name) {
  for (const Strategy strategy : scatter::strategies) {
    if (name == name_of(strategy) || name == suite_name_of(strategy)) return strategy;
  }
  refuse_strategy(message("'", name, "'"));
}

MemoryGuess guess_memory(Strategy strategy, const LoopSize& loop) {
  return entry_of(strategy).guess_memory(loop);
}

bool chooses_another(Strategy strategy) {
  return strategy == Strategy::automatic || strategy == Strategy::fastest;
}

bool stays_serial(Strategy strategy, std::size_t items) {
  return strategy == Strategy::serial || items == 0 ||
         (chooses_another(strategy) && items < least_items_for_a_team);
}

ChosenPlan plan_strategy(Strategy strategy, const Connectivity& table, Team team) {
  const Entry& entry = entry_of(strategy);
  if (stays_serial(strategy, table.item_count))
    return {chooses_another(strategy) ? Strategy::serial : strategy,
            std::make_unique<Serial>(table, team)};
  return entry.plan(table, team);
}

}  // namespace edgemetrics
