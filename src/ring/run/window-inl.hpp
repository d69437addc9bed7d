// The normals of a block whose edges have pyramids, prisms or hexahedra (layout/window.hpp). A row
// holds open wedges, so that the last step of a wedge is taken once for an edge, and not for each
// cell. A register holds one corner of a cell: one coordinate of four cells was slower, since each
// face must then be moved back before it is added.

using Row = Lanes<3>;

/// A row times this is an open normal. It is the aligned cells' own scale.
inline constexpr double row_scale = closed_form_scale(Shape::hexahedron);

/// The table is indexed by SignedCell::signs, plus the edge's place among its four.
template <Shape S>
constexpr auto signed_scales = [] {
  constexpr double scale = closed_form_scale(S) / row_scale;
  std::array<double, signs_per_byte << signs_per_byte> table{};
  for (std::size_t i = 0; i < table.size(); ++i)
    table[i] = (i / signs_per_byte >> i % signs_per_byte & 1) == 0 ? scale : -scale;
  return table;
}();

template <int Count>
HWY_INLINE Row half_of(const Lanes<3, Count>& both, int which) {
  return which == 0 ? Row::picked<0, 1, 2, 3>(both, both) : Row::picked<4, 5, 6, 7>(both, both);
}

/// Adds the faces of Count cells side by side.
template <CellKind Kind, int Count>
struct FaceAdder {
  const WindowCell<Kind>* cells;
  double* window;
  const double*
      same_window;  // with one pointer for both, GCC spends an instruction on each address

  template <class Edge, class... Factors>
  HWY_INLINE void operator()(Edge /*edge*/, const Factors&... factors) const {
    for (int i = 0; i < Count; ++i) {
      double* const row = window + cells[i].rows[Edge::number];
      const Row sum = Row::load(same_window + cells[i].rows[Edge::number]);
      if constexpr (is_aligned(Kind) && Count == 1) {
        plus_open_wedge(sum, factors...).store(row);
      } else if constexpr (is_aligned(Kind)) {
        (sum + half_of(open_wedge(factors...), i)).store(row);
      } else {
        const std::size_t signs = cells[i].signs[Edge::number / signs_per_byte];
        const Row face = half_of(open_wedge(factors...), i) *
                         signed_scales<shape_of(Kind)>[signs + Edge::number % signs_per_byte];
        (Edge::reversed ? sum - face : sum + face).store(row);
      }
    }
  }
};

template <CellKind Kind>
HWY_NOINLINE HWY_FLATTEN void add_cells(std::span<const WindowCell<Kind>> cells,
                                        const double* points, double* window,
                                        Background<3>& shared_background) {
  constexpr int D = 3, together = side_by_side<D>, count = table_of(shape_of(Kind)).corners;
  Background<D> background = shared_background;
  const double* same_window = window;
  asm("" : "+r"(same_window));
  for (const WindowCell<Kind>* pair = cells.data(); pair != cells.data() + cells.size();
       pair += 2) {
    background.writer.step<D - 1>();
    prefetch_plan(pair, 2 * sizeof *pair);
    background.nodes.step(2);
#pragma GCC unroll 2
    for (int first = 0; first < 2; first += together) {
      Widest<D> corners[count];
#pragma GCC unroll 8
      for (int i = 0; i < count; ++i)
        corners[i] = load_apart<D>(points + pair[first].nodes[i], points + pair[1].nodes[i]);
      for_each_dual_face<shape_of(Kind)>(
          corners, FaceAdder<Kind, together>{pair + first, window, same_window});
    }
  }
  shared_background = background;
}

/// The same code on a padded copy of the nodes, which keeps its loads inside the caller's array.
template <CellKind Kind>
void add_cells_from_copies(std::span<const WindowCell<Kind>> cells, const double* points,
                           double* window, Background<3>& background) {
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
    add_cells<Kind>(pair, copies.data(), window, background);
  }
}

/// Finds the run's kind among those from Number on.
template <std::size_t Number = 0>
HWY_INLINE void add_run(const CellRun& run, const double* points, double* window,
                        Background<3>& background) {
  constexpr auto kind = CellKind(Number);
  if (run.kind == kind) {
    const auto cells = run.as<kind>();
    return run.at_last_node ? add_cells_from_copies<kind>(cells, points, window, background)
                            : add_cells<kind>(cells, points, window, background);
  }
  if constexpr (Number + 1 < cell_kind_count) add_run<Number + 1>(run, points, window, background);
}

/// Moves the rows of the block's edges to `stage`, and leaves them zero.
template <class... Shares>
HWY_NOINLINE HWY_FLATTEN void stage_rows(const RingBlock& block, double* window, double* stage,
                                         Background<3>& shared_background, const Shares... shares) {
  constexpr int D = 3;
  static constexpr double zeros[row_width]{};
  Background<D> background = shared_background;
  const WindowRow* rows = block.window->edge_rows;
  for (std::size_t pack = 0, count = block.edge_count; pack < count; pack += leads_per_pack) {
    background.step();
#pragma GCC unroll 8
    for (int first = 0; first < int(leads_per_pack); first += Widest<D>::lanes) {
      Widest<D> open[vectors_per_group<D>];
#pragma GCC unroll 8
      for (Widest<D>& sum : open) {
        double *const one = window + rows[0], *const other = window + rows[side_by_side<D> - 1];
        sum = load_apart<D>(one, other);
        Row::load(zeros).store(one);
        Row::load(zeros).store(other);
        rows += side_by_side<D>;
      }
      store_group(open, row_scale, stage + (pack + first) * D);
      (shares.take(pack + first, [&](int i) HWY_ATTR { return closed(open[i]) * row_scale; }), ...);
    }
  }
  end_stage<D>(stage, block.edge_count);
  shared_background = background;
}

/// The block's leads pass through `stage` into their rows, and then its cells are added.
HWY_INLINE void fill_window(const RingBlock& block, const double* points, double* stage,
                            double* window, Background<3>& background) {
  if (block.leads.count > 0) stage_terms(block, points, stage, background);
  for (std::size_t lead = 0; lead < block.leads.count; ++lead) {
    double* const row = window + block.window->lead_rows[lead];
    (Row::load(row) + opened(Row::load_exactly(stage + 3 * lead)) * (1 / row_scale)).store(row);
  }
  for (const CellRun& run : block.window->runs) add_run(run, points, window, background);
}
