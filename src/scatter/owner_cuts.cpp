// An owner pays for every item that reaches its targets, so what a bucket costs depends on where
// its part starts. The parts are therefore filled one after another, up to a limit that is found by
// bisection. On a Roe flux at 64 threads, that projects to a speed-up of 50, and equal numbers of
// additions to 48.
#include "scatter/owner_cuts.hpp"

#include <cmath>

namespace edgemetrics {
namespace {

/// A sample of the items, listed at each bucket that they reach.
class Sample {
 public:
  Sample(const Connectivity& table, int shift)
      : buckets_((table.target_count >> shift) + 1), first_(buckets_ + 1, 0) {
    const std::size_t step = table.item_count / (24 * buckets_) + 1;
    std::vector<std::pair<Index, Index>> found;
    std::vector<Index> reached;
    for (std::size_t item = 0; item < table.item_count; item += step, ++items_) {
      reached.clear();
      for (const Index target : table.targets_of({item, item + 1}))
        reached.push_back(target >> shift);
      std::ranges::sort(reached);
      for (std::size_t i = 0; i < reached.size(); ++i) {
        if (i > 0 && reached[i] == reached[i - 1]) continue;
        found.emplace_back(reached[i], i == 0 ? no_index : reached[i - 1]);
        ++first_[reached[i] + std::size_t{1}];
      }
    }
    std::partial_sum(first_.begin(), first_.end(), first_.begin());
    bucket_before_.resize(found.size());
    std::vector<std::size_t> next = first_;
    for (const auto& [bucket, before] : found) bucket_before_[next[bucket]++] = before;
  }

  std::size_t buckets() const { return buckets_; }
  double items() const { return double(items_); }

  /// Returns the cost of the items that a part which starts at `start` first meets in this bucket.
  /// Those that began in an earlier part are foreign.
  double cost_of(std::size_t bucket, std::size_t start, double foreign_cost) const {
    std::size_t own = 0, foreign = 0;
    for (std::size_t i = first_[bucket]; i < first_[bucket + 1]; ++i) {
      own += bucket_before_[i] == no_index ? 1 : 0;
      foreign += bucket_before_[i] < start ? 1 : 0;
    }
    return double(own) + foreign_cost * double(foreign);
  }

 private:
  std::size_t buckets_;
  std::size_t items_ = 0;
  std::vector<std::size_t> first_;
  std::vector<Index> bucket_before_;  // the item's next lower one, or no_index
};

struct Filling {
  std::vector<std::size_t> cuts{0};
  double total_cost = 0;
  double last_cost = 0;  // the last part takes all that is left
};

Filling fill_parts(const Sample& sample, int parts, double limit, double foreign_cost) {
  Filling filled;
  for (std::size_t bucket = 0; bucket < sample.buckets(); ++bucket) {
    double cost = sample.cost_of(bucket, filled.cuts.back(), foreign_cost);
    const bool is_full = filled.last_cost > 0 && filled.last_cost + cost / 2 > limit;
    if (is_full && std::ssize(filled.cuts) < parts) {
      filled.cuts.push_back(bucket);
      filled.last_cost = 0;
      cost = sample.cost_of(bucket, bucket, foreign_cost);
    }
    filled.last_cost += cost;
    filled.total_cost += cost;
  }
  if (std::ssize(filled.cuts) < parts) filled.last_cost = 0;
  filled.cuts.resize(std::size_t(parts) + 1, sample.buckets());
  return filled;
}

Filling fill_evenly(const Sample& sample, int parts, double foreign_cost, int halvings) {
  double too_low = sample.items() / parts, enough = foreign_cost * sample.items();
  for (int halving = 0; halving < halvings; ++halving) {
    const double limit = std::sqrt(too_low * enough);
    const bool suffices = fill_parts(sample, parts, limit, foreign_cost).last_cost <= limit;
    (suffices ? enough : too_low) = limit;
  }
  return fill_parts(sample, parts, enough, foreign_cost);
}

}  // namespace

std::vector<std::size_t> cut_for_owners(const Connectivity& table, int shift, int parts,
                                        int pieces) {
  const Sample sample(table, shift);
  // Where foreign items are few they lie far apart, and each misses the cache.
  const bool foreign_are_few = fill_evenly(sample, parts, 1, 5).total_cost < 1.25 * sample.items();
  const std::vector<std::size_t> cuts =
      fill_evenly(sample, parts, foreign_are_few ? 2 : 1, 14).cuts;

  std::vector<std::size_t> piece_cuts;
  for (int part = 0; part < parts; ++part) {
    std::vector<std::size_t> items_before{0};
    for (std::size_t bucket = cuts[part]; bucket < cuts[part + 1]; ++bucket)
      items_before.push_back(items_before.back() +
                             std::size_t(sample.cost_of(bucket, cuts[part], 1)));
    const std::vector<std::size_t> own = balanced_cuts(items_before, pieces);
    for (int piece = 0; piece < pieces; ++piece) piece_cuts.push_back(cuts[part] + own[piece]);
  }
  piece_cuts.push_back(sample.buckets());
  return piece_cuts;
}

}  // namespace edgemetrics
