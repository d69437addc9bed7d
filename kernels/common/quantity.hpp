// A quantity is what the suite computes and checks, such as the normals or the Roe residual. Each
// has a folder in kernels/, and adds itself to the registry there. The harness knows none by name.
#pragma once

#include <map>
#include <optional>

#include "kernels/common/reference/check.hpp"
#include "kernels/common/variant.hpp"

namespace edgemetrics {

/// What a kernel has left in its outputs after one call.
struct Outcome {
  const Variant& variant;
  const Kernel& kernel;
  const Arrays& arrays;
};

/// The least that a variant must do, which is timed beside it: to read one array, and write some.
struct Floor {
  std::span<const double> read;
  std::span<double> written{}, also_written{};
};

/// What a quantity adds to a variant's record.
struct Findings {
  std::optional<double> residual_reduction{};
  std::optional<int> sweeps_to_tolerance{};
};

/// Bytes by name. What two quantities share has the same name in both, and so counts once.
using MemoryParts = std::map<std::string, double>;

class Quantity {
 public:
  struct Traits {
    std::string name;  // the first word of its variants' names
    std::vector<const Field*> outputs{};
    /// The names of the serial variants whose times, added up, its gains are taken over.
    std::vector<std::string> baselines{};
    const char* unit = "cell";  // that times are divided by
    /// What its variants compete in. Two equations may share a name, but not a contest.
    std::string contest = name;
    /// A quantity without a reference is checked against its plain serial loop.
    bool has_reference = true;
  };

  explicit Quantity(Traits traits) : traits(std::move(traits)) {}
  virtual ~Quantity() = default;

  /// The registry calls this once.
  virtual std::vector<Variant> variants() const = 0;

  /// Builds the parts of the problem that check() needs, so that they are in memory before any
  /// plan.
  virtual void build_reference(const Problem& problem) const = 0;
  /// Estimates what those parts hold beyond the inputs.
  virtual MemoryParts reference_memory(const MeshSize& /*size*/) const { return {}; }

  /// Compares every entry of the outputs with the reference.
  virtual std::vector<Check> check(const Problem& problem, const Outcome& outcome) const = 0;
  /// Returns the checks that only `verify` makes. They may run the kernel again.
  virtual std::vector<Check> further_checks(const Problem& /*problem*/,
                                            const Outcome& /*outcome*/) const {
    return {};
  }
  /// Returns lines for `verify` to print after the variants.
  virtual std::vector<std::string> remarks(const Problem& /*problem*/) const { return {}; }

  virtual std::optional<Floor> floor(const Variant& /*variant*/, const Arrays& /*arrays*/) const {
    return {};
  }
  virtual Findings findings(const Problem& /*problem*/, const Outcome& /*outcome*/) const {
    return {};
  }

  const Traits traits;
};

/// The quantities are listed by rank, and those of one rank by their contest.
enum class Rank {
  normals,
  volumes,
  metrics,
  residual,
  solver_loop,
  implicit_solver,
  fortran,
  moving_grid,
  own
};

/// `make` is called once the program has started.
void add_quantity(Rank rank, std::function<std::unique_ptr<Quantity>()> make);

/// A constant of this type adds the quantity to the registry.
template <class AnyQuantity>
struct AddQuantity {
  explicit AddQuantity(Rank rank) {
    add_quantity(rank, [] { return std::make_unique<AnyQuantity>(); });
  }
};

}  // namespace edgemetrics
