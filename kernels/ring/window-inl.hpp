// The normals of a block whose edges have cells other than simplices; see window.hpp. A row holds
// open wedges, so that the last step of a wedge is taken once for an edge, and not for each cell.
#if defined(EDGEMETRICS_RING_WINDOW) == defined(HWY_TARGET_TOGGLE)
#ifdef EDGEMETRICS_RING_WINDOW
#undef EDGEMETRICS_RING_WINDOW
#else
#define EDGEMETRICS_RING_WINDOW
#endif

#include "kernels/ring/terms-inl.hpp"
#include "kernels/ring/window.hpp"

HWY_BEFORE_NAMESPACE();
namespace edgemetrics::HWY_NAMESPACE {

using Row = Summand<3, 1>;

/// A row times this is an open normal. It is the aligned cells' own scale.
inline constexpr double row_scale = closed_form_scale(Shape::hexahedron);

/// SSE multiplies straight from memory only by a whole pair.
using Scale = std::conditional_t<splits<3>, Split::Pair, double>;

/// By SignedCell::signs, plus the edge's place among its four. GCC would export it.
template <Shape S>
[[gnu::visibility("hidden")]] inline constexpr auto signed_scales = [] {
  constexpr double scale = closed_form_scale(S) / row_scale;
  std::array<Scale, signs_per_byte << signs_per_byte> table{};
  for (std::size_t i = 0; i < table.size(); ++i)
    table[i] = Scale{} + ((i / signs_per_byte >> i % signs_per_byte & 1) == 0 ? scale : -scale);
  return table;
}();

/// Adds the faces of Count cells side by side.
template <CellKind Kind, int Count>
class FaceAdder {
 public:
  HWY_INLINE FaceAdder(const WindowCell<Kind>* cells, double* window)
      : cells_(cells), to_(window), from_(window) {
    // With one pointer for both, GCC spends an instruction on each address.
    if constexpr (!splits<3>) asm("" : "+r"(from_));
    if constexpr (!aligned) {
      for (int i = 0; i < Count; ++i) {
        for (std::size_t byte = 0; byte < cells[i].signs.size(); ++byte) {
          scales_[i][byte] = &signed_scales<shape_of(Kind)>[cells[i].signs[byte]];
          // Or it works this one out again for each edge.
          if constexpr (splits<3>) asm("" : "+r"(scales_[i][byte]));
        }
      }
    }
  }

  template <class Edge, class... Factors>
  HWY_INLINE void operator()(Edge /*edge*/, const Factors&... factors) const {
    if (Kind == CellKind::lid && !is_in_lid(Edge::from, Edge::to)) return;
    for (int i = 0; i < Count; ++i) {
      const std::size_t row = cells_[i].rows[Edge::number];
      const Row sum = Row::load(from_ + row);
      if constexpr (aligned && Count == 1) {
        plus_open_wedge(sum, factors...).store(to_ + row);
      } else if constexpr (aligned) {
        (sum + open_wedge(factors...).single(i)).store(to_ + row);
      } else {
        const Row face = open_wedge(factors...).single(i) *
                         scales_[i][Edge::number / signs_per_byte][Edge::number % signs_per_byte];
        (Edge::reversed ? sum - face : sum + face).store(to_ + row);
      }
    }
  }

