// Decides which thread computes which blocks. Each thread has a *part*: a run of blocks with an
// even share of the plan's bytes, which follow the nodes that it must load. It works from the
// front, and then steals from the back of other parts. Beside a core at half speed, a call
// takes 1.3 times as long without work stealing.
//
// Work is stolen in *spans*: one block, or all those that hand sums in the window on to each other.
#include "ring/ring_plan.hpp"

namespace edgemetrics {
namespace {

constexpr std::size_t most_spans_claimed = 64;

/// This keeps the scratch space for stolen shares to 100 MB.
constexpr std::size_t most_spare_shares = 12'000'000;

std::size_t phases_of(VolumeForm form) { return form == VolumeForm::edge_shares ? 3 : 1; }

double* with_runner_for(const RingCall& call, double* parked, Callback<RunBlocks> work) {
  if (call.motion == nullptr) return with_block_runner(call, parked, work);
  with_swept_runner(call, work);
  return parked;
}

void run_in_order(const RingCall& call, Range blocks, std::span<const CellRun> replay = {}) {
  if (blocks.size() == 0) return;
  with_runner_for(call, nullptr, [&](RunBlocks run) { run({blocks, replay}); });
}

}  // namespace

void RingPlan::cut_into_parts(int count, int builders) {
  std::vector<std::size_t> work_before{0}, shares_before{0};
  for (const RingBlock& block : blocks_) {
    work_before.push_back(work_before.back() + block.bytes);
    shares_before.push_back(shares_before.back() +
                            (volume_form_ == VolumeForm::edge_shares ? block.share_slots() : 0));
  }
  const auto cuts = balanced_cuts(work_before, count);
  std::vector<std::size_t> first_spans;
  for (int number = 0; number < count; ++number) {
    first_spans.push_back(spans_.size());
    for (std::size_t block = cuts[number]; block < cuts[number + 1]; ++block) {
      if (block == cuts[number] || !blocks_[block].needs_last_block) spans_.push_back(Index(block));
    }
  }
  first_spans.push_back(spans_.size());
  spans_.push_back(Index(blocks_.size()));
  parts_ = std::vector<Part>(count);
  stealing_ = WorkStealing(count);
  run_parts(count, builders, [&](int number) {
    Part& part = parts_[number];
    const std::size_t begin = first_spans[number], end = first_spans[number + 1];
    const auto from_span_on = [&](std::size_t span, const std::vector<std::size_t>& before) {
      return before[spans_[end]] - before[spans_[span]];
    };
    part.blocks = blocks_of({begin, end});
    if (begin < end) part.replay = Replay(blocks_, part.blocks.begin);
    part.bytes = part.work = part.replay.bytes() + from_span_on(begin, work_before);
    // A third evens out a core that runs at half speed.
    std::size_t spare = end;
    while (count > 1 && spare > begin && from_span_on(spare - 1, work_before) <= part.work / 3 &&
           from_span_on(spare - 1, shares_before) <= most_spare_shares / std::size_t(count))
      --spare;
    part.spare_spans = {spare, end};
    for (std::size_t span = spare; span <= end; ++span)
      part.shares_before.push_back(
          Index(shares_before[spans_[span]] - shares_before[spans_[spare]]));
  });
}

void RingPlan::compute_blocks(const RingCall& call, int own) const {
  Part& own_part = parts_[own];
  const auto work = [&](RunBlocks run) {
    std::size_t next_block = SIZE_MAX;
    const auto run_from = [&](const Part& part, Range blocks, double* shares_to_leave) {
      if (blocks.size() == 0) return;
      RingTask task{blocks, std::nullopt, shares_to_leave};
      if (blocks.begin != std::exchange(next_block, blocks.end))
        task.replay =
            blocks.begin == part.blocks.begin ? part.replay.runs() : std::span<const CellRun>();
      run(task);
    };
    run_from(own_part, {own_part.blocks.begin, spans_[own_part.spare_spans.begin]}, nullptr);
    stealing_.take_and_steal(
        own, 1, most_spans_claimed, always_stealing_, [&](int part, Range spans) {
          const bool is_stolen = part != own || always_stealing_;
          run_from(parts_[part], blocks_of(spans),
                   is_stolen ? parts_[part].stolen_shares_of(spans.begin) : nullptr);
        });
  };
  own_part.next_parked = with_runner_for(call, parked_.data() + own_part.first_parked, work);
}

void RingPlan::add_stolen_shares(int number, double* volumes) const {
  Part& part = parts_[number];
  const std::size_t first_span = stealing_.claims_of(number).left().end;
  const double* shares = part.stolen_shares_of(first_span);
  for (std::size_t block = spans_[first_span]; block < part.blocks.end; ++block) {
    part.next_parked = add_shares(blocks_[block], shares, volumes, part.next_parked);
    shares += blocks_[block].share_slots();
  }
}

std::size_t RingPlan::barriers() const { return threads() > 1 ? phases_of(volume_form_) : 0; }

void RingPlan::apply(const double* points, double* normals, double* volumes, int team) const {
  const bool aligned = reinterpret_cast<std::uintptr_t>(normals) % sizeof(double) == 0;
  const VolumeForm form = volumes == nullptr ? VolumeForm::none : volume_form_;
  run({dimension_, blocks_, points, normals, volumes, form, streaming_ && aligned, cold_in_groups_,
       window_doubles_},
      team);
}

void RingPlan::compute_swept(const Motion& motion, int team) const {
  run({dimension_, blocks_, nullptr, nullptr, nullptr, VolumeForm::none, false, cold_in_groups_,
       window_doubles_, &motion},
      team);
}

void RingPlan::run(const RingCall& call, int team) const {
  const bool shares = call.volume_form == VolumeForm::edge_shares;
  double* const volumes = call.volumes;
  for (std::size_t i = 0; shares && i < unused_nodes_.size(); ++i) volumes[unused_nodes_[i]] = 0;
  const bool alone = threads() == 1 || whole_team_or_one(team) == 1;
  // A call that finds the plan in use still goes ahead, without what needs its scratch space.
  if (alone || in_use_.test_and_set()) {
    if (alone || shares) return run_in_order(call, {0, blocks_.size()});
    return run_parts(threads(), team, [&](int part) {
      run_in_order(call, parts_[part].blocks, parts_[part].replay.runs());
    });
  }
  for (int part = 0; part < threads(); ++part)
    stealing_.claims_of(part).reset(parts_[part].spare_spans);
  run_phases(phases_of(call.volume_form), threads(), team, [&](std::size_t phase, int number) {
    if (phase == 0) compute_blocks(call, number);
    if (phase == 1) add_stolen_shares(number, volumes);
    if (phase == 2) add_parked_shares(number, volumes);
  });
  in_use_.clear();
}

}  // namespace edgemetrics
