#include "kernels/common/jobs/solver_loop.hpp"
#include "kernels/common/metric_fields.hpp"
#include "kernels/residual/roe.hpp"

namespace edgemetrics {
namespace {

template <std::size_t D>
struct RoeLoop : ReconstructedRoe<D> {
  using Accesses =
      Uses<AtNodes<input::state>, AtNodes<input::state_gradients>, AtNodes<input::points>,
           PerItem<input::normals>, FluxInto<output::euler_residual>>;

  static constexpr std::array textbook = all_textbook_strategies;

  static void reducing(const LoopArrays& arrays, Range edges) {
    reduce_sums<RoeLoop, D, output::euler_residual>(arrays, edges);
  }
};

const AddLoopCode<RoeLoop> added("residual/roe");

}  // namespace
}  // namespace edgemetrics
