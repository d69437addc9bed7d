// Counts the adjoint's operations, by running its formulas on the counting scalar.
#pragma once

#include "adjoint/formulas.hpp"
#include "kernels/common/counted.hpp"
#include "kernels/common/items.hpp"

namespace edgemetrics {

template <int D>
struct CountedCell {
  Vec<D, Counted> point(int /*corner*/) const { return {}; }
  Vec<D, Counted> weight(int /*edge*/, double scale) const { return Vec<D, Counted>{} * scale; }
  Counted volume_weight(int /*corner*/) const { return {}; }
};

/// The additions to the nodes are included.
template <int D, class Gradient>
Operations count_terms(const Gradient& gradient) {
  std::size_t terms = 0;
  const Operations operations = Counted::in([&] { terms = gradient(CountedCell<D>{}).size(); });
  return operations + Operations{double(D * terms), 0};
}

inline Operations count_adjoint_rings(const RingCounts& counts) {
  const Operations of_three =
                       count_terms<3>([](auto ring) { return RingAdjoint::gradient<3>(ring); }),
                   per_node =
                       count_terms<3>([](auto ring) { return RingAdjoint::gradient<4>(ring); }) +
                       of_three * -1;
  return of_three * counts.leads + per_node * (counts.simplex_terms - 3 * counts.leads) +
         count_terms<3>([](auto gap) { return GapAdjoint::gradient(gap); }) * counts.closing_terms;
}

/// The boundary's faces are left out.
template <int D, template <Shape> class Formula>
Operations count_adjoint(const ItemCounts& counts) {
  const auto of_one = []<Shape S>(ShapeConstant<S> /*shape*/) {
    return count_terms<D>([](const auto& cell) { return Formula<S>::gradient(cell); });
  };
  Operations operations;
  if constexpr (std::is_same_v<Formula<simplex_of(D)>, ProposedAdjoint<Shape::tetrahedron>>)
    operations = count_adjoint_rings(counts.ring);
  else
    operations = of_one(ShapeConstant<simplex_of(D)>{}) * counts.simplices;
  for_each_other_shape<D>(
      [&](auto shape) { operations = operations + of_one(shape) * counts.others[shape]; });
  return operations;
}

}  // namespace edgemetrics
