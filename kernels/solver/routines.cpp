// Each of a solver's loops in two ways: through the public header, and by hand. Both call the same
// kernel. CMakeLists.txt compiles this file once for each instruction set, with flags of its own,
// so it must hold nothing that the linker could share with other files.
#include "kernels/solver/routines.hpp"

#include "edgemetrics/scatter.hpp"
#include "kernels/formulas/euler.hpp"
#include "kernels/solver/node_loops.hpp"

namespace edgemetrics {
inline namespace EDGEMETRICS_PACK_SET {

namespace sc = scatter;

template <std::size_t Width>
inline Row<double, Width> row_at(const double* table, std::size_t row) {
  Row<double, Width> values;
  detail::unrolled<Width>([&](std::size_t i) { values[i] = table[row * Width + i]; });
  return values;
}

template <std::size_t Width>
inline AtEnds<double, Width> at_ends(const double* table, const std::uint32_t* ends) {
  return {row_at<Width>(table, ends[0]), row_at<Width>(table, ends[1])};
}

template <std::size_t Width>
inline void clear_rows(const SolverArrays& a, detail::Range nodes) {
  std::memset(a.out + nodes.begin * Width, 0, nodes.size() * Width * sizeof(double));
}

template <std::size_t D>
struct RoeLoop {
  static constexpr std::size_t V = D + 2, width = V;

  static void start(const SolverArrays& a, detail::Range nodes) { clear_rows<width>(a, nodes); }

  /// Calls run(kernel, access...).
  static void with_accesses(const SolverArrays& a, const auto& run) {
    run(ReconstructedRoe<D>{}, sc::at_nodes<V>({a.state, a.node_count * V}),
        sc::at_nodes<V * D>({a.gradients, a.node_count * V * D}),
        sc::at_nodes<D>({a.points, a.node_count * D}),
        sc::per_item<D>({a.normals, a.edge_count * D}),
        sc::flux_into<V>({a.out, a.node_count * V}));
  }

  static void add_edge(const SolverArrays& a, std::size_t edge, double* __restrict out) {
    const std::uint32_t* const ends = a.edges + 2 * edge;
    Row<double, V> flux;
    ReconstructedRoe<D>{}(at_ends<V>(a.state, ends), at_ends<V * D>(a.gradients, ends),
                          at_ends<D>(a.points, ends), row_at<D>(a.normals, edge), flux);
    double* const first = out + ends[0] * V;
    double* const second = out + ends[1] * V;
    for (std::size_t i = 0; i < V; ++i) first[i] += flux[i];
    for (std::size_t i = 0; i < V; ++i) second[i] -= flux[i];
  }
};

/// The same flux as the Fortran loops have, for their rival.
inline void first_order_through_header(const SolverArrays& a, const sc::Loop<2>& edges) {
  edges.run(Roe<3>{}, sc::at_nodes<5>({a.state, a.node_count * 5}),
            sc::per_item<3>({a.normals, a.edge_count * 3}),
            sc::flux_into<5>({a.out, a.node_count * 5}));
}

template <std::size_t D>
struct JacobianLoop {
  static constexpr std::size_t V = D + 2, B = V * V;

  static void with_accesses(const SolverArrays& a, const auto& run) {
    run(RoeJacobians<D>{}, sc::at_nodes<V>({a.state, a.node_count * V}),
        sc::per_item<D>({a.normals, a.edge_count * D}), sc::add_into<B>({a.out, a.node_count * B}),
        sc::write_at<B>(std::span(a.matrix, 2 * a.edge_count * B), *a.slots));
  }

  [[gnu::flatten, gnu::noinline]] static void add_edge(const SolverArrays& a, std::size_t edge,
                                                       detail::Range owned) {
    const std::uint32_t* const ends = a.edges + 2 * edge;
    AtEnds<double, B> diagonal, off_diagonal;
    RoeJacobians<D>{}(at_ends<V>(a.state, ends), row_at<D>(a.normals, edge), diagonal,
                      off_diagonal);
    detail::unrolled<2>([&](int end) {
      if (!owned.holds(ends[end])) return;
      sc::detail::combine_row<B>(a.out + ends[end] * B, diagonal[end].data(), sc::detail::Sum{});
      sc::detail::copy_row<B>(off_diagonal[end].data(),
                              a.matrix + a.slot_numbers[2 * edge + end] * B);
    });
  }

  static void plain(const SolverArrays& a) {
    for (std::size_t edge = 0; edge < a.edge_count; ++edge) add_edge(a, edge, {0, a.node_count});
  }

  static void for_owner(const SolverArrays& a, std::span<const std::uint32_t> edges,
                        detail::Range nodes) {
    for (const std::size_t edge : edges) add_edge(a, edge, nodes);
  }
};

template <std::size_t D>
struct GreenGaussLoop {
  static constexpr std::size_t V = D + 2, width = V * D;
  static constexpr auto by_nodes = gradients_by_nodes<D>;

  static void start(const SolverArrays& a, detail::Range nodes) { clear_rows<width>(a, nodes); }

  static void with_accesses(const SolverArrays& a, const auto& run) {
    run(GreenGauss<D>{}, sc::at_nodes<V>({a.state, a.node_count * V}),
        sc::per_item<D>({a.normals, a.edge_count * D}),
        sc::add_into<width>({a.out, a.node_count * width}));
  }

  static void add_edge(const SolverArrays& a, std::size_t edge, double* __restrict out) {
    const std::uint32_t* const ends = a.edges + 2 * edge;
    AtEnds<double, width> sums;
    GreenGauss<D>{}(at_ends<V>(a.state, ends), row_at<D>(a.normals, edge), sums);
    // GCC 12 compiles plain loops into scalar additions, and whole registers are a third faster.
    sc::detail::combine_row<width>(out + ends[0] * width, sums[0].data(), sc::detail::Sum{});
    sc::detail::combine_row<width>(out + ends[1] * width, sums[1].data(), sc::detail::Sum{});
  }

  /// An unused node has no volume, and keeps a zero gradient.
  static void finish(const SolverArrays& a, detail::Range nodes) {
    for (std::size_t node = nodes.begin; node < nodes.end; ++node) {
      const double per_volume = a.volumes[node] == 0 ? 0 : 1 / a.volumes[node];
      for (std::size_t i = 0; i < width; ++i) a.out[node * width + i] *= per_volume;
    }
  }
};

template <std::size_t D>
struct BoundsLoop {
  static constexpr std::size_t V = D + 2;
  static constexpr auto by_nodes = bounds_by_nodes<D>;

  static double* most_of(const SolverArrays& a) { return a.out + a.node_count * V; }

  static void start(const SolverArrays& a, detail::Range nodes) {
    for (double* const bound : {a.out, most_of(a)})
      std::memcpy(bound + nodes.begin * V, a.state + nodes.begin * V,
                  nodes.size() * V * sizeof(double));
  }

  static void with_accesses(const SolverArrays& a, const auto& run) {
    run(NeighbourBounds<D>{}, sc::at_nodes<V>({a.state, a.node_count * V}),
        sc::min_into<V>({a.out, a.node_count * V}),
        sc::max_into<V>({most_of(a), a.node_count * V}));
  }

  static void bound_edge(const SolverArrays& a, std::size_t edge, double* __restrict least,
                         double* __restrict most) {
    const std::uint32_t* const ends = a.edges + 2 * edge;
    AtEnds<double, V> low, high;
    NeighbourBounds<D>{}(at_ends<V>(a.state, ends), low, high);
    for (std::size_t end = 0; end < 2; ++end) {
      const std::size_t first = ends[end] * V;
      sc::detail::combine_row<V>(least + first, low[end].data(), sc::detail::Least{});
      sc::detail::combine_row<V>(most + first, high[end].data(), sc::detail::Most{});
    }
  }
};

template <class Loop>
void through_header(const SolverArrays& a, const sc::Loop<2>& edges) {
  Loop::with_accesses(a, [&](const auto&... arguments) { edges.run(arguments...); });
}

template <class Loop>
[[gnu::flatten]] void plainly(const SolverArrays& arrays) {
  const SolverArrays a = arrays;
  for (std::size_t edge = 0; edge < a.edge_count; ++edge) {
    if constexpr (requires { Loop::width; }) {
      Loop::add_edge(a, edge, a.out);
    } else {
      Loop::bound_edge(a, edge, a.out, Loop::most_of(a));
    }
  }
}

template <class Loop>
[[gnu::flatten]] void reducing(const SolverArrays& arrays) {
  const SolverArrays a = arrays;
  if constexpr (requires { Loop::width; }) {
    double* out = a.out;
    const std::size_t size = a.node_count * Loop::width;
#pragma omp for schedule(static) reduction(+ : out[:size])
    for (std::size_t edge = 0; edge < a.edge_count; ++edge) Loop::add_edge(a, edge, out);
  } else {
    double* least = a.out;
    double* most = Loop::most_of(a);
    const std::size_t size = a.node_count * Loop::V;
#pragma omp for schedule(static) reduction(min : least[:size]) reduction(max : most[:size])
    for (std::size_t edge = 0; edge < a.edge_count; ++edge) Loop::bound_edge(a, edge, least, most);
  }
}

template <class Loop>
SolverRoutines routines_of() {
  SolverRoutines routines{Loop::start, nullptr, through_header<Loop>, plainly<Loop>,
                          reducing<Loop>};
  if constexpr (requires { Loop::by_nodes; }) routines.by_nodes = Loop::by_nodes;
  if constexpr (requires { Loop::finish; }) routines.finish = Loop::finish;
  return routines;
}

template <std::size_t D>
SolverRoutines routines_in(SolverLoop loop) {
  if (loop == SolverLoop::roe) return routines_of<RoeLoop<D>>();
  if (loop == SolverLoop::green_gauss) return routines_of<GreenGaussLoop<D>>();
  if (loop == SolverLoop::neighbour_bounds) return routines_of<BoundsLoop<D>>();
  if (loop == SolverLoop::first_order_roe)
    return {clear_rows<5>, nullptr, first_order_through_header};
  using Jacobians = JacobianLoop<D>;
  return {clear_rows<Jacobians::B>, nullptr, through_header<Jacobians>,
          Jacobians::plain,         nullptr, Jacobians::for_owner};
}

}  // namespace EDGEMETRICS_PACK_SET

SolverRoutines solver_routines(EDGEMETRICS_SET /*set*/, SolverLoop loop, int dimension) {
  return dimension == 2 ? routines_in<2>(loop) : routines_in<3>(loop);
}

}  // namespace edgemetrics
