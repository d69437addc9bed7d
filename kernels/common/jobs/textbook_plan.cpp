#include "kernels/common/jobs/textbook_plan.hpp"

#include "kernels/common/jobs/sorted_rows.hpp"
#include "kernels/common/jobs/worksharing.hpp"
#include "scatter/greedy_colors.hpp"

namespace edgemetrics {

Form form_of(Textbook strategy) {
  return std::array{Form::hand_atomic, Form::hand_coloring, Form::hand_owner}.at(
      std::size_t(strategy));
}

TextbookPlan::TextbookPlan(Textbook strategy, const Connectivity& table, const Resources& resources)
    : strategy_(strategy), threads_(resources.threads), table_(table) {
  if (strategy == Textbook::atomic) phases_ = {{0, table.item_count}};
  if (strategy == Textbook::coloring) sort_by_color(resources.builders);
  if (strategy == Textbook::owner) list_owners(resources.builders);
}

void TextbookPlan::sort_by_color(int builders) {
  BlockColors colors = color_blocks(Conflicts::in(table_), 1, builders);
  for (std::size_t color = 0; color < colors.count(); ++color) {
    const Range items{colors.blocks_of_color.first[color], colors.blocks_of_color.first[color + 1]};
    if (!colors.is_serial(color)) {
      phases_.push_back(items);
      continue;
    }
    // Each item that found no colour gets one of its own.
    for (std::size_t item = items.begin; item < items.end; ++item)
      phases_.push_back({item, item + 1});
  }
  order_ = std::move(colors.blocks_of_color.items);
  table_ = sorted_.emplace(table_, order_, builders).table();
}

void TextbookPlan::list_owners(int builders) {
  std::vector<std::size_t> additions_before(table_.target_count + 1, 0);
  for (const Index target : table_.targets) ++additions_before[target + std::size_t{1}];
  std::partial_sum(additions_before.begin(), additions_before.end(), additions_before.begin());
  owners_.first_target = balanced_cuts(additions_before, threads_);

  Array<std::uint16_t> owner_of(table_.target_count);
  run_parts(threads_, builders, [&](int owner) {
    std::fill(owner_of.data() + owners_.first_target[owner],
              owner_of.data() + owners_.first_target[owner + 1], std::uint16_t(owner));
  });
  const auto owners_of_item = [&](std::size_t item, const auto& emit) {
    const std::span<const Index> targets = table_.targets_of({item, item + 1});
    for (std::size_t i = 0; i < targets.size(); ++i) {
      const std::uint16_t owner = owner_of[targets[i]];
      const auto is_same = [&](Index earlier) { return owner_of[earlier] == owner; };
      if (std::ranges::none_of(targets.first(i), is_same)) emit(owner);
    }
  };
  owners_.items = group_by_key(std::size_t(threads_), table_.item_count, builders, owners_of_item);
  phases_ = {{0, std::size_t(threads_)}};
}

void TextbookPlan::run(Callback<const Owners&, Range> loop) const {
  run_worksharing(phases_, threads_, [&](Range range) { loop(owners_, range); });
}

void TextbookPlan::hand_out(const Job& job) const {
  run_phases(phases_.size(), threads_, threads_, [&](std::size_t phase, int part) {
    if (strategy_ != Textbook::owner) {
      const Range items = share(phases_[phase], part, threads_);
      return job.visit(table_.task(
          {&items, 1}, strategy_ == Textbook::atomic ? Writing::atomic : Writing::plain));
    }
    for (const std::size_t item : owners_.items[part]) {
      const Range one{item, item + 1};
      Task task = table_.task({&one, 1}, Writing::if_owned);
      task.owned = {owners_.first_target[part], owners_.first_target[part + 1]};
      job.visit(task);
    }
  });
}

PlanFacts TextbookPlan::facts() const {
  std::size_t critical_items = 0;
  if (strategy_ == Textbook::owner) {
    for (int owner = 0; owner < threads_; ++owner)
      critical_items = std::max(critical_items, owners_.items[owner].size());
  } else {
    for (const Range items : phases_)
      critical_items += (items.size() + std::size_t(threads_) - 1) / std::size_t(threads_);
  }
  return {.threads = threads_,
          .bytes = bytes_of(order_, owners_.items.items) + (sorted_ ? sorted_->bytes() : 0),
          .colors = strategy_ == Textbook::coloring ? phases_.size() : 0,
          .barriers = phases_.size(),
          .imbalance = imbalance_of(critical_items, table_.item_count, threads_)};
}

double TextbookPlan::guess_bytes(Textbook strategy, const Variant& variant, const MeshSize& size,
                                 int threads) {
  const bool over_edges = variant.algorithm.items == Items::edge_to_nodes;
  const double items = over_edges ? size.edges : size.cells;
  const double table = over_edges ? 2 * size.edges : size.corners + size.cell_edges;
  if (strategy == Textbook::atomic) return 0;
  if (strategy == Textbook::coloring)
    return sizeof(Index) * (items + table) + SortedRows::guess_bytes(variant, size);
  // An item is listed once more for each border between two owners that it spans.
  const double owners_per_item = 1 + (threads - 1) * size.widest_edge / size.nodes;
  return sizeof(Index) * std::min(items * owners_per_item, table);
}

}  // namespace edgemetrics
