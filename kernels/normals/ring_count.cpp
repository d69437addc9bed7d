#include "kernels/normals/ring_count.hpp"

#include "mesh/closed_forms.hpp"
#include "mesh/simplex.hpp"
#include "mesh/swept_forms.hpp"
#include "ring/layout/block.hpp"

namespace edgemetrics {
namespace {

template <class... Factors>
Vec<3, Counted> open_sum_of_wedges(const Factors&... factors) {
  return sum_of_wedges(factors...);
}

#include "ring/layout/formulas-inl.hpp"

template <int D>
Operations count_ring(const ItemCounts& counts, bool volumes) {
  const std::array<Vec<D, Counted>, RingShape<4>::lead_nodes> nodes{};
  Vec<D, Counted> normal{};
  Operations operations =
      Counted::in([&] { normal = open_lead<D>(nodes) * ring_scale<D>; }) * counts.ring.leads +
      Counted::in([&] { normal = normal + ring_term<D>(nodes) * ring_scale<D>; }) *
          counts.ring.simplex_terms;
  if constexpr (D == 3)
    operations = operations + Counted::in([&] { normal = normal + closing_term(nodes); }) *
                                  counts.ring.closing_terms;
  operations = operations + Counted::in([&] { normal = open_quad_lead(nodes) * quad_scale; }) *
                                counts.ring.quad_leads;
  for_each_other_shape<D>([&](auto shape) {
    constexpr Shape S = decltype(shape)::value;
    const auto add = [&](auto /*edge*/, const auto&... factors) {
      normal = normal + wedge(factors...) * closed_form_scale(S);
    };
    operations =
        operations + Counted::in([&] { for_each_dual_face<S>(nodes, add); }) * counts.ring.cells[S];
  });
  if (!volumes) return operations;
  if constexpr (D == 2) {
    Counted volume;
    if (counts.ring.node_leads > 0)
      return operations +
             Counted::in([&] { volume = area_lead(nodes) * area_scale; }) * counts.ring.node_leads +
             Counted::in([&] { volume += area_term(nodes) * area_scale; }) * counts.ring.node_terms;
  }
  return operations + Counted::in([&] {
                        const Counted share =
                            dot(nodes[1] - nodes[0], normal) * ring_share_scale<D>;
                        for (int end = 0; end < 2; ++end) normal[end] += share;
                      }) * counts.edges;
}

}  // namespace

Operations count_ring_operations(const ItemCounts& counts, bool volumes) {
  return with_dimension(counts.dimension,
                        [&](auto dimension) { return count_ring<dimension>(counts, volumes); });
}

}  // namespace edgemetrics
