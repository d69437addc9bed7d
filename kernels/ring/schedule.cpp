// Which thread computes which blocks. Threads deal in spans: a block, or all those that hand rows
// of the window on to each other.
#include "kernels/ring/ring_plan.hpp"

namespace edgemetrics {
namespace {

constexpr std::size_t most_spans_claimed = 64;

/// Helpers' shares need room: this keeps it to 100 MB.
constexpr std::size_t most_spare_shares = 12'000'000;

std::size_t phases_of(VolumeForm form) { return form == VolumeForm::edge_shares ? 3 : 1; }

double* with_runner_for(const RingCall& call, double* parked, Callback<RunBlocks> work) {
  if (call.motion == nullptr) return with_block_runner(call, parked, work);
  with_block_sweeper(call, work);
  return parked;
}

void run_in_order(const RingCall& call, Range blocks) {
  with_runner_for(call, nullptr, [&](RunBlocks run) { run(blocks, nullptr); });
}

}  // namespace

void RingPlan::cut_into_parts(int count) {
  const auto bytes_of_block = [](const RingBlock& block) {
    return block.bytes + block.targets.bytes + sizeof block;
  };
  const auto work_of = [&](const RingBlock& block) {
    // Narrow leads are no less work.
    return bytes_of_block(block) +
           block.leads.bytes_saved(dimension_ == 4 ? RingShape<4>::lead_nodes
                                                   : RingShape<3>::lead_nodes) +
           block.node_rings.leads.bytes_saved(RingShape<3>::lead_nodes);
  };
  std::vector<std::size_t> work_before{0}, shares_before{0};
  for (const RingBlock& block : blocks_) {
    if (!block.needs_last_block) {
      spans_.push_back(Index(&block - blocks_.data()));
      work_before.push_back(work_before.back());
      shares_before.push_back(shares_before.back());
    }
    work_before.back() += work_of(block);
    if (volume_form_ == VolumeForm::edge_shares) shares_before.back() += block.share_slots();
  }
  spans_.push_back(Index(blocks_.size()));
  const auto cuts = balanced_cuts(work_before, count);
  parts_ = std::vector<RingPart>(count);
  team_ = Helping(count);
  for (int number = 0; number < count; ++number) {
    RingPart& part = parts_[number];
    const std::size_t begin = cuts[number], end = cuts[number + 1];
    part.blocks = blocks_of({begin, end});
    part.work = work_before[end] - work_before[begin];
    for (std::size_t block = part.blocks.begin; block < part.blocks.end; ++block)
      part.bytes += bytes_of_block(blocks_[block]);
    // A third evens out a core that runs at half speed.
    std::size_t spare = end;
    while (count > 1 && spare > begin &&
           work_before[end] - work_before[spare - 1] <= part.work / 3 &&
           shares_before[end] - shares_before[spare - 1] <= most_spare_shares / std::size_t(count))
      --spare;
    part.spare_spans = {spare, end};
    for (std::size_t span = spare; span <= end; ++span)
      part.shares_before.push_back(Index(shares_before[span] - shares_before[spare]));
  }
}

void RingPlan::compute_blocks(const RingCall& call, int own) const {
  RingPart& own_part = parts_[own];
  const auto work = [&](RunBlocks run) {
    run({own_part.blocks.begin, spans_[own_part.spare_spans.begin]}, nullptr);
    team_.own_then_others(own, [&](int part) {
      const bool helping = part != own || always_helping_;
      const Range spans = team_.claims_of(part).take(helping, 1, most_spans_claimed);
      if (spans.size() == 0) return false;
      run(blocks_of(spans), helping ? parts_[part].helpers_shares_of(spans.begin) : nullptr);
      return true;
    });
  };
  own_part.next_parked = with_runner_for(call, parked_.data() + own_part.first_parked, work);
}

void RingPlan::add_helpers_shares(int number, double* volumes) const {
  RingPart& part = parts_[number];
  const std::size_t first_span = team_.claims_of(number).left().end;
  const double* shares = part.helpers_shares_of(first_span);
  for (std::size_t block = spans_[first_span]; block < part.blocks.end; ++block) {
    part.next_parked = add_shares(blocks_[block], shares, volumes, part.next_parked);
    shares += blocks_[block].share_slots();
  }
}

std::size_t RingPlan::barriers() const { return threads() > 1 ? phases_of(volume_form_) : 0; }

void RingPlan::apply(const double* points, double* normals, double* volumes, int team) const {
  const bool aligned = reinterpret_cast<std::uintptr_t>(normals) % sizeof(double) == 0;
  const VolumeForm form = volumes == nullptr ? VolumeForm::none : volume_form_;
  run({dimension_, blocks_, points, normals, volumes, form, streaming_ && aligned, fresh_in_groups_,
       window_doubles_},
      team);
}

void RingPlan::sweep(const Motion& motion, int team) const {
  run({dimension_, blocks_, nullptr, nullptr, nullptr, VolumeForm::none, false, fresh_in_groups_,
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
    return run_parts(threads(), team, [&](int part) { run_in_order(call, parts_[part].blocks); });
  }
  for (int part = 0; part < threads(); ++part)
    team_.claims_of(part).reset(parts_[part].spare_spans);
  run_phases(phases_of(call.volume_form), threads(), team, [&](std::size_t phase, int number) {
    if (phase == 0) compute_blocks(call, number);
    if (phase == 1) add_helpers_shares(number, volumes);
    if (phase == 2) add_parked_shares(number, volumes);
  });
  in_use_.clear();
}

}  // namespace edgemetrics
