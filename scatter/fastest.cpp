#include "scatter/fastest.hpp"

#include <chrono>

#include "base/memory.hpp"
#include "edgemetrics/errors.hpp"

namespace edgemetrics {

Fastest::Fastest(const Connectivity& table, Team team, double (*room)())
    : table_(table), team_(team), room_(room) {
  candidates_.push_back({team.parts == 1 ? Strategy::serial : Strategy::owner});
  candidates_.front().plan = plan_strategy(candidates_.front().strategy, table, team).plan;
  if (!can_number_slots(table)) return;
  if (team.parts > 1) candidates_.push_back({Strategy::gather});
  candidates_.push_back({Strategy::pull});
}

double Fastest::memory_left() { return available_memory(); }

MemoryGuess Fastest::guess_memory(const LoopSize& loop) {
  const MemoryGuess gather = edgemetrics::guess_memory(Strategy::gather, loop);
  return {edgemetrics::guess_memory(Strategy::pull, loop).plan,
          loop.threads == 1 ? 0 : gather.plan + gather.scratch};
}

/// Unless that would take over half of the memory that is left, which the solver may yet need.
bool Fastest::readies(Candidate& candidate, int threads) const {
  const auto slots = double(table_.targets.size()), items = double(table_.item_count);
  const MemoryGuess guess = edgemetrics::guess_memory(
      candidate.strategy, {items, double(table_.target_count), slots, slots, true, 1, 0,
                           items * double(widths_.per_item * sizeof(double)), team_.parts, false});
  const double needed = (candidate.plan ? 0 : guess.plan) +
                        (guess.scratch > double(candidate.scratch_bytes) ? guess.scratch : 0);
  if (needed > 0 && needed > room_() / 2) return false;
  try {
    if (!candidate.plan)
      candidate.plan = plan_strategy(candidate.strategy, table_, {team_.parts, threads}).plan;
    candidate.plan->reserve(widths_, threads);
  } catch (const std::bad_alloc&) {
    if (&candidate == candidates_.data()) throw;
    return false;
  }
  candidate.scratch_bytes =
      std::max(candidate.scratch_bytes, candidate.plan->scratch_bytes(widths_));
  return true;
}

Trial& Fastest::trial_for(const Job& job, int threads) const {
  const std::array<std::uintptr_t, 3> key{job.identity(), widths_.per_target, widths_.per_item};
  if (const auto known = trials_.find(key); known != trials_.end()) return known->second;
  std::vector<std::size_t> ways;
  for (std::size_t way = 0; way < candidates_.size(); ++way) {
    if (readies(candidates_[way], threads)) ways.push_back(way);
  }
  return trials_.emplace(key, std::move(ways)).first->second;
}

void Fastest::run(const Job& job, int threads) const {
  Trial& trial = trial_for(job, threads);
  last_ = trial.next();
  trying_ = !trial.is_settled();
  StrategyPlan& plan = *candidates_[last_].plan;
  plan.reserve(widths_, threads);
  const auto start = std::chrono::steady_clock::now();
  plan.run(job, threads);
  if (!job.has_failed())
    trial.note(std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  // Not in the last trial, so that facts() still has the plan that ran.
  for (std::size_t way = 0; !trying_ && way < candidates_.size(); ++way) {
    if (candidates_[way].plan && std::ranges::none_of(trials_, [&](const auto& other) {
          return other.second.may_need(way);
        })) {
      candidates_[way].plan.reset();
      candidates_[way].scratch_bytes = 0;
    }
  }
}

/// Those of the last run, with the memory of all that it holds.
ScatterFacts Fastest::facts() const {
  ScatterFacts facts = candidates_[last_].plan->facts();
  facts.bytes = 0;
  for (const Candidate& candidate : candidates_)
    facts.bytes += candidate.plan ? candidate.plan->facts().bytes + candidate.scratch_bytes : 0;
  return facts;
}

}  // namespace edgemetrics
