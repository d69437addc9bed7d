#include "scatter/owner.hpp"

#include <bit>
#include <numeric>

namespace edgemetrics {
namespace {

/// Beginning a leg waits for all pending stores.
constexpr std::size_t items_per_leg = 8192;

std::uint64_t bits_of(Range positions) {
  return (std::uint64_t{1} << positions.end) - (std::uint64_t{1} << positions.begin);
}

}  // namespace

class Owner::LegBuilder {
 public:
  /// Items come in rising order, once for each target.
  void add(std::size_t item, Index piece) {
    if (item >= next_item_) {
      const bool new_leg = items_++ % items_per_leg == 0;
      if (new_leg) legs_.emplace_back();
      std::vector<Range>& runs = legs_.back().items;
      if (new_leg || item > next_item_) runs.push_back({item, item});
      runs.back().end = next_item_ = item + 1;
    }
    legs_.back().pieces_reached |= std::uint64_t{1} << piece;
  }

  const std::vector<Leg>& legs() const { return legs_; }

 private:
  std::vector<Leg> legs_;
  std::size_t items_ = 0;
  std::size_t next_item_ = 0;
};

Owner::Owner(const Connectivity& table, Team team)
    : table_(table), parts_(team.parts), helping_(team.parts) {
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
  const auto cuts = balanced_cuts(additions_before, team.parts * int(pieces));
  std::vector<Index> piece_of_bucket(buckets);
  for (Index piece = 0; piece + 1 < cuts.size(); ++piece) {
    auto& first_target = parts_[piece / pieces].first_target;
    first_target[piece % pieces] = std::min(cuts[piece] << shift, table.target_count);
    first_target[piece % pieces + 1] = std::min(cuts[piece + 1] << shift, table.target_count);
    std::fill_n(piece_of_bucket.data() + cuts[piece], cuts[piece + 1] - cuts[piece], piece);
  }

  std::vector<std::vector<LegBuilder>> found(team.builders);
  run_parts(team.builders, team.builders, [&](int builder) {
    found[builder].resize(parts_.size());
    const Range items = share(table.item_count, builder, team.builders);
    for (std::size_t item = items.begin; item < items.end; ++item) {
      for (const Index target : table.targets_of({item, item + 1})) {
        const Index piece = piece_of_bucket[target >> shift];
        found[builder][piece / pieces].add(item, piece % pieces);
      }
    }
  });
  run_parts(team.parts, team.builders, [&](int part) {
    std::vector<Leg>& legs = parts_[part].legs;
    for (const auto& by_part : found)
      legs.insert(legs.end(), by_part[part].legs().begin(), by_part[part].legs().end());
  });
}

void Owner::Part::visit_leg(const Leg& leg, Range owned_pieces, Visit visit) const {
  if ((leg.pieces_reached & bits_of(owned_pieces)) != 0)
    visit(leg.items, {first_target[owned_pieces.begin], first_target[owned_pieces.end]});
}

bool Owner::Part::run_next_leg(Claims& claims, Visit visit) const {
  Range before{0, 0};
  const auto begin_leg = [&](Range& left) {
    before = left;
    return left.begin++ < legs.size();
  };
  if (!claims.claim(begin_leg)) return false;
  visit_leg(legs[before.begin], {0, before.end}, visit);
  return true;
}

bool Owner::Part::accept_help(Claims& claims, Visit visit) const {
  if (legs.size() * items_per_leg < least_rows_to_help_with) return false;
  std::size_t legs_begun = 0;
  Range taken{0, 0};
  const auto take_last_pieces = [&](Range& left) {
    legs_begun = left.begin;
    if (legs_begun == 0) return false;
    // The pieces are about as far along as the legs. Those that the leg under way reaches must
    // stay, so in a scattered numbering, where help would not pay, all do.
    const std::size_t passed = pieces * legs_begun / legs.size();
    const std::uint64_t in_use = legs[legs_begun - 1].pieces_reached & bits_of({0, left.end});
    taken = {std::max<std::size_t>((passed + left.end + 1) / 2, std::bit_width(in_use)), left.end};
    left.end = taken.begin;
    return taken.begin < taken.end;
  };
  if (!claims.claim(take_last_pieces)) return false;
  for (const Leg& leg : std::span(legs).subspan(legs_begun)) visit_leg(leg, taken, visit);
  return true;
}

void Owner::run(const Job& job, int threads) const {
  const auto visit = [&](std::span<const Range> items, Range owned) {
    Batch batch = table_.batch(items, Writing::if_owned);
    batch.owned = owned;
    job.visit(batch);
  };
  run_parts(int(parts_.size()), threads, [&](int own) {
    helping_.claims_of(own).reset({0, pieces});
    helping_.own_then_others(own, [&](int part) {
      Claims& claims = helping_.claims_of(part);
      return part == own ? parts_[part].run_next_leg(claims, visit)
                         : parts_[part].accept_help(claims, visit);
    });
  });
}

ScatterFacts Owner::facts() const {
  ScatterFacts facts{.barriers = 1};
  std::size_t most_items = 0;
  for (const Part& part : parts_) {
    std::size_t items = 0;
    for (const Leg& leg : part.legs) {
      for (const Range run : leg.items) items += run.size();
      facts.bytes += sizeof leg + bytes_of(leg.items);
    }
    most_items = std::max(most_items, items);
  }
  facts.imbalance = imbalance_of(most_items, table_.item_count, int(parts_.size()));
  return facts;
}

}  // namespace edgemetrics
