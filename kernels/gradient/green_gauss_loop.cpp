#include "kernels/common/jobs/node_loop.hpp"
#include "kernels/common/metric_fields.hpp"
#include "kernels/gradient/green_gauss.hpp"

namespace edgemetrics {
namespace {

template <std::size_t D>
struct GreenGaussLoop : GreenGauss<D> {
  using Accesses =
      Uses<AtNodes<input::state>, PerItem<input::normals>, AddInto<output::state_gradients>>;

  static void reducing(const LoopArrays& arrays, Range edges) {
    reduce_sums<GreenGaussLoop, D, output::state_gradients>(arrays, edges);
  }

  [[gnu::flatten]] static void by_nodes(const LoopArrays& arrays, const NeighbourLists& given,
                                        Range nodes) {
    constexpr std::size_t V = euler_variables(D);
    using State = StateRow<V>;
    const double* const state = Accesses::at<input::state>(arrays);
    const double* const normals = Accesses::at<input::normals>(arrays);
    const double* const volumes = (*arrays.all)[input::volumes].data();
    double* const gradients = Accesses::at<output::state_gradients>(arrays);
    const NeighbourLists lists = given;
    for (std::size_t node = nodes.begin; node < nodes.end; ++node) {
      const State own = State::of(state, node);
      std::array<State, D> sums{};
      for (std::size_t i = lists.first[node]; i < lists.first[node + 1]; ++i) {
        const std::size_t later = later_entry(lists, i, nodes);
        __builtin_prefetch(state + lists.nodes[later] * V);
        __builtin_prefetch(normals + lists.edges[later] * D);
        static constexpr std::array signs{1.0, -1.0};
        const State other = State::of(state, lists.nodes[i]);
        for (std::size_t part = 0; part < State::parts; ++part) {
          const auto jump = (other.at[part] - own.at[part]) * signs[lists.nodes[i] < node ? 1 : 0];
          for (std::size_t axis = 0; axis < D; ++axis)
            sums[axis].at[part] += jump * normals[lists.edges[i] * D + axis];
        }
      }
      const double scale = volumes[node] == 0 ? 0 : 0.5 / volumes[node];
      unrolled<V * D>(
          [&](std::size_t i) { gradients[node * V * D + i] = sums[i % D][i / D] * scale; });
    }
  }
};

const AddLoopCode<GreenGaussLoop> added("gradient/green-gauss");

}  // namespace
}  // namespace edgemetrics
