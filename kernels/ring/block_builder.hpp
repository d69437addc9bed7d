// Packs a stream of edges into the blocks of one RingPart.
#pragma once

#include <bit>
#include <cstring>

#include "kernels/ring/link_terms.hpp"
#include "mesh/vec.hpp"

namespace edgemetrics {

/// The nodes of the block in hand, kept by aligned group so that whole groups are found unsorted.
class BlockNodes {
 public:
  /// A name for the node that holds until clear(); lay_out() gives its row in the local table.
  std::uint16_t ticket_for(Index node) {
    const Index key = node / nodes_per_group;
    std::size_t slot = (key * 0x9e3779b1U) >> (32 - slot_bits);
    while (keys_[slot] != key + 1) {
      if (keys_[slot] == 0) {
        keys_[slot] = key + 1;
        used_slots_.push_back(std::uint16_t(slot));
      } else {
        slot = (slot + 1) % slot_count;
      }
    }
    const auto ticket = std::uint16_t(slot * nodes_per_group + node % nodes_per_group);
    count_ += 1 - std::exchange(present_[ticket], 1);
    return ticket;
  }

  std::size_t count() const { return count_; }
  std::uint16_t row_of(std::uint16_t ticket) const { return rows_[ticket]; }

  void lay_out(std::vector<Index>& groups, std::vector<Index>& singles) {
    std::uint16_t row = 0;
    for (const bool whole : {true, false}) {
      for (const std::size_t slot : used_slots_) {
        std::uint64_t members = 0;
        for (std::size_t i = 0; i < nodes_per_group; ++i) {
          members |= std::uint64_t(present_[slot * nodes_per_group + i]) << i;
        }
        if (whole != (std::popcount(members) == nodes_per_group)) continue;
        const auto first = Index((keys_[slot] - 1) * nodes_per_group);
        if (whole) groups.push_back(first);
        for (; members != 0; members &= members - 1) {
          const auto member = Index(std::countr_zero(members));
          rows_[slot * nodes_per_group + member] = row++;
          if (!whole) singles.push_back(first + member);
        }
      }
    }
  }

  void clear() {
    for (const std::size_t slot : used_slots_) {
      keys_[slot] = 0;
      std::fill_n(&present_[slot * nodes_per_group], nodes_per_group, 0);
    }
    used_slots_.clear();
    count_ = 0;
  }

 private:
  static constexpr int slot_bits = std::bit_width(block_max_nodes);
  static constexpr std::size_t slot_count = std::size_t{1} << slot_bits;
  static_assert(slot_count * nodes_per_group <= 65536);

  std::array<Index, slot_count> keys_{};  // group number + 1
  std::array<std::uint16_t, slot_count * nodes_per_group> present_{};
  std::array<std::uint16_t, slot_count * nodes_per_group> rows_{};
  std::vector<std::uint16_t> used_slots_;
  std::size_t count_ = 0;
};

template <int D>
class BlockBuilder {
 public:
  BlockBuilder(RingPart& part, bool volumes, std::size_t expected_edges)
      : part_(part),
        volumes_(volumes),
        slab_bytes_(std::min(expected_edges * 8 * D, std::size_t{16} << 20)) {}

  void add_edge(Index place, Index from, Index to, const EdgeTerms<D>& edge) {
    const bool far = edge.terms.size() > max_local_terms;
    const std::size_t most_new =
        Shape::lead_nodes + 2 + (far ? 0 : edge.terms.size() * Shape::term_nodes);
    if (edges_ == block_max_edges || nodes_.count() + most_new > block_max_nodes) finish_block();

    unrolled<Shape::lead_nodes>(
        [&](int i) { leads_[edges_ * Shape::lead_nodes + i] = nodes_.ticket_for(edge.lead[i]); });
    for (const auto& term : edge.terms) {
      if (far) {
        far_terms_.push_back({std::uint16_t(edges_), term.halved, term.nodes});
        continue;
      }
      auto& local =
          terms_.emplace_back(RingTerm<D, LocalNode>{std::uint16_t(edges_), term.halved, {}});
      unrolled<Shape::term_nodes>(
          [&](int i) { local.nodes[i] = nodes_.ticket_for(term.nodes[i]); });
    }
    if (volumes_) {
      ends_[2 * edges_] = nodes_.ticket_for(from);
      ends_[2 * edges_ + 1] = nodes_.ticket_for(to);
    }
    places_[edges_++] = place;
  }

