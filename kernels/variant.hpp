// The registry: the one list of variants that the program, the benchmarks and the tests share.
#pragma once

#include <limits>
#include <memory>
#include <string>
#include <vector>

#include "kernels/formulas/fields.hpp"
#include "mesh/topology.hpp"

namespace edgemetrics {

struct Resources {
  int threads = 1;         // that will apply the plan
  int builders = threads;  // that build it
  double memory_limit = std::numeric_limits<double>::infinity();
  bool facts_only = false;  // the plan will be described but never applied
};

struct PlanFacts {
  int threads = 1;             // that take part
  std::size_t bytes = 0;       // held beyond the mesh, its edges and the results
  std::size_t colors = 0;      // 0 where there is no colouring
  std::size_t barriers = 0;    // per call, counting the end of each parallel region
  double imbalance = 1;        // work on the critical path over an even share of the items
  std::size_t ring_terms = 0;  // beyond the leads
};

/// A variant prepared for one mesh. It borrows the cells and the topology.
class Kernel {
 public:
  virtual ~Kernel() = default;
  /// Overwrites the outputs of its quantity and allocates nothing.
  virtual void apply(const Inputs<>& in, const Outputs<>& out) const = 0;
  virtual PlanFacts facts() const = 0;
};

struct Variant {
  std::string quantity;
  std::string algorithm;
  std::string strategy;
  /// Throws TooLarge if the plan would pass the memory limit.
  std::unique_ptr<Kernel> (*prepare)(const MeshView&, const Topology&, const Resources&);

  std::string name() const { return quantity + "/" + algorithm + "/" + strategy; }
  bool is_serial() const { return strategy == "serial"; }
  bool writes_normals() const { return quantity == "normals" || quantity == "metrics"; }
  bool writes_volumes() const { return quantity == "volumes" || quantity == "metrics"; }
  bool writes_residual() const { return quantity == "residual"; }
  /// Such an algorithm rounds in proportion to the distance from the origin.
  bool forms_centroids() const { return algorithm == "traditional"; }
};

/// Every algorithm under every scatter strategy.
std::vector<Variant> scatter_variants();

/// Those, and the two that use rings.
const std::vector<Variant>& all_variants();

/// Throws InvalidArgument, listing the valid names.
const Variant& find_variant(const std::string& name);

/// Those in whose name the regular expression is found. Throws InvalidArgument if there are none.
std::vector<const Variant*> variants_matching(const std::string& pattern);

}  // namespace edgemetrics
