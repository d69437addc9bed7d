// Which thread computes which blocks.
#include "kernels/ring/ring_kernel.hpp"
#include "kernels/ring/ring_plan.hpp"

namespace edgemetrics {
namespace {

constexpr std::size_t fewest_blocks_claimed = 2, most_blocks_claimed = 64;

/// Helpers' shares need room: this keeps it to 100 MB.
constexpr std::size_t most_spare_blocks = 16000;

std::size_t phases_of(VolumeForm form) { return form == VolumeForm::edge_shares ? 3 : 1; }

void run_in_order(const RingCall& call, Range blocks) {
  with_block_runner(call, nullptr, [&](RunBlocks run) { run(blocks, nullptr); });
}

}  // namespace

void RingPlan::cut_into_parts(int count) {
  const auto bytes_saved = [&](const RingBlock& block) {
    return block.leads.bytes_saved(dimension_ == 4 ? RingShape<4>::lead_nodes
                                                   : RingShape<3>::lead_nodes) +
           block.node_rings.leads.bytes_saved(RingShape<3>::lead_nodes);
  };
  const auto bytes = [](const RingBlock& block) {
    return block.bytes + block.targets.bytes + sizeof block;
  };
  std::vector<std::size_t> work_before{0};
  for (const RingBlock& block : blocks_)
    work_before.push_back(work_before.back() + bytes(block) + bytes_saved(block));
  const auto cuts = balanced_cuts(work_before, count);
  parts_ = std::vector<RingPart>(count);
  team_ = Helping(count);
  for (int part = 0; part < count; ++part) {
    parts_[part].blocks = {cuts[part], cuts[part + 1]};
    // A third evens out a core that runs at half speed.
    parts_[part].spare_count =
        std::min(parts_[part].blocks.size() / 3, volume_form_ == VolumeForm::edge_shares
                                                     ? most_spare_blocks / std::size_t(count) + 1
                                                     : blocks_.size());
    for (std::size_t block = cuts[part]; block < cuts[part + 1]; ++block) {
      parts_[part].bytes += bytes(blocks_[block]);
      parts_[part].bytes_saved += bytes_saved(blocks_[block]);
    }
  }
}

void RingPlan::compute_blocks(const RingCall& call, int own) const {
  RingPart& own_part = parts_[own];
  own_part.next_parked =
      with_block_runner(call, parked_.data() + own_part.first_parked, [&](RunBlocks run) {
        run({own_part.blocks.begin, own_part.spare_blocks().begin}, nullptr);
        team_.own_then_others(own, [&](int number) {
          RingPart& part = parts_[number];
          const bool helping = number != own || always_helping_;
          const Range blocks =
              team_.claims_of(number).take(helping, fewest_blocks_claimed, most_blocks_claimed);
          if (blocks.size() == 0) return false;
          run(blocks, helping && !part.helpers_shares.empty() ? part.helpers_shares_of(blocks.begin)
                                                              : nullptr);
          return true;
        });
      });
}

std::size_t RingPlan::barriers() const { return threads() > 1 ? phases_of(volume_form_) : 0; }

void RingPlan::apply(const double* points, double* normals, double* volumes, int team) const {
  const bool aligned = reinterpret_cast<std::uintptr_t>(normals) % sizeof(double) == 0;
  const VolumeForm form = volumes == nullptr ? VolumeForm::none : volume_form_;
  const bool shares = form == VolumeForm::edge_shares;
  const RingCall call{dimension_, blocks_, points, normals, volumes, form, streaming_ && aligned};
  for (std::size_t i = 0; shares && i < unused_nodes_.size(); ++i) volumes[unused_nodes_[i]] = 0;
  const bool alone = threads() == 1 || whole_team_or_one(team) == 1;
  // A call that finds the plan in use still goes ahead, without what needs its scratch space.
  if (alone || in_use_.test_and_set()) {
    if (alone || shares) return run_in_order(call, {0, blocks_.size()});
    return run_parts(threads(), team, [&](int part) { run_in_order(call, parts_[part].blocks); });
  }
  for (int part = 0; part < threads(); ++part)
    team_.claims_of(part).reset(parts_[part].spare_blocks());
  run_phases(phases_of(form), threads(), team, [&](std::size_t phase, int number) {
    RingPart& part = parts_[number];
    if (phase == 0) {
      compute_blocks(call, number);
    } else if (phase == 1) {
      for (std::size_t block = team_.claims_of(number).left().end; block < part.blocks.end; ++block)
        part.next_parked =
            add_shares(blocks_[block], part.helpers_shares_of(block), volumes, part.next_parked);
    } else {
      add_parked_shares(number, volumes);
    }
  });
  in_use_.clear();
}

}  // namespace edgemetrics
