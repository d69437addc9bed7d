#include "ring/builder/window_builder.hpp"

#include <bit>

namespace edgemetrics {
namespace {

constexpr Index compared_at_once = 8;

/// Rows for this many cells must be left between two blocks, or the blocks would get very short.
constexpr std::size_t cells_in_reserve = 12;

template <class Body>
[[gnu::always_inline]] inline void for_each_bit(unsigned bits, const Body& body) {
  for (; bits != 0; bits &= bits - 1) body(std::countr_zero(bits));
}

}  // namespace

WindowBuilder::WindowBuilder(const MeshView& mesh, const Topology& topology, const Tiles& tiles,
                             std::span<const Index> places)
    : cells_(mesh.sections()),
      topology_(topology),
      tiles_(tiles),
      places_(places),
      runs_(Index(mesh.node_count() - 1)) {}

void WindowBuilder::begin_tile(Range positions) {
  tile_ = positions;
  first_of_place_.clear();
  far_ends_.clear();
  for (std::size_t position = positions.begin; position < positions.end; ++position) {
    const Index node = tiles_.node_at(position);
    const auto later = [&](std::size_t steps) {
      return tiles_.node_at(std::min(position + steps, positions.end - 1));
    };
    __builtin_prefetch(&topology_.first_edge[later(24)]);
    __builtin_prefetch(topology_.edges.data() + 2 * std::size_t{topology_.first_edge[later(12)]});
    first_of_place_.push_back(Index(far_ends_.size()));
    for (std::size_t edge = topology_.first_edge[node]; edge < topology_.first_edge[node + 1];
         ++edge)
      far_ends_.push_back(topology_.edges[2 * edge + 1]);
  }
  first_of_place_.push_back(Index(far_ends_.size()));
  rows_.assign(far_ends_.size(), 0);
  far_ends_.resize(far_ends_.size() + compared_at_once);
  forget_cells_before(0);
}

void WindowBuilder::forget_cells_before(Index place) {
  first_place_ = place;
  recent_cells_.fill(no_index);
}

void WindowBuilder::begin_node(std::size_t position, std::span<const Index> cells) {
  place_ = Index(position - tile_.begin);
  at_hub_.clear();
  const auto is_short = [&] {
    return edge_rows_.empty() && !has_space_for(cells.size() + cells_in_reserve);
  };
  if (is_short()) end_tile_early();
  if (is_short()) return list_cells_at_hub(cells);
  // Most of the cells were added at an earlier node. Passing over them here, without a branch and
  // without reading them, saves a quarter of the time in add_cell.
  new_cells_.resize(std::max(new_cells_.size(), cells.size()));
  std::size_t count = 0;
  for (const Index cell : cells) {
    new_cells_[count] = cell;
    count += std::exchange(recent_cells_[cell % recent_cells_.size()], cell) != cell ? 1 : 0;
  }
  for (const Index cell : std::span(new_cells_).first(count)) add_cell(cell, ~0U);
}

void WindowBuilder::end_tile_early() {
  forget_cells_before(place_);
  if (std::exchange(rows_ahead_, 0) == 0) return;
  std::fill(rows_.begin() + first_of_place_[place_], rows_.end(), 0);
  free_rows_ = FreeRows();
  runs_.clear();
  must_clear_ |= std::exchange(window_has_sums_, false);
}

void WindowBuilder::list_cells_at_hub(std::span<const Index> cells) {
  const Index hub = tiles_.node_at(tile_.begin + place_);
  forget_cells_before(place_ + 1);  // so that its cells are new to the nodes after it
  for (const Index cell : cells) {
    const auto nodes = cells_[cell];
    const auto corner = std::size_t(std::ranges::find(nodes, hub) - nodes.begin());
    for (const Spoke& spoke : table_of(cells_.holding(cell).shape).spokes[corner])
      at_hub_.push_back({nodes[spoke.to], cell, spoke.edge});
  }
  std::sort(at_hub_.begin(), at_hub_.end());
}

// This reads a copy that stays in the cache, and for most nodes it needs no branch.
[[gnu::always_inline]] inline Index WindowBuilder::rank_of_edge(std::size_t place,
                                                                Index far_end) const {
  const Index* const ends = &far_ends_[first_of_place_[place]];
  const Index count = first_of_place_[place + 1] - first_of_place_[place];
  if (count > compared_at_once) return Index(std::lower_bound(ends, ends + count, far_end) - ends);
  int rank = 0;
#pragma omp simd reduction(+ : rank)
  for (int i = 0; i < int(compared_at_once); ++i)
    rank += int(i < int(count)) & int(int(ends[i]) < int(far_end));
  return Index(rank);
}

void WindowBuilder::add_edge(std::size_t edge, bool has_lead) {
  const Index far_end = topology_.edges[2 * edge + 1];
  for (auto one = std::lower_bound(at_hub_.begin(), at_hub_.end(), CellAtHub{far_end, 0, 0});
       one != at_hub_.end() && one->far_end == far_end; ++one)
    add_cell(one->cell, 1U << one->edge_of_cell);
  const WindowRow row =
      rows_[first_of_place_[place_] + edge - topology_.first_edge[topology_.edges[2 * edge]]];
  assert(row != 0 || has_lead);
  rows_ahead_ -= row != 0 ? 1 : 0;
  if (has_lead) edges_with_leads_.push_back(Index(edge_rows_.size()));
  edge_rows_.push_back(row);
}

[[gnu::always_inline]] inline void WindowBuilder::add_cell(Index cell, unsigned edges) {
  const Section& section = cells_.holding(cell);
  for_each_other_shape<3>([&](auto shape) {
    if (section.shape == shape)
      add_cell<shape>(&section.nodes[(cell - section.first) * corners_of(shape)], edges);
  });
}

template <Shape S>
[[gnu::flatten]] void WindowBuilder::add_cell(const Index* nodes, unsigned edges) {
  const auto place_of = [&](Index node) { return Index(tiles_.position_of(node) - tile_.begin); };
  const auto is_passed = [&](Index place) { return (place >= first_place_) & (place < place_); };
  Index lowest = nodes[0], highest = lowest;
  unrolled<table_of(S).corners>([&](int i) {
    lowest = std::min(lowest, nodes[i]);
    highest = std::max(highest, nodes[i]);
  });
  if (is_passed(place_of(lowest))) return;
  std::array<Index, corners_of(S)> places{};
  bool met_before = false;
  unrolled<table_of(S).corners>([&](int i) {
    places[i] = place_of(nodes[i]);
    // A cell is missing from the upper star of its highest node.
    met_before |= is_passed(places[i]) & (nodes[i] != highest);
  });
  if (met_before) return;

  PlacedCell<S> cell;
  std::copy_n(nodes, cell.nodes.size(), cell.nodes.begin());
  // Which edges start in the rest of the tile is random at its rim, so that is found without a
  // branch.
  std::array<Index, table_of(S).edge_count> starts, far_ends, in_tile;
  unsigned ahead = 0;
  unrolled<table_of(S).edge_count>([&](auto i) {
    constexpr ShapeEdge ends = table_of(S).edges[decltype(i)::value];
    const bool against = nodes[ends.to] < nodes[ends.from];
    starts[i] = places[ends.from + (ends.to - ends.from) * int(against)];
    far_ends[i] = std::max(nodes[ends.from], nodes[ends.to]);
    cell.against |= unsigned(against) << i;
    ahead |= unsigned(starts[i] - place_ < tile_.size() - place_) << i;
  });
  edges &= ahead;
  if (edges == 0) return;
  // Apart from the rows, whose stores would make each search wait for the last.
  for_each_bit(edges, [&](int i) {
    const Index rank = rank_of_edge(starts[i], far_ends[i]);
    in_tile[i] = first_of_place_[starts[i]] + rank;
    if (places_.empty()) return;
    const Index place =
        places_[topology_.first_edge[tiles_.node_at(tile_.begin + starts[i])] + rank];
    cell.against ^= unsigned((place & EdgePlacement::reversed) != 0) << i;
  });
  for_each_bit(edges, [&](int i) {
    rows_ahead_ += free_rows_.provide(rows_[in_tile[i]]) ? 1 : 0;
    cell.rows[i] = rows_[in_tile[i]];
  });
  runs_.add(cell);
  sampled_nodes_.push_back(highest);
  sampled_nodes_.push_back(nodes[sampled_nodes_.size() / 2 % cell.nodes.size()]);
}

void WindowBuilder::store(RingBlock& block, BlockStore& store) {
  block.needs_last_block = std::exchange(window_has_sums_, rows_ahead_ > 0);
  block.clears_window = std::exchange(must_clear_, false);
  if (std::ranges::count(edge_rows_, 0) < std::ssize(edge_rows_)) {
    Arena& tables = store.for_normals;
    WindowWork& work = tables.take<WindowWork>(1).front();
    const std::span<WindowRow> lead_rows = tables.take<WindowRow>(edges_with_leads_.size());
    for (std::size_t lead = 0; lead < lead_rows.size(); ++lead) {
      WindowRow& row = edge_rows_[edges_with_leads_[lead]];
      free_rows_.provide(row);
      lead_rows[lead] = row;
    }
    free_rows_.give_back(edge_rows_);
    work = {runs_.store(store), lead_rows.data(),
            tables.take_over(edge_rows_, leads_per_pack).data()};
    block.window = &work;
    store.window_doubles = std::max(store.window_doubles, free_rows_.doubles_used());
  }
  edge_rows_.clear();
  edges_with_leads_.clear();
  sampled_nodes_.clear();
}

}  // namespace edgemetrics
