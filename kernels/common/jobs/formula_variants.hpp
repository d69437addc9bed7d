// Makes a formula's variants: one under each strategy.
#pragma once

#include "kernels/common/jobs/formula_count.hpp"
#include "kernels/common/jobs/formula_kernel.hpp"

namespace edgemetrics {

template <class Formula>
concept FormsCentroids = Formula::forms_centroids;

/// The formula exists from 2D up to `HighestDimension`.
template <template <int> class Formula, int HighestDimension = 4>
struct FormulaVariants {
  static Algorithm algorithm() {
    using Any = Formula<2>;
    const auto count = [](const ItemCounts& counts) {
      return in_dimension(counts.dimension,
                          [&]<class Own>(Own /*formula*/) { return count_formula<Own>(counts); });
    };
    return {.name = Any::name,
            .inputs = {Any::inputs.begin(), Any::inputs.end()},
            .items = Any::items,
            .boundary_items = Any::boundary_items,
            .count_operations = count,
            .forms_centroids = FormsCentroids<Any>};
  }

  /// `gather` and `pull` are slow on these light loops, and so are timed only on request.
  static std::vector<Variant> under_each_strategy(Timed timed) {
    std::vector<Variant> variants;
    for (const ScatterStrategy& strategy : scatter_strategies()) {
      if (strategy.chooses_another()) continue;
      const bool is_slow =
          strategy.in_library == Strategy::gather || strategy.in_library == Strategy::pull;
      variants.push_back(under(strategy, {.algorithm = algorithm(),
                                          .form = Form::strategy,
                                          .make_kernel = make,
                                          .guess_memory = guess_memory,
                                          .meshes = {.highest_dimension = HighestDimension},
                                          .timed = is_slow ? Timed::on_request : timed}));
    }
    return variants;
  }

 private:
  static auto in_dimension(int dimension, const auto& visit) {
    return with_dimension(dimension, [&](auto known) {
      return visit(Formula<std::min<int>(decltype(known)::value, HighestDimension)>{});
    });
  }

  static std::unique_ptr<Kernel> make(const Setup& setup) {
    return in_dimension(setup.mesh.dimension, [&]<class Own>(Own /*formula*/) {
      return make_kernel<FormulaKernel<Own>>(setup);
    });
  }

  static KernelMemory guess_memory(const Variant& variant, const MeshSize& size, int threads) {
    const double width = in_dimension(size.dimension, [](auto formula) { return formula.width; });
    return guess_scatter_memory(variant, size, threads, width, width);
  }
};

}  // namespace edgemetrics
