#include "kernels/common/jobs/solver_loop.hpp"
#include "kernels/common/metric_fields.hpp"
#include "kernels/jacobian/roe.hpp"

namespace edgemetrics {
namespace {

template <std::size_t D>
struct JacobianLoop : RoeJacobians<D> {
  using Accesses = Uses<AtNodes<input::state>, PerItem<input::normals>,
                        AddInto<output::diagonal_blocks>, WriteAt<output::off_diagonal_blocks>>;

  [[gnu::flatten]] static void for_owner(const LoopArrays& given, std::span<const Index> edges,
                                         Range nodes) {
    const LoopArrays arrays = given;
    for (const Index edge : edges)
      evaluate_item<JacobianLoop, D, 2, Delivery::to_owned_nodes>(arrays, edge, nodes);
  }
};

const AddLoopCode<JacobianLoop> added("jacobian/roe");

}  // namespace
}  // namespace edgemetrics
