#include "kernels/ring/window_builder.hpp"

#include <bit>

namespace edgemetrics {
namespace {

constexpr Index compared_at_once = 8;

// A full window keeps rows for a block, and then for the edges that are due soon. Without those, a
// cell would be evaluated for each of its edges.
constexpr std::size_t kept_for_block = 128, kept_for_soon = 192;

template <class Body>
[[gnu::always_inline]] inline void for_each_bit(unsigned bits, const Body& body) {
  for (; bits != 0; bits &= bits - 1) body(std::countr_zero(bits));
}

template <class Body>
void with_window_shape(Shape shape, const Body& body) {
  with_shape(shape, [&](auto known) {
    if constexpr (table_of(known).dimension == 3 && !table_of(known).is_simplex()) body(known);
  });
}

}  // namespace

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
  row_due_ = rows_of_node_ = rows_.data() + first_of_node_[tiles_.position_of(node) - tile_.begin];
  due_.clear();
  debts_.make_room(cells.size());
  if (owing_.size() < cells.size()) owing_.resize(cells.size());
  std::size_t count = 0;
  for (const Index cell : cells) {
    std::uint16_t& debts = debts_.of(cell);
    owing_[count] = {cell, &debts};
    count += debts != 0 ? 1 : 0;
  }
  const std::span owing(owing_.data(), count);
  // With room for all their edges the cells need not wait for their turns.
  if (rows_to_spare(false) < count * most_edges_of_cell) return list_dues(owing);
  for (const Owing& one : owing) add_cell(one.cell, *one.debts);
}

void WindowBuilder::list_dues(std::span<const Owing> cells) {
  for (const auto& [cell, debts] : cells) {
    const Block& block = cells_.holding(cell);
    const std::span<const Index> nodes = block[cell - block.first];
    std::size_t corner = 0;
    for (std::size_t i = 1; i < nodes.size(); ++i) corner += nodes[i] == node_ ? i : 0;
    for (const Spoke& spoke : table_of(block.shape).spokes[corner]) {
      if (nodes[spoke.to] > node_ && (*debts >> spoke.edge & 1) != 0)
        due_.push_back({nodes[spoke.to], cell, spoke.edge, debts});
    }
  }
  std::sort(due_.begin(), due_.end(), [](const Due& a, const Due& b) {
    return (std::uint64_t{a.far_end} << 32 | a.cell) < (std::uint64_t{b.far_end} << 32 | b.cell);
  });
}

// Without a branch for most nodes, and from a copy that stays in the cache.
[[gnu::always_inline]] inline Index WindowBuilder::rank_of_edge(std::size_t place_in_tile,
                                                                Index far_end) const {
  const Index* const ends = &far_ends_[first_of_node_[place_in_tile]];
  const Index count = first_of_node_[place_in_tile + 1] - first_of_node_[place_in_tile];
  if (count > compared_at_once) return Index(std::lower_bound(ends, ends + count, far_end) - ends);
  int rank = 0;
#pragma omp simd reduction(+ : rank)
  for (int i = 0; i < int(compared_at_once); ++i)
    rank += int(i < int(count)) & int(int(ends[i]) < int(far_end));
  return Index(rank);
}

bool WindowBuilder::is_reversed(std::size_t place_in_tile, Index rank) const {
  if (places_.empty()) return false;
  const Index node = tiles_.node_at(tile_.begin + place_in_tile);
  return (places_[topology_.first_edge[node] + rank] & EdgePlacement::reversed) != 0;
}

std::size_t WindowBuilder::rows_to_spare(bool due_soon) const {
  const std::size_t kept =
      std::max(kept_for_block + (due_soon ? 0 : kept_for_soon), edge_rows_.size() + 1);
  return capacity - std::min(rows_ahead_ + kept, capacity);
}

