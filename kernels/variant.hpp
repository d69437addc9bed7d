// The registry: the one list of variants that the program, the benchmarks and the tests share.
#pragma once

#include <limits>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "edgemetrics/scatter_options.hpp"
#include "kernels/formulas/fields.hpp"
#include "kernels/ring/layout/counts.hpp"
#include "kernels/solver/solver_loop.hpp"
#include "mesh/topology.hpp"

namespace edgemetrics {

using scatter::Strategy;

struct Resources {
  int threads = 1;         // that will apply the plan
  int builders = threads;  // that build it
  double memory_limit = std::numeric_limits<double>::infinity();
  bool facts_only = false;  // the plan will be described but never applied
  /// The edges of each cell, if several plans are to share them; a plan then borrows this table.
  std::span<const Index> cell_edges{};
};

struct PlanFacts {
  int threads = 1;           // that take part
  std::size_t bytes = 0;     // held beyond the mesh, its edges and the results
  std::size_t colors = 0;    // 0 where there is no colouring
  std::size_t barriers = 0;  // per call, counting the end of each parallel region
  double imbalance = 1;      // work on the critical path over an even share of the items
  RingCounts ring{};
  std::size_t idle_bytes = 0;    // of `bytes`: room that a call need not touch
  const char* chosen = nullptr;  // the strategy that `automatic` or `fastest` last took
  bool is_trying = false;        // `fastest` has not settled
};

/// A variant prepared for one mesh. It borrows the cells and the topology.
class Kernel {
 public:
  virtual ~Kernel() = default;
  /// Overwrites the outputs of its quantity and allocates nothing.
  virtual void apply(const Inputs<>& in, const Outputs<>& out) const = 0;
  virtual PlanFacts facts() const = 0;
};

/// How a variant is written.
enum class Form {
  strategy,    // a tuned loop under one of the library's strategies
  rings,       // the library's own kernel
  literal,     // as the paper writes it
  called,      // the same, with areas and volumes from functions that are not inlined
  plain,       // a solver's serial loop by hand
  reduction,   // the same under OpenMP's reduction
  hand_owner,  // the same on threads that each write only their own nodes
  node_loop,   // by hand and threaded, over each node's neighbours
  schedule,    // the plain loop's body, on the library's schedule
  batches,     // a kernel for the library's batches
};

const char* name_of(Form form);

struct Variant {
  std::string quantity;
  std::string algorithm;
  std::string strategy;
  std::unique_ptr<Kernel> (*make_kernel)(const Variant&, const MeshView&, const Topology&,
                                         const Resources&);

  Form form = Form::strategy;
  Items items = Items::none;     // of its main loop, if it scatters
  bool conventional = false;     // the algorithm that a solver would otherwise use
  bool forms_centroids = false;  // and so rounds in proportion to the distance from the origin
  bool on_request = false;       // timed only if a filter selects it
  std::optional<Strategy> scattered_by{};  // with Form::strategy
  std::optional<SolverLoop> solver_loop{};

  /// For a mesh that it runs_on(). Throws TooLarge if the plan would pass the memory limit.
  std::unique_ptr<Kernel> prepare(const MeshView& mesh, const Topology& topology,
                                  Resources resources) const {
    if (!threaded()) resources.threads = 1;
    return make_kernel(*this, mesh, topology, resources);
  }

  /// With the name and the members that follow from a strategy.
  Variant under(Strategy chosen) const;

