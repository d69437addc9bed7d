#include "scatter/fastest.hpp"

#include "base/memory.hpp"
#include "base/simulated_team.hpp"
#include "edgemetrics/errors.hpp"

namespace edgemetrics {

Fastest::Fastest(const Connectivity& table, Team team, double (*free_bytes)())
    : table_(table), team_(team), free_bytes_(free_bytes) {
  candidates_.push_back({team.parts == 1 ? Strategy::serial : Strategy::owner});
  candidates_.front().plan = plan_strategy(candidates_.front().strategy, table, team).plan;
  if (!can_number_slots(table)) return;
  if (team.parts > 1) candidates_.push_back({Strategy::gather});
  // `pull` evaluates an item once for each of its nodes.
  constexpr std::size_t most_nodes_worth_pulling = 8;
  if (table.targets_per_item <= most_nodes_worth_pulling) candidates_.push_back({Strategy::pull});
}

double Fastest::memory_left() { return available_memory(); }

MemoryGuess Fastest::guess_memory(const LoopSize& loop) {
  const MemoryGuess gather = edgemetrics::guess_memory(Strategy::gather, loop);
  return {edgemetrics::guess_memory(Strategy::pull, loop).plan,
          loop.threads == 1 ? 0 : gather.plan + gather.scratch};
}

/// Declines if that would take over half of the memory that is left, which the solver may yet need.
bool Fastest::try_to_prepare(Candidate& candidate, int threads) const {
  const auto slots = double(table_.targets.size()), items = double(table_.item_count);
  const MemoryGuess guess = edgemetrics::guess_memory(
      candidate.strategy, {items, double(table_.target_count), slots, slots, true, 1, 0,
                           items * double(widths_.per_item * sizeof(double)), team_.parts, false});
  const double needed = (candidate.plan ? 0 : guess.plan) +
                        (guess.scratch > double(candidate.scratch_bytes) ? guess.scratch : 0);
  if (&candidate != candidates_.data() && needed > 0 && needed > free_bytes_() / 2) return false;
  try {
    if (!candidate.plan)
      candidate.plan = plan_strategy(candidate.strategy, table_, {team_.parts, threads}).plan;
    candidate.plan->reserve(widths_, threads);
  } catch (const std::bad_alloc&) {
    if (&candidate == candidates_.data()) throw;
    candidate.scratch_bytes = 0;
    return false;
  }
  candidate.scratch_bytes =
      std::max(candidate.scratch_bytes, candidate.plan->scratch_bytes(widths_));
  return true;
}

Fastest::KnownKernel& Fastest::kernel_of(const Job& job, int threads) const {
  const std::array<std::uintptr_t, 3> key{job.identity(), widths_.per_target, widths_.per_item};
  if (const auto known = kernels_.find(key); known != kernels_.end()) {
    // A trial that was left alone has lost its plans, and they may no longer fit.
    Candidate& next = candidates_[known->second.trial.next()];
    const bool is_ready = next.plan && next.plan->scratch_bytes(widths_) <= next.scratch_bytes;
    if (is_ready || try_to_prepare(next, threads)) return known->second;
    kernels_.erase(known);
  }
  std::vector<std::size_t> ways;
  for (std::size_t way = 0; way < candidates_.size(); ++way) {
    if (try_to_prepare(candidates_[way], threads)) ways.push_back(way);
  }
  return kernels_.emplace(key, KnownKernel{Trial(ways), widths_}).first->second;
}

void Fastest::run(const Job& job, int threads) const {
  KnownKernel& kernel = kernel_of(job, threads);
  kernel.last_call = ++calls_;
  last_ = kernel.trial.next();
  trying_ = !kernel.trial.is_settled();
  StrategyPlan& plan = *candidates_[last_].plan;
  const double start = team_seconds();
  plan.run(job, threads);
  if (!job.has_failed()) kernel.trial.note(team_seconds() - start);
  // A trial's last call frees nothing, so that facts() still has the plan that ran.
  if (!trying_) free_what_no_kernel_needs(threads);
}

void Fastest::free_what_no_kernel_needs(int threads) const {
  // A solver that calls its kernels in turn comes back to each within this many calls.
  const std::size_t patience = 4 * kernels_.size();
  for (std::size_t way = 0; way < candidates_.size(); ++way) {
    Candidate& candidate = candidates_[way];
    if (!candidate.plan) continue;
    std::optional<Widths> widest;
    for (const auto& [key, kernel] : kernels_) {
      const bool is_idle = !kernel.trial.is_settled() && calls_ > kernel.last_call + patience;
      if (is_idle || !kernel.trial.may_need(way)) continue;
      if (!widest || kernel.widths.per_item > widest->per_item) widest = kernel.widths;
    }
    if (!widest) {
      candidate.plan.reset();
      candidate.scratch_bytes = 0;
    } else if (candidate.plan->scratch_bytes(*widest) < candidate.scratch_bytes) {
      candidate.scratch_bytes = 0;
      candidate.plan->release_scratch();
      candidate.plan->reserve(*widest, threads);
      candidate.scratch_bytes = candidate.plan->scratch_bytes(*widest);
    }
  }
}

/// Returns the facts of the last run, with the memory of all the plans that it holds.
ScatterFacts Fastest::facts() const {
  ScatterFacts facts = candidates_[last_].plan->facts();
  facts.bytes = 0;
  for (const Candidate& candidate : candidates_)
    facts.bytes += candidate.plan ? candidate.plan->facts().bytes + candidate.scratch_bytes : 0;
  return facts;
}

}  // namespace edgemetrics
