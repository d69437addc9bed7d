// The rules on which the kernels rely without checking. Builds without NDEBUG assert them.
#pragma once

#include "ring/layout/block.hpp"

namespace edgemetrics {

/// The rule that a block breaks; null if none. `coordinates` and `window` count the doubles there.
template <int D>
const char* broken_invariant(const RingBlock& block, std::size_t coordinates, std::size_t window) {
  const char* broken = nullptr;
  const auto reads = [&](const auto& offsets, std::size_t width) {
    for (const std::size_t offset : offsets) {
      if (offset % D != 0 || offset + width > coordinates) broken = "a read passes the coordinates";
    }
  };
  const auto rows = [&](std::span<const WindowRow> all) {
    for (const std::size_t row : all) {
      if (row % row_width != 0 || row + row_width > window)
        broken = "a row lies outside the window";
    }
  };
  const auto leads = [&]<std::size_t Nodes>(const Leads& list, std::array<Index, Nodes> offsets) {
    for (std::size_t lead = 0; lead < in_packs(list.count); ++lead) {
      list.unpack<int(Nodes)>(lead, offsets.data());
      reads(offsets, RingShape<D>::point_width);
    }
  };
  const auto terms = [&](const auto& all, const Leads& list) {
    for (const auto& term : all) {
      reads(term.nodes, D);
      if (term.lead >= list.count) broken = "a term has no lead";
    }
  };
  if (block.edge_count > block_max_edges || block.leads.count > block.edge_count ||
      block.targets.starts.size() > block_max_starts)
    return "it overfills the stage";
  block.has_quad_leads ? leads(block.leads, std::array<Index, quad_lead_nodes>{})
                       : leads(block.leads, std::array<Index, RingShape<D>::lead_nodes>{});
  leads(block.node_rings.leads, std::array<Index, RingShape<3>::lead_nodes>{});
  terms(block.terms<D>(), block.leads);
  terms(block.closings, block.leads);
  terms(block.node_rings.terms, block.node_rings.leads);
  for (std::size_t edge = 0; block.targets.far_ends != nullptr && edge < block.edge_count; ++edge)
    reads(std::array{block.targets.far_ends[edge] * D},
          block.targets.at_last_node ? D : RingShape<D>::point_width);
  if (block.window == nullptr) return broken;
  rows({block.window->lead_rows, block.leads.count});
  rows({block.window->edge_rows, in_packs(block.edge_count)});
  for (const CellRun& run : block.window->runs) {
    with_cell_kind(run.kind, [&](auto kind) {
      if (run.as<kind>().size() % 2 != 0) broken = "a cell has no partner";
      for (const auto& cell : run.as<kind>()) {
        reads(cell.nodes, run.at_last_node ? D : row_width);
        rows(cell.rows);
      }
    });
  }
  return broken;
}

}  // namespace edgemetrics
