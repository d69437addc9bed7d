#include "kernels/ring/window_builder.hpp"

#include <bit>

namespace edgemetrics {
namespace {

constexpr Index compared_at_once = 8;

template <class Body>
void with_window_shape(Shape shape, const Body& body) {
  with_shape(shape, [&](auto known) {
    if constexpr (table_of(known).dimension == 3 && !table_of(known).is_simplex()) body(known);
  });
}

}  // namespace

void WindowBuilder::Debts::clear() {
  if (std::exchange(count_, 0) > 0) std::fill(entries_.begin(), entries_.end(), Entry{});
}

WindowBuilder::Debts::Entry& WindowBuilder::Debts::find(Index cell) {
  const std::size_t mask = entries_.size() - 1;
  // Four cells in a row stay together in the cache.
  std::size_t at = (cell / 4 * std::size_t{0x9e3779b97f4a7c15} >> 34) * 4 + cell % 4;
  // One branch for both ends of the search, between which a cell's first visit chooses at random.
  while (std::min(entries_[at & mask].cell ^ cell, ~entries_[at & mask].cell) != 0) at += 5;
  return entries_[at & mask];
}

void WindowBuilder::Debts::make_room(std::size_t cells) {
  if (3 * (count_ + cells) <= entries_.size()) return;
  const std::size_t size = std::bit_ceil(3 * (count_ + cells));
  for (const Entry& entry : std::exchange(entries_, std::vector<Entry>(size))) {
    if (entry.cell != no_index) find(entry.cell) = entry;
  }
}

std::uint16_t& WindowBuilder::Debts::of(Index cell) {
  Entry& entry = find(cell);
  count_ += std::exchange(entry.cell, cell) == no_index ? 1 : 0;
  return entry.edges;
}

WindowBuilder::WindowBuilder(const MeshView& mesh, const Topology& topology, const Tiles& tiles,
                             std::span<const Index> places)
    : cells_(mesh.blocks()),
      topology_(topology),
      tiles_(tiles),
      places_(places),
      runs_(Index(mesh.node_count() - 1)) {}

void WindowBuilder::begin_tile(Range positions) {
  tile_ = positions;
  first_of_node_.clear();
  far_ends_.clear();
  for (std::size_t position = positions.begin; position < positions.end; ++position) {
    const Index node = tiles_.node_at(position);
    first_of_node_.push_back(Index(far_ends_.size()));
    for (std::size_t edge = topology_.first_edge[node]; edge < topology_.first_edge[node + 1];
         ++edge)
      far_ends_.push_back(topology_.edges[2 * edge + 1]);
  }
  first_of_node_.push_back(Index(far_ends_.size()));
  rows_.assign(far_ends_.size(), 0);
  far_ends_.resize(far_ends_.size() + compared_at_once);
  debts_.clear();
}

void WindowBuilder::begin_node(Index node, std::span<const Index> cells) {
  node_ = node;
  due_.clear();
  debts_.make_room(cells.size());
  for (const Index cell : cells) {
    std::uint16_t& debts = debts_.of(cell);
    if (debts == 0) continue;
    const Block& block = cells_.holding(cell);
    const std::span<const Index> nodes = block[cell - block.first];
    std::size_t corner = 0;
    for (std::size_t i = 1; i < nodes.size(); ++i) corner += nodes[i] == node ? i : 0;
    for (const Spoke& spoke : table_of(block.shape).spokes[corner]) {
      if (nodes[spoke.to] > node && (debts >> spoke.edge & 1) != 0)
        due_.push_back({nodes[spoke.to], cell, spoke.edge, &debts});
    }
  }
  std::sort(due_.begin(), due_.end(), [](const Due& a, const Due& b) {
    return (std::uint64_t{a.far_end} << 32 | a.cell) < (std::uint64_t{b.far_end} << 32 | b.cell);
  });
}

// Without a branch for most nodes, and from a copy that stays in the cache.
Index WindowBuilder::rank_of_edge(std::size_t place_in_tile, Index far_end) const {
  const Index* const ends = &far_ends_[first_of_node_[place_in_tile]];
  const Index count = first_of_node_[place_in_tile + 1] - first_of_node_[place_in_tile];
  if (count > compared_at_once) return Index(std::lower_bound(ends, ends + count, far_end) - ends);
  int rank = 0;
#pragma omp simd reduction(+ : rank)
  for (int i = 0; i < int(compared_at_once); ++i)
    rank += int(i < int(count)) & int(int(ends[i]) < int(far_end));
  return Index(rank);
}

WindowRow WindowBuilder::take_row() {
  if (free_rows_.empty()) return WindowRow(rows_taken_++ * row_width);
  const WindowRow row = free_rows_.back();
  free_rows_.pop_back();
  return row;
}

void WindowBuilder::add_edge(std::size_t edge, bool has_lead) {
  WindowRow& row = rows_[first_of_node_[tiles_.position_of(node_) - tile_.begin] + edge -
                         topology_.first_edge[node_]];
  rows_ahead_ -= row != 0 ? 1 : 0;
  row_due_ = &row;
  const Index far_end = topology_.edges[2 * edge + 1];
  const auto is_earlier = [&](const Due& due) { return due.far_end < far_end; };
  for (auto due = std::partition_point(due_.begin(), due_.end(), is_earlier);
       due != due_.end() && due->far_end == far_end; ++due) {
    std::uint16_t& debts = *due->debts;
    if ((debts >> due->edge_of_cell & 1) == 0) continue;
    if (row == 0) row = take_row();
    const Block& block = cells_.holding(due->cell);
    with_window_shape(block.shape, [&](auto shape) {
      add_cell<shape>(block[due->cell - block.first].data(), debts);
    });
  }
  if (has_lead) edges_with_leads_.push_back(Index(edge_rows_.size()));
  edge_rows_.push_back(row);
}

// A full window keeps room for a block, and then for the edges that are due soon. Without those, a
// cell would be evaluated for each of its edges.
bool WindowBuilder::has_room_for(const WindowRow& row) const {
  constexpr std::size_t for_block = 128, soon = 192;
  const std::size_t kept = for_block + (std::size_t(&row - row_due_) < soon ? 0 : soon);
  return rows_ahead_ + std::max(kept, edge_rows_.size() + 1) < capacity;
}

template <Shape S>
void WindowBuilder::add_cell(const Index* nodes, std::uint16_t& debts) {
  PlacedCell<S> cell;
  std::copy_n(nodes, cell.nodes.size(), cell.nodes.begin());
  // Which edges are in the tile is random at its rim, so that is found without a branch.
  std::array<bool, corners_of(S)> in_tile{};
  unrolled<table_of(S).corners>(
      [&](int i) { in_tile[i] = tiles_.position_of(nodes[i]) - tile_.begin < tile_.size(); });
  unsigned owed = 0;
  unrolled<table_of(S).edge_count>([&](auto i) {
    constexpr ShapeEdge ends = table_of(S).edges[decltype(i)::value];
    owed |= unsigned(
                in_tile[ends.from + (ends.to - ends.from) * int(nodes[ends.to] < nodes[ends.from])])
            << i;
  });
  for (owed &= std::exchange(debts, 0); owed != 0; owed &= owed - 1) {
    const int i = std::countr_zero(owed);
    const Index from = nodes[table_of(S).edges[i].from], to = nodes[table_of(S).edges[i].to];
    const Index lower = std::min(from, to);
    const std::size_t place = tiles_.position_of(lower) - tile_.begin;
    const Index rank = rank_of_edge(place, std::max(from, to));
    WindowRow& row = rows_[first_of_node_[place] + rank];
    if (row == 0 && has_room_for(row)) {
      row = take_row();
      ++rows_ahead_;
    }
    cell.rows[i] = row;
    debts |= unsigned(row == 0) << i;
    const bool turned = !places_.empty() && (places_[topology_.first_edge[lower] + rank] &
                                             EdgePlacement::reversed) != 0;
    cell.against |= unsigned((from > to) != turned) << i;
  }
  runs_.add(cell);
  sampled_nodes_.push_back(std::ranges::max(cell.nodes));
  sampled_nodes_.push_back(nodes[sampled_nodes_.size() / 2 % cell.nodes.size()]);
}

std::size_t WindowBuilder::most_bytes() const {
  return sizeof(WindowWork) + 2 * in_batches(edge_rows_.size()) * sizeof(WindowRow) +
         runs_.most_bytes();
}

const WindowWork* WindowBuilder::store(BlockStore& store) {
  const bool has_rows =
      std::count(edge_rows_.begin(), edge_rows_.end(), 0) < std::ssize(edge_rows_);
  Slabs& tables = store.for_normals;
  WindowWork* work = nullptr;
  if (has_rows) {
    work = tables.take<WindowWork>(1).data();
    const std::span<WindowRow> lead_rows = tables.take<WindowRow>(edges_with_leads_.size());
    for (std::size_t lead = 0; lead < lead_rows.size(); ++lead) {
      WindowRow& row = edge_rows_[edges_with_leads_[lead]];
      lead_rows[lead] = row = row != 0 ? row : take_row();
    }
    free_rows_.insert(free_rows_.end(), edge_rows_.rbegin(), edge_rows_.rend());
    edge_rows_.resize(in_batches(edge_rows_.size()), 0);
    *work = {runs_.store(store), lead_rows.data(), tables.store_all(edge_rows_).data()};
    store.window_doubles = rows_taken_ * row_width;
  }
  edge_rows_.clear();
  edges_with_leads_.clear();
  sampled_nodes_.clear();
  return work;
}

}  // namespace edgemetrics
