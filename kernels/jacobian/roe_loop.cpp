#include "kernels/common/jobs/solver_loop.hpp"
#include "kernels/common/metric_fields.hpp"
#include "kernels/jacobian/roe.hpp"

namespace edgemetrics {
namespace {

template <std::size_t D>
struct JacobianLoop : RoeJacobians<D> {
  using Accesses = Uses<AtNodes<input::state>, PerItem<input::normals>,
                        AddInto<output::diagonal_blocks>, WriteAt<output::off_diagonal_blocks>>;

  static constexpr std::array textbook{Textbook::owner};
};

const AddLoopCode<JacobianLoop> added("jacobian/roe");

}  // namespace
}  // namespace edgemetrics
