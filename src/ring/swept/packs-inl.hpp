// Evaluates the swept volumes of a pack of edges or cells, whose nodes are given as rows of
// offsets.

using PackValues = std::array<double, leads_per_pack>;

/// Rows of Width offsets, one for each item of a pack.
template <std::size_t Width>
using PackRows = std::array<Index, leads_per_pack * Width>;

template <int D, int Width>
struct PathsAcross {
  const Motion& motion;
  const Index* rows;

  HWY_INLINE Path<Across<D>> operator[](int i) const {
    return {Across<D>::load(motion.before, rows + i, Width),
            Across<D>::load(motion.after, rows + i, Width)};
  }
};

/// `ends` and `around` are packs of rows.
template <class Formula>
HWY_NOINLINE HWY_FLATTEN void swept_by_edges(const Motion& motion, const Index* ends,
                                             const Index* around, double* values) {
  constexpr int D = Formula::dimension, width = Formula::nodes_around;
#pragma GCC unroll 1
  for (std::size_t i = 0; i < leads_per_pack; i += items_across) {
    const PathsAcross<D, 2> edge{motion, ends + 2 * i};
    const PerItem sum = Formula::of(frame_at_edge(edge[0], edge[1]),
                                    PathsAcross<D, width>{motion, around + width * i});
    hn::StoreU(hn::Mul(sum, hn::Set(ItemTag{}, Formula::scale)), ItemTag{}, values + i);
  }
}

/// Computes twice the swept volumes of the first `count` cells, by the edges of the shape's table.
HWY_NOINLINE HWY_FLATTEN void swept_in_cells(const Motion& motion, const ShapeTable& shape,
                                             const PackRows<max_corners>& rows, std::size_t count,
                                             PackValues* by_edge) {
  for (std::size_t i = 0; i < count; i += items_across) {
    const MovingCell<Across<3>> cell(shape,
                                     PathsAcross<3, max_corners>{motion, &rows[i * max_corners]});
    for (int edge = 0; edge < shape.edge_count; ++edge)
      hn::StoreU(cell.swept_at<3>(shape.edges[edge]), ItemTag{}, &by_edge[edge][i]);
  }
}
