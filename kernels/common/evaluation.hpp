// Runs a variant once, outside any timing.
#pragma once

#include "kernels/common/metric_fields.hpp"
#include "kernels/common/registry.hpp"

namespace edgemetrics {

/// Builds all inputs and references of those variants that run on the problem's mesh.
void build_references(const Problem& problem, const std::vector<const Variant*>& variants);

/// Borrows the variant's inputs from the problem.
Arrays inputs_of(const Variant& variant, const Problem& problem);

/// Poisons the outputs, applies the kernel, and leaves the outputs ready to be checked.
void apply_from_poison(const Variant& variant, const Kernel& kernel, const MeshView& mesh,
                       const Topology& topology, int threads, Arrays& arrays);

/// A variant that has been prepared and applied once.
struct Evaluation {
  const Variant& variant;
  Arrays arrays;
  std::unique_ptr<Kernel> kernel;

  Evaluation(const Variant& variant, const MeshView& mesh, const Topology& topology, Arrays inputs,
             const Resources& resources);
  Evaluation(const Variant& variant, const Problem& problem, const Resources& resources);

  Outcome outcome() const { return {variant, *kernel, arrays}; }
  std::vector<Check> check(const Problem& problem) const {
    return variant.quantity->check(problem, outcome());
  }
};

/// Counts the operations of one call on this mesh, boundary and all. The variant must know them.
Operations operations_of(const Variant& variant, const MeshView& mesh, const Topology& topology,
                         const PlanFacts& facts);

/// What the variant does not compute stays empty.
struct Metrics {
  Array<double> normals, volumes;
};

/// Runs a variant of the normals or the volumes on the mesh's points, without any reference. One
/// that reads the normals needs them given.
Metrics compute_metrics(const Variant& variant, const MeshView& mesh, const Topology& topology,
                        int threads, std::span<const double> normals = {});

}  // namespace edgemetrics
