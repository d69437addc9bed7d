#include "kernels/strategies/owner.hpp"

#include <bit>
#include <numeric>

namespace edgemetrics {

Owner::Owner(const Connectivity& table, const Resources& resources)
    : table_(table), parts_(resources.threads) {
  // Targets are dealt out in buckets, so that each thread receives about as many additions.
  const int shift = std::bit_width(table.target_count / (256 * parts_.size()));
  const std::size_t buckets = (table.target_count >> shift) + 1;
  const std::size_t sample_step = table.item_count / (64 * buckets) + 1;
  std::vector<std::size_t> additions_before(buckets + 1, 0);
  for (std::size_t item = 0; item < table.item_count; item += sample_step) {
    for (const Index target : table.targets_of({item, item + 1}))
      ++additions_before[(target >> shift) + 1];
  }
  std::partial_sum(additions_before.begin(), additions_before.end(), additions_before.begin());
  const auto cuts = balanced_cuts(additions_before, resources.threads);
  std::vector<Index> owner_of_bucket(buckets);
  for (Index part = 0; part < parts_.size(); ++part) {
    parts_[part].targets = {cuts[part] << shift, cuts[part + 1] << shift};
    std::fill_n(owner_of_bucket.data() + cuts[part], cuts[part + 1] - cuts[part], part);
  }

  std::vector<std::vector<std::vector<Range>>> found(resources.builders);
  run_parts(resources.builders, resources.builders, [&](int builder) {
    found[builder].resize(parts_.size());
    const Range items = share(table.item_count, builder, resources.builders);
    for (std::size_t item = items.begin; item < items.end; ++item) {
      for (const Index target : table.targets_of({item, item + 1})) {
        auto& runs = found[builder][owner_of_bucket[target >> shift]];
        if (runs.empty() || runs.back().end < item) runs.push_back({item, item});
        runs.back().end = item + 1;
      }
    }
  });
  run_parts(resources.threads, resources.builders, [&](int part) {
    auto& items = parts_[part].items;
    for (const auto& runs : found) items.insert(items.end(), runs[part].begin(), runs[part].end());
  });
}

PlanFacts Owner::facts() const {
  PlanFacts facts{.barriers = 1};
  std::size_t most_items = 0;
  for (const Part& part : parts_) {
    std::size_t items = 0;
    for (const Range run : part.items) items += run.size();
    most_items = std::max(most_items, items);
    facts.bytes += bytes_of(part.items);
  }
  facts.imbalance = imbalance_of(most_items, table_.item_count, int(parts_.size()));
  return facts;
}

}  // namespace edgemetrics
