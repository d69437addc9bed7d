// The flux of the Fortran loops in C++, as their rival.
#include "kernels/common/jobs/solver_loop.hpp"
#include "kernels/common/metric_fields.hpp"
#include "kernels/residual/roe.hpp"

namespace edgemetrics {
namespace {

template <std::size_t D>
struct FirstOrderLoop : Roe<D, EntropyFix::harten> {
  static constexpr bool exists = D == 3;

  using Accesses =
      Uses<AtNodes<input::state>, PerItem<input::normals>, FluxInto<output::euler_residual>>;
};

const AddLoopCode<FirstOrderLoop> added("flux/header");

}  // namespace
}  // namespace edgemetrics