  std::string name() const { return quantity + "/" + algorithm + "/" + strategy; }
  bool writes_normals() const { return quantity == "normals" || quantity == "metrics"; }
  bool writes_volumes() const { return quantity == "volumes" || quantity == "metrics"; }
  bool writes_metrics() const { return writes_normals() || writes_volumes(); }
  /// The volumes that the dual faces sweep in a step.
  bool sweeps() const { return quantity == "swept"; }
  bool is_adjoint() const { return quantity == "adjoint"; }
  /// The paper's residual of scalar advection.
  bool advects() const { return !writes_metrics() && !sweeps() && !is_adjoint() && !solver_loop; }
  /// A solver's loop through <edgemetrics/scatter.hpp>, and not written by hand.
  bool uses_header() const { return solver_loop && scattered_by && !relaxes(); }
  /// A Gauss-Seidel sweep.
  bool relaxes() const { return solver_loop == SolverLoop::gauss_seidel; }
  bool is_tuned() const { return form != Form::literal && form != Form::called; }
  bool uses_rings() const { return form == Form::rings; }
  /// Otherwise it runs on one thread, whatever it is offered.
  bool threaded() const {
    return is_tuned() && form != Form::plain && scattered_by != Strategy::serial;
  }
  /// What the library runs.
  bool is_fused() const { return writes_normals() && writes_volumes(); }
  /// Whether it is timed beside the least time in which its normals could be written, or its matrix
  /// read.
  bool has_floor() const { return (uses_rings() && writes_normals()) || relaxes(); }
  bool reads_cell_edges() const { return items == Items::cell_to_edges; }
  /// The paper's loops exist for triangles and tetrahedra only, and a solver's loops, the adjoint
  /// and swept volumes in 2D and 3D. The Fortran flux is for 3D.
  bool runs_on(int dimension, bool mixed) const {
    if (solver_loop == SolverLoop::first_order_roe) return dimension == 3;
    return dimension < 4 ? is_tuned() || !mixed
                         : is_tuned() && !solver_loop && !sweeps() && !is_adjoint();
  }
  bool runs_on(const MeshView& mesh) const { return runs_on(mesh.dimension, mesh.is_mixed()); }
};

template <class Way>
std::unique_ptr<Kernel> prepare_way(const Variant& variant, const MeshView& mesh,
                                    const Topology& topology, const Resources& resources) {
  return std::make_unique<Way>(variant, mesh, topology, resources);
}

/// The members that follow from the algorithm alone.
template <class Algorithm>
Variant variant_of(const char* strategy, decltype(Variant::make_kernel) prepare) {
  Variant variant{Algorithm::quantity, Algorithm::name, strategy, prepare,
                  Form::strategy,      Algorithm::items};
  variant.conventional = requires { Algorithm::conventional; };
  variant.forms_centroids = requires { Algorithm::forms_centroids; };
  return variant;
}

/// The library's kernel, for whatever the variant writes.
std::unique_ptr<Kernel> prepare_ring(const Variant& variant, const MeshView& mesh,
                                     const Topology& topology, const Resources& resources);

/// Every algorithm under every scatter strategy.
std::vector<Variant> scatter_variants();

/// The paper's four loops as it writes them, and the three that have a called form.
std::vector<Variant> literal_variants();

/// A solver's loops, through the public header under every strategy, and written by hand.
std::vector<Variant> solver_variants();

/// Swept volumes, by cells under every strategy and by rings.
std::vector<Variant> swept_variants();

/// The adjoint, through the dual faces and without them.
std::vector<Variant> adjoint_variants();

/// All of those, and the two metrics that use rings.
const std::vector<Variant>& all_variants();

/// What gains are measured against: the tuned conventional loop of each quantity that the variant
/// writes, on one thread.
std::vector<const Variant*> baselines_of(const Variant& variant);

/// What variants with one baseline have in common: the quantity, and for a solver's loop whose
/// quantity has two equations, the algorithm.
std::string contest_of(const Variant& variant);

/// The same code, tuned, on one thread; the variant itself where it has no serial form.
const Variant& serial_form_of(const Variant& variant);

/// The conventional loop of the variant's quantity, in the variant's own untuned form.
const Variant& baseline_in_style_of(const Variant& variant);

/// Throws InvalidArgument, listing the valid names.
const Variant& find_variant(std::string_view name);

/// Those in whose name the regular expression is found. Throws InvalidArgument if there are none.
std::vector<const Variant*> variants_matching(const std::string& pattern);

/// What `bench` and `scale` time without a filter.
std::vector<const Variant*> default_variants();

/// Those that run on this mesh. Throws InvalidArgument, with the reason, if none does.
std::vector<const Variant*> variants_for(const MeshView& mesh,
                                         std::vector<const Variant*> variants);

}  // namespace edgemetrics
