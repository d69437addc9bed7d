#include "scatter/owner.hpp"

#include <bit>

#include "scatter/owner_cuts.hpp"

namespace edgemetrics {
namespace {

/// Beginning a chunk waits for all pending stores.
constexpr std::size_t items_per_chunk = 8192;

std::uint64_t bits_of(Range positions) {
  return (std::uint64_t{1} << positions.end) - (std::uint64_t{1} << positions.begin);
}

}  // namespace

class Owner::ChunkBuilder {
 public:
  /// Items come in rising order, once for each target.
  void add(std::size_t item, Index piece) {
    if (item >= next_item_) {
      const bool new_chunk = items_++ % items_per_chunk == 0;
      if (new_chunk) chunks_.emplace_back();
      std::vector<Range>& runs = chunks_.back().items;
      if (new_chunk || item > next_item_) runs.push_back({item, item});
      runs.back().end = next_item_ = item + 1;
    }
    chunks_.back().pieces_reached |= std::uint64_t{1} << piece;
  }

  const std::vector<Chunk>& chunks() const { return chunks_; }

 private:
  std::vector<Chunk> chunks_;
  std::size_t items_ = 0;
  std::size_t next_item_ = 0;
};

Owner::Owner(const Connectivity& table, Team team)
    : table_(table), parts_(team.parts), stealing_(team.parts) {
  const int shift = std::bit_width(table.target_count / (256 * parts_.size()));
  const std::vector<std::size_t> cuts = cut_for_owners(table, shift, team.parts, pieces);
  std::vector<Index> piece_of_bucket(cuts.back());
  for (Index piece = 0; piece + 1 < cuts.size(); ++piece) {
    auto& first_target = parts_[piece / pieces].first_target;
    first_target[piece % pieces] = std::min(cuts[piece] << shift, table.target_count);
    first_target[piece % pieces + 1] = std::min(cuts[piece + 1] << shift, table.target_count);
    std::fill_n(piece_of_bucket.data() + cuts[piece], cuts[piece + 1] - cuts[piece], piece);
  }

  std::vector<std::vector<ChunkBuilder>> found(team.builders);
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
    std::vector<Chunk>& chunks = parts_[part].chunks;
    for (const auto& by_part : found)
      chunks.insert(chunks.end(), by_part[part].chunks().begin(), by_part[part].chunks().end());
  });
}

void Owner::Part::visit_chunk(const Chunk& chunk, Range owned_pieces, Visit visit) const {
  if ((chunk.pieces_reached & bits_of(owned_pieces)) != 0)
    visit(chunk.items, {first_target[owned_pieces.begin], first_target[owned_pieces.end]});
}

bool Owner::Part::run_next_chunk(Claims& claims, Visit visit) const {
  Range before{0, 0};
  const auto begin_chunk = [&](Range& left) {
    before = left;
    return left.begin++ < chunks.size();
  };
  if (!claims.claim(begin_chunk)) return false;
  visit_chunk(chunks[before.begin], {0, before.end}, visit);
  return true;
}

bool Owner::Part::steal_last_pieces(Claims& claims, Visit visit) const {
  if (chunks.size() * items_per_chunk < least_rows_to_steal) return false;
  std::size_t chunks_begun = 0;
  Range taken{0, 0};
  const auto take_last_pieces = [&](Range& left) {
    chunks_begun = left.begin;
    if (chunks_begun == 0) return false;
    // The pieces are about as far along as the chunks. Those that the chunk under way reaches must
    // stay, so in a scattered numbering, where stealing would not pay, all do.
    const std::size_t passed = pieces * chunks_begun / chunks.size();
    const std::uint64_t in_use = chunks[chunks_begun - 1].pieces_reached & bits_of({0, left.end});
    taken = {std::max<std::size_t>((passed + left.end + 1) / 2, std::bit_width(in_use)), left.end};
    left.end = taken.begin;
    return taken.begin < taken.end;
  };
  if (!claims.claim(take_last_pieces)) return false;
  for (const Chunk& chunk : std::span(chunks).subspan(chunks_begun))
    visit_chunk(chunk, taken, visit);
  return true;
}

void Owner::visit_items(const ItemJob& job, int threads) const {
  const auto visit = [&](std::span<const Range> items, Range owned) {
    Task task = table_.task(items, Writing::if_owned);
    task.owned = owned;
    job.visit(task);
  };
  run_parts(int(parts_.size()), threads, [&](int own) {
    stealing_.claims_of(own).reset({0, pieces});
    stealing_.own_then_others(own, [&](int part) {
      Claims& claims = stealing_.claims_of(part);
      return part == own ? parts_[part].run_next_chunk(claims, visit)
                         : parts_[part].steal_last_pieces(claims, visit);
    });
  });
}

ScatterFacts Owner::facts() const {
  ScatterFacts facts{.barriers = 1};
  std::size_t most_items = 0;
  for (const Part& part : parts_) {
    std::size_t items = 0;
    for (const Chunk& chunk : part.chunks) {
      for (const Range run : chunk.items) items += run.size();
      facts.bytes += sizeof chunk + bytes_of(chunk.items);
    }
    most_items = std::max(most_items, items);
  }
  facts.imbalance = imbalance_of(most_items, table_.item_count, int(parts_.size()));
  return facts;
}

}  // namespace edgemetrics