[[gnu::always_inline]] inline unsigned WindowBuilder::give_rows(unsigned owed, const Index* edges,
                                                                WindowRow* rows) {
  const bool has_plenty = rows_to_spare(false) >= most_edges_of_cell;
  unsigned unpaid = 0;
  for_each_bit(owed, [&](int i) {
    WindowRow& row = rows_[edges[i]];
    const bool has_room =
        has_plenty || rows_to_spare(std::size_t(&row - row_due_) < kept_for_soon) > 0;
    unpaid |= has_room || row != 0 ? 0 : 1U << i;
    if (has_room) rows_ahead_ += free_rows_.provide(row) ? 1 : 0;
    rows[i] = row;
  });
  return unpaid;
}

void WindowBuilder::add_edge(std::size_t edge, bool has_lead) {
  WindowRow& row = rows_of_node_[edge - topology_.first_edge[node_]];
  rows_ahead_ -= row != 0 ? 1 : 0;
  row_due_ = &row;
  const Index far_end = topology_.edges[2 * edge + 1];
  const auto is_earlier = [&](const Due& due) { return due.far_end < far_end; };
  for (auto due = std::partition_point(due_.begin(), due_.end(), is_earlier);
       due != due_.end() && due->far_end == far_end; ++due) {
    if ((*due->debts >> due->edge_of_cell & 1) == 0) continue;
    free_rows_.provide(row);
    add_cell(due->cell, *due->debts);
  }
  if (has_lead) edges_with_leads_.push_back(Index(edge_rows_.size()));
  edge_rows_.push_back(row);
}

void WindowBuilder::add_cell(Index cell, std::uint16_t& debts) {
  const Block& block = cells_.holding(cell);
  with_window_shape(block.shape, [&](auto shape) {
    add_cell<shape>(&block.nodes[(cell - block.first) * corners_of(shape)], debts);
  });
}

template <Shape S>
void WindowBuilder::add_cell(const Index* nodes, std::uint16_t& debts) {
  PlacedCell<S> cell;
  std::copy_n(nodes, cell.nodes.size(), cell.nodes.begin());
  // Which edges are in the tile is random at its rim, so that is found without a branch.
  std::array<Index, corners_of(S)> places{};
  unrolled<table_of(S).corners>(
      [&](int i) { places[i] = Index(tiles_.position_of(nodes[i]) - tile_.begin); });
  std::array<Index, table_of(S).edge_count> starts, far_ends, edges;
  unsigned owed = 0;
  unrolled<table_of(S).edge_count>([&](auto i) {
    constexpr ShapeEdge ends = table_of(S).edges[decltype(i)::value];
    const bool against = nodes[ends.to] < nodes[ends.from];
    starts[i] = places[ends.from + (ends.to - ends.from) * int(against)];
    far_ends[i] = std::max(nodes[ends.from], nodes[ends.to]);
    cell.against |= unsigned(against) << i;
    owed |= unsigned(starts[i] < tile_.size()) << i;
  });
  owed &= std::exchange(debts, 0);
  if (owed == 0) return;
  // Apart from the rows, whose stores would make each search wait for the last.
  for_each_bit(owed, [&](int i) {
    const Index rank = rank_of_edge(starts[i], far_ends[i]);
    edges[i] = first_of_node_[starts[i]] + rank;
    cell.against ^= unsigned(is_reversed(starts[i], rank)) << i;
  });
  debts = std::uint16_t(give_rows(owed, edges.data(), cell.rows.data()));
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
      free_rows_.provide(row);
      lead_rows[lead] = row;
    }
    free_rows_.give_back(edge_rows_);
    edge_rows_.resize(in_batches(edge_rows_.size()), 0);
    *work = {runs_.store(store), lead_rows.data(), tables.store_all(edge_rows_).data()};
    store.window_doubles = free_rows_.doubles_used();
  }
  edge_rows_.clear();
  edges_with_leads_.clear();
  sampled_nodes_.clear();
  return work;
}

}  // namespace edgemetrics