  void finish_block() {
    if (edges_ == 0) return;
    nodes_.lay_out(groups_, singles_);
    const auto localise = [&](std::span<LocalNode> tickets) {
      for (LocalNode& node : tickets) node = LocalNode(nodes_.row_of(node) * Shape::stride);
    };
    const std::size_t batches = (edges_ + edges_per_batch - 1) / edges_per_batch;
    const std::span leads(leads_.data(), batches * edges_per_batch * Shape::lead_nodes);
    const std::span ends(ends_.data(), volumes_ ? 2 * edges_ : 0);
    localise(leads.first(edges_ * Shape::lead_nodes));
    std::fill(leads.begin() + std::ptrdiff_t(edges_ * Shape::lead_nodes), leads.end(), 0);
    for (auto& term : terms_) localise(term.nodes);
    localise(ends);
    list_sums(ends);
    bool consecutive = true;
    for (std::size_t i = 0; i < edges_; ++i) consecutive &= places_[i] == places_[0] + i;
    write_block(std::span(places_.data(), consecutive ? 0 : edges_), leads, ends);

    part_.term_count += terms_.size() + far_terms_.size();
    groups_.clear();
    singles_.clear();
    terms_.clear();
    far_terms_.clear();
    sums_.clear();
    nodes_.clear();
    edges_ = 0;
  }

 private:
  using Shape = RingShape<D>;
  static constexpr std::size_t max_local_terms = 64;
  static_assert(max_local_terms * Shape::term_nodes + Shape::lead_nodes + 2 <= block_max_nodes);

  void list_sums(std::span<const LocalNode> ends) {
    std::array<bool, block_max_nodes> is_end{};
    for (const LocalNode end : ends) is_end[end / Shape::stride] = true;
    const std::size_t grouped = groups_.size() * nodes_per_group;
    for (std::size_t row = 0; row < nodes_.count(); ++row) {
      if (!is_end[row]) continue;
      const Index node = row < grouped
                             ? groups_[row / nodes_per_group] + Index(row % nodes_per_group)
                             : singles_[row - grouped];
      sums_.push_back({node, std::uint16_t(row), 0});
    }
  }

  void write_block(std::span<const Index> places, std::span<const LocalNode> leads,
                   std::span<const LocalNode> ends) {
    const std::size_t size =
        bytes_of(groups_, singles_, places, leads, terms_, far_terms_, ends, sums_);
    if (room_.size() < size) room_ = part_.slabs.emplace_back(std::max(size, slab_bytes_));
    const auto append = [&]<class Items>(const Items& items) {
      using Item = typename Items::value_type;
      const std::span<Item> copy(reinterpret_cast<Item*>(room_.data()), items.size());
      std::copy(items.begin(), items.end(), copy.begin());
      room_ = room_.subspan(copy.size_bytes());
      return copy;
    };
    part_.blocks.push_back({room_.first(size), append(groups_), append(singles_), append(places),
                            append(leads), std::as_bytes(append(terms_)),
                            std::as_bytes(append(far_terms_)), append(ends), append(sums_),
                            places_[0], Index(edges_)});
  }

  RingPart& part_;
  bool volumes_;
  std::size_t slab_bytes_;
  std::span<std::byte> room_;

  BlockNodes nodes_;
  std::size_t edges_ = 0;
  std::array<Index, block_max_edges> places_{};
  std::array<LocalNode, block_max_edges * Shape::lead_nodes> leads_{};
  std::array<LocalNode, block_max_edges * 2> ends_{};
  std::vector<RingTerm<D, LocalNode>> terms_;
  std::vector<RingTerm<D, Index>> far_terms_;
  std::vector<Index> groups_;
  std::vector<Index> singles_;
  std::vector<NodeSum> sums_;
};

}  // namespace edgemetrics
