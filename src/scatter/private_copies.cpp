#include "scatter/private_copies.hpp"

namespace edgemetrics {
namespace {

constexpr std::size_t copy_block_rows = CopyRows::block_rows;

}  // namespace

PrivateCopies::Copy::Copy(std::span<const Index> targets) {
  if (targets.empty()) return;
  Index lowest = no_index, highest = 0;
  for (const Index target : targets) {
    lowest = std::min(lowest, target);
    highest = std::max(highest, target);
  }
  first_block = lowest / copy_block_rows;
  first_row.assign(highest / copy_block_rows - first_block + 1, no_index);
  for (const Index target : targets) first_row[target / copy_block_rows - first_block] = 0;
  for (Index& row : first_row) {
    if (row != no_index) row = Index(std::exchange(row_count, row_count + copy_block_rows));
  }
}

PrivateCopies::PrivateCopies(const Connectivity& table, Team team)
    : table_(table), parts_(team.parts), copies_(parts_) {
  run_parts(parts_, team.builders, [&](int part) {
    if (part > 0) copies_[part] = Copy(table.targets_of(share(table.item_count, part, parts_)));
  });
  const std::size_t blocks = (table.target_count + copy_block_rows - 1) / copy_block_rows;
  holders_ = group_by_key(blocks, copies_.size(), 1, [&](std::size_t part, const auto& emit) {
    const Copy& copy = copies_[part];
    for (std::size_t i = 0; i < copy.first_row.size(); ++i) {
      if (copy.first_row[i] != no_index) emit(copy.first_block + i);
    }
  });
  cuts_ = balanced_cuts(holders_.first, parts_);
}

/// A copy holds its thread's share of the output, and the blocks around it that its items reach.
MemoryGuess PrivateCopies::guess_memory(const LoopSize& loop) {
  // On a large grid, a thread reaches its own lines and those of the next plane.
  constexpr double shares_in_a_local_order = 3;
  const double span = std::min(1.0, 1.0 / loop.threads + loop.reach);
  const double held = loop.is_local ? std::min(span, shares_in_a_local_order / loop.threads) : span;
  return {(loop.threads - 1) * span * loop.targets * sizeof(Index) / copy_block_rows,
          (loop.threads - 1) * held * loop.output_bytes};
}

std::size_t PrivateCopies::scratch_bytes(Widths widths) const {
  return holders_.items.size() * copy_block_rows * widths.per_target * sizeof(double);
}

void PrivateCopies::reserve(Widths widths, int threads) {
  width_ = widths.per_target;
  if (width_ <= widest_) return;
  run_parts(parts_, threads,
            [&](int part) { copies_[part].values.assign(copies_[part].row_count * width_, 0.0); });
  widest_ = width_;
}

void PrivateCopies::run(const Job& job, int threads) const {
  run_phases(2, parts_, threads, [&](std::size_t phase, int part) {
    if (phase == 1) return reduce(job, {cuts_[part], cuts_[part + 1]});
    const Range items = share(table_.item_count, part, parts_);
    if (items.size() == 0) return;
    Task task = table_.task({&items, 1}, part == 0 ? Writing::plain : Writing::to_copy);
    task.scratch = copies_[part].values.data();
    task.copy = copies_[part].rows();
    job.visit(task);
  });
}

void PrivateCopies::reduce(const Job& job, Range blocks) const {
  for (std::size_t block = blocks.begin; block < blocks.end; ++block) {
    const Range targets{block * copy_block_rows,
                        std::min(table_.target_count, (block + 1) * copy_block_rows)};
    for (const Index part : holders_[block])
      job.merge(copies_[part].values.data() + copies_[part].rows().of(targets.begin) * width_,
                targets);
  }
}

ScatterFacts PrivateCopies::facts() const {
  std::size_t bytes = bytes_of(holders_.first, holders_.items);
  for (const Copy& copy : copies_) bytes += bytes_of(copy.first_row);
  return {.bytes = bytes, .barriers = 2, .imbalance = even_imbalance(table_.item_count, parts_)};
}

}  // namespace edgemetrics
