#include "kernels/bounds/neighbours.hpp"
#include "kernels/common/jobs/node_loop.hpp"

namespace edgemetrics {
namespace {

template <std::size_t D>
struct BoundsLoop : NeighbourBounds<D> {
  using Accesses = Uses<AtNodes<input::state>, MinInto<output::least>, MaxInto<output::most>>;

  [[gnu::flatten]] static void reducing(const LoopArrays& given, Range edges) {
    constexpr std::size_t of_least = Accesses::place_of<output::least>();
    constexpr std::size_t of_most = Accesses::place_of<output::most>();
    LoopArrays arrays = given;
    double* least = Accesses::at<output::least>(given);
    double* most = Accesses::at<output::most>(given);
    const std::size_t size = given.accessed[of_least].size() / sizeof(double);
#pragma omp for schedule(static) reduction(min : least[:size]) reduction(max : most[:size])
    for (std::size_t edge = edges.begin; edge < edges.end; ++edge) {
      arrays.accessed[of_least] = std::as_writable_bytes(std::span(least, size));
      arrays.accessed[of_most] = std::as_writable_bytes(std::span(most, size));
      evaluate_item<BoundsLoop, D>(arrays, edge);
    }
  }

  [[gnu::flatten]] static void by_nodes(const LoopArrays& arrays, const NeighbourLists& given,
                                        Range nodes) {
    constexpr std::size_t V = euler_variables(D);
    using State = StateRow<V>;
    const double* const state = Accesses::at<input::state>(arrays);
    double* const all_least = Accesses::at<output::least>(arrays);
    double* const all_most = Accesses::at<output::most>(arrays);
    const NeighbourLists lists = given;
    for (std::size_t node = nodes.begin; node < nodes.end; ++node) {
      State least = State::of(state, node), most = least;
      for (std::size_t i = lists.first[node]; i < lists.first[node + 1]; ++i) {
        __builtin_prefetch(state + lists.nodes[later_entry(lists, i, nodes)] * V);
        const State other = State::of(state, lists.nodes[i]);
        for (std::size_t part = 0; part < State::parts; ++part) {
          least.at[part] = scatter::detail::Least{}(least.at[part], other.at[part]);
          most.at[part] = scatter::detail::Most{}(most.at[part], other.at[part]);
        }
      }
      unrolled<V>([&](std::size_t i) { all_least[node * V + i] = least[i]; });
      unrolled<V>([&](std::size_t i) { all_most[node * V + i] = most[i]; });
    }
  }
};

const AddLoopCode<BoundsLoop> added("bounds/neighbours");

}  // namespace
}  // namespace edgemetrics
