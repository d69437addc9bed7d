#include "kernels/common/evaluation.hpp"

namespace edgemetrics {

void build_references(const Problem& problem, const std::vector<const Variant*>& variants) {
  for (const Variant* variant : variants) {
    if (!variant->meshes.include(problem.mesh())) continue;
    for (const Field* field : variant->algorithm.inputs) problem.values_of(*field);
    variant->quantity->build_reference(problem);
  }
}

Arrays inputs_of(const Variant& variant, const Problem& problem) {
  Arrays arrays;
  for (const Field* field : variant.algorithm.inputs)
    arrays.borrow(*field, problem.values_of(*field));
  return arrays;
}

void apply_from_poison(const Variant& variant, const Kernel& kernel, const MeshView& mesh,
                       const Topology& topology, int threads, Arrays& arrays) {
  for (const Field* field : variant.quantity->traits.outputs)
    arrays.poison(*field, mesh, topology, threads);
  kernel.apply(arrays);
  kernel.restore_order(arrays);
}

Evaluation::Evaluation(const Variant& variant, const MeshView& mesh, const Topology& topology,
                       Arrays inputs, const Resources& resources)
    : variant(variant),
      arrays(std::move(inputs)),
      kernel(variant.prepare(mesh, topology, arrays, resources)) {
  apply_from_poison(variant, *kernel, mesh, topology, resources.threads, arrays);
}

Evaluation::Evaluation(const Variant& variant, const Problem& problem, const Resources& resources)
    : Evaluation(variant, problem.mesh(), problem.topology(), inputs_of(variant, problem),
                 resources) {}

Operations operations_of(const Variant& variant, const MeshView& mesh, const Topology& topology,
                         const PlanFacts& facts) {
  const Algorithm& algorithm = variant.algorithm;
  return algorithm.count_operations(
      ItemCounts::of(mesh, topology, algorithm.boundary_items, facts.ring));
}

Metrics compute_metrics(const Variant& variant, const MeshView& mesh, const Topology& topology,
                        int threads, std::span<const double> normals) {
  Arrays inputs;
  inputs.borrow(input::points, mesh.points);
  if (!normals.empty()) inputs.borrow(input::normals, normals);
  Evaluation evaluation(variant, mesh, topology, std::move(inputs), {threads});
  return {evaluation.arrays.take(output::normals), evaluation.arrays.take(output::volumes)};
}

}  // namespace edgemetrics