 private:
  static constexpr bool aligned = is_aligned(Kind);
  const WindowCell<Kind>* cells_;
  double* to_;
  const double* from_;
  const Scale* scales_[Count][3]{};
};

template <CellKind Kind>
HWY_NOINLINE HWY_FLATTEN void add_cells(std::span<const WindowCell<Kind>> cells,
                                        const double* points, double* window,
                                        Chores<3>& shared_chores) {
  constexpr int D = 3, together = side_by_side<D>, count = table_of(shape_of(Kind)).corners;
  Chores<D> chores = shared_chores;
  for (const WindowCell<Kind>* pair = cells.data(); pair != cells.data() + cells.size();
       pair += 2) {
    chores.step_for_cells(pair, 2 * sizeof *pair);
#pragma GCC unroll 2
    for (int first = 0; first < 2; first += together) {
      Summand<D> corners[count];
#pragma GCC unroll 8
      for (int i = 0; i < count; ++i)
        corners[i] =
            points_at<Summand<D>>(points + pair[first].nodes[i], points + pair[1].nodes[i]);
      for_each_dual_face<shape_of(Kind)>(corners, FaceAdder<Kind, together>(pair + first, window));
    }
  }
  shared_chores = chores;
}

/// The same code on a padded copy of the nodes, which keeps its loads inside the caller's array.
template <CellKind Kind>
void add_cells_from_copies(std::span<const WindowCell<Kind>> cells, const double* points,
                           double* window, Chores<3>& chores) {
  for (; !cells.empty(); cells = cells.subspan(2)) {
    std::array<double, 2 * max_corners * row_width> copies{};
    std::array<WindowCell<Kind>, 2> pair{cells[0], cells[1]};
    Index next = 0;
    for (WindowCell<Kind>& cell : pair) {
      for (Index& node : cell.nodes) {
        std::memcpy(&copies[next], points + node, 3 * sizeof(double));
        node = std::exchange(next, next + row_width);
      }
    }
    add_cells<Kind>(pair, copies.data(), window, chores);
  }
}

/// Finds the run's kind among those from Number on.
template <std::size_t Number = 0>
HWY_INLINE void add_run(const CellRun& run, const double* points, double* window,
                        Chores<3>& chores) {
  constexpr auto kind = CellKind(Number);
  if (run.kind == kind) {
    const auto cells = run.as<kind>();
    return run.at_last_node ? add_cells_from_copies<kind>(cells, points, window, chores)
                            : add_cells<kind>(cells, points, window, chores);
  }
  if constexpr (Number + 1 < cell_kind_count) add_run<Number + 1>(run, points, window, chores);
}

/// Moves the rows of the block's edges to `stage`, and leaves them zero.
template <bool Scattered, class SharesOrNone>
HWY_NOINLINE HWY_FLATTEN void stage_rows(const RingBlock& block, double* window, double* stage,
                                         const SharesOrNone shares, Chores<3>& shared_chores) {
  constexpr int D = 3;
  using Vector = Summand<D>;
  constexpr int group = Shares<D>::group;
  alignas(Row) static constexpr double zeros[Packed<D>::width]{};
  Chores<D> chores = shared_chores;
  const WindowRow* rows = block.window->edge_rows;
  for (std::size_t batch = 0, count = block.edge_count; batch < count; batch += leads_per_batch) {
    chores.template step_for_rows<SharesOrNone::taken, Scattered>();
#pragma GCC unroll 8
    for (int first = 0; first < int(leads_per_batch); first += group) {
      Vector open[group / side_by_side<D>];
#pragma GCC unroll 8
      for (Vector& sum : open) {
        double *const one = window + rows[0], *const other = window + rows[side_by_side<D> - 1];
        sum = Vector::load_apart(one, other);
        Row::load(zeros).store(one);
        Row::load(zeros).store(other);
        rows += side_by_side<D>;
      }
      finish_group(open, row_scale, stage, batch, first, shares);
    }
  }
  end_stage<D>(stage, block.edge_count);
  shared_chores = chores;
}

/// The block's leads pass through `stage` into their rows, and then its cells are added.
template <int D, class SharesOrNone>
HWY_INLINE void stage_through_window(const RingBlock& block, const double* points, double* stage,
                                     double* window, const SharesOrNone& shares,
                                     Chores<D>& chores) {
  if constexpr (D == 3) {
    if (block.leads.count > 0) stage_terms(block, points, stage, NoShares{}, chores);
    const double* lead = stage;
    for (const WindowRow row : std::span(block.window->lead_rows, block.leads.count)) {
      (Row::load(window + row) + opened_at<Row>(lead) * (1 / row_scale)).store(window + row);
      lead += D;
    }
    for (const CellRun& run : block.window->runs) add_run(run, points, window, chores);
    block.places != nullptr ? stage_rows<true>(block, window, stage, shares, chores)
                            : stage_rows<false>(block, window, stage, shares, chores);
  }
}

}  // namespace edgemetrics::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif
