#include "scatter/gather_or_pull.hpp"

#include "base/memory.hpp"
#include "scatter/gather.hpp"
#include "scatter/owner.hpp"
#include "scatter/pull.hpp"

namespace edgemetrics {

GatherOrPull::GatherOrPull(const Connectivity& table, Team team) : table_(table), team_(team) {
  try {
    gather_ = std::make_unique<Gather>(table, team);
    in_use_ = gather_.get();
  } catch (const std::bad_alloc&) {
    fall_back(team.builders);
  }
}

std::size_t GatherOrPull::scratch_bytes(Widths widths) const {
  return gather_ && !widths.suits_pull ? gather_->scratch_bytes(widths) : 0;
}

void GatherOrPull::reserve(Widths widths, int threads) {
  if (!gather_ || !(widths.suits_pull ? prepare_pull(threads) : prepare_gather(widths, threads)))
    return fall_back(threads);
  in_use_ = widths.suits_pull ? pull_.get() : gather_.get();
  strategy_ = widths.suits_pull ? scatter::Strategy::pull : scatter::Strategy::gather;
}

// Linux grants more memory than it has, and then ends the process that touches it. So these two ask
// first.

bool GatherOrPull::prepare_pull(int builders) {
  if (pull_) return true;
  // Its plan takes about twice gather's, and is made from a list as large as that.
  if (3.5 * double(gather_->facts().bytes) > available_memory()) return false;
  try {
    pull_ = std::make_unique<Pull>(table_, Team{team_.parts, builders});
  } catch (const std::bad_alloc&) {
    return false;
  }
  return true;
}

bool GatherOrPull::prepare_gather(Widths widths, int threads) {
  const std::size_t needed = gather_->scratch_bytes(widths);
  if (needed <= reserved_bytes_) return true;
  if (double(needed - reserved_bytes_) > available_memory()) return false;
  try {
    gather_->reserve(widths, threads);
  } catch (const std::bad_alloc&) {
    return false;
  }
  reserved_bytes_ = needed;
  return true;
}

void GatherOrPull::fall_back(int builders) {
  if (owner_) return;
  gather_.reset();
  pull_.reset();
  strategy_ = scatter::Strategy::owner;
  owner_ = std::make_unique<Owner>(table_, Team{team_.parts, builders});
  in_use_ = owner_.get();
}

ScatterFacts GatherOrPull::facts() const {
  ScatterFacts facts = in_use_->facts();
  if (pull_) facts.bytes = gather_->facts().bytes + pull_->facts().bytes;
  return facts;
}

}  // namespace edgemetrics
