// A variant is one way to compute a quantity: an algorithm, run under a strategy.
#pragma once

#include <functional>
#include <string>

#include "kernels/common/counted.hpp"
#include "kernels/common/items.hpp"
#include "kernels/common/kernel.hpp"
#include "kernels/common/mesh_size.hpp"

namespace edgemetrics {

class Quantity;
struct ScatterStrategy;

/// The meshes that a variant runs on.
struct MeshKinds {
  int lowest_dimension = 2;
  int highest_dimension = 3;
  bool simplices_only = false;

  bool include(int dimension, bool mixed) const {
    return dimension >= lowest_dimension && dimension <= highest_dimension &&
           !(mixed && simplices_only);
  }
  bool include(const MeshView& mesh) const { return include(mesh.dimension, mesh.is_mixed()); }
};

/// What is computed, whoever writes where.
struct Algorithm {
  std::string name;
  std::vector<const Field*> inputs{};
  Items items = Items::none;  // of its main loop, if it scatters
  Items boundary_items = Items::none;
  /// Counts a call's operations, without a strategy's extra work. Empty if they are not known.
  std::function<Operations(const ItemCounts&)> count_operations{};
  /// Returns the bytes of indices that a call reads, where those are not the table of its items.
  /// Before a plan exists, its facts are null.
  double (*index_bytes)(const Variant&, const MeshSize&, const PlanFacts*) = nullptr;
  bool forms_centroids = false;  // and so rounds in proportion to the distance from the origin
};

/// How a variant is written.
enum class Form {
  strategy,   // a tuned loop under one of the library's strategies, or a user's
  rings,      // the library's own kernel
  literal,    // as the paper writes it
  called,     // the same, with areas and volumes from functions that are not inlined
  plain,      // a solver's serial loop by hand
  reduction,  // the same under OpenMP's reduction
  // These three put a plain loop under a strategy in stock OpenMP (jobs/textbook.hpp).
  hand_atomic,
  hand_coloring,
  hand_owner,
  node_loop,  // by hand and threaded, over each node's neighbours
  schedule,   // the plain loop's body, on the library's schedule
  batches,    // a kernel for the library's batches
};

const char* name_of(Form form);

/// The literal and called loops are left untuned on purpose, and are compared with their like.
inline bool is_tuned(Form form) { return form != Form::literal && form != Form::called; }

/// When a variant is timed, unless a filter says otherwise.
enum class Timed { on_request, by_default, also_in_weak_and_size_studies };

struct Variant {
  Algorithm algorithm;
  std::string strategy{};
  Form form;
  std::function<std::unique_ptr<Kernel>(const Setup&)> make_kernel;
  /// It is empty for a kernel that holds nothing worth counting.
  std::function<KernelMemory(const Variant&, const MeshSize&, int threads)> guess_memory{};
  MeshKinds meshes{};
  Timed timed = Timed::on_request;
  /// A variant that is not threaded runs on one thread, whatever it is offered.
  bool threaded = true;
  /// Whether it is written for SIMD. Otherwise it is scalar code, which the compiler may vectorise.
  bool simd = true;
  /// The strategy under which the same code runs on one thread.
  std::string serial_strategy = "serial";
  const ScatterStrategy* scatter = nullptr;  // with Form::strategy

  /// The same kernel as a solver calls it, for `bench --api`. Each has the name of its route.
  std::vector<std::shared_ptr<Variant>> routes{};
  std::string route{};

  const Quantity* quantity = nullptr;  // set by the registry

  std::string name() const;

  /// Throws TooLarge if the plan would pass the memory limit.
  std::unique_ptr<Kernel> prepare(const MeshView& mesh, const Topology& topology,
                                  const Arrays& inputs, Resources resources) const {
    if (!threaded) resources.threads = 1;
    return make_kernel({*this, mesh, topology, inputs, resources});
  }
};

/// A `make_kernel` for a class that is built from the set-up.
template <class AnyKernel>
std::unique_ptr<Kernel> make_kernel(const Setup& setup) {
  return std::make_unique<AnyKernel>(setup);
}

}  // namespace edgemetrics
