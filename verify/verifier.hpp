#pragma once

#include <map>
#include <optional>
#include <set>

#include "kernels/flow.hpp"
#include "kernels/results.hpp"
#include "verify/adjoint_reference.hpp"
#include "verify/implicit_references.hpp"
#include "verify/loop_references.hpp"
#include "verify/swept_reference.hpp"

namespace edgemetrics {

/// A result is wrong: the program's exit status 1.
class CheckFailed : public Error {
 public:
  using Error::Error;
};

/// Names the entry and how far off it is.
std::string describe(const Check& check);

/// The flows that some variants need inputs and references for.
struct Flows {
  bool advection = false;
  std::set<SolverLoop> solver_loops{};
  bool motion = false;
  bool adjoint = false;

  bool has_matrix() const {
    return solver_loops.contains(SolverLoop::jacobians) ||
           solver_loops.contains(SolverLoop::gauss_seidel);
  }

  static Flows of(const std::vector<const Variant*>& variants);
  static Flows all() { return of(variants_matching("")); }
};

struct VerifierOptions {
  int threads = 1;
  Flows flows = Flows::all();
  /// Past this many dual facets (9 million tetrahedra), `reuse` and `element` stand in for the
  /// reference once they have matched it on a sample of the nodes.
  double most_facets = 2.2e8;
};

/// Holds the reference values of one mesh, and the inputs that variants read.
class Verifier {
 public:
  Verifier(const MeshView& mesh, const Topology& topology, const VerifierOptions& options);

  const Inputs<>& inputs() const { return inputs_; }
  int threads() const { return threads_; }
  const Flows& flows() const { return flows_; }
  const Array<double>& normals() const { return normals_; }
  const Array<double>& volumes() const { return volumes_; }
  /// If the flows have a motion.
  const SweptReference& swept() const { return swept_.value(); }
  /// If the flows have a Gauss-Seidel sweep.
  const SweepReference& sweep() const { return sweep_.value(); }
  /// One in how many nodes had its dual cell built.
  std::size_t sample_interval() const { return one_in_; }

  /// Every entry that the variant writes against the reference; closure; the total volume; the
  /// conservation law.
  std::vector<Check> check(const Variant& variant, const Results& results) const;

  /// Runs a residual kernel on a constant or linear flow, whose residual must vanish at every node.
  /// A linear one does only on simplices.
  Check check_exactness(const Variant& variant, const Kernel& kernel, Profile profile,
                        std::optional<double> own_weight = {}) const;

  Check check_normals(const double* normals, bool forms_centroids) const;
  Check check_closure(const double* normals, bool forms_centroids) const;
  Check check_volumes(const double* volumes) const;
  Check check_total_volume(const double* volumes) const;

 private:
  void build_every_dual_cell();
  void adopt_sampled_variants();

  MeshView mesh_;
  const Topology& topology_;
  int threads_;
  Flows flows_;
  std::size_t one_in_ = 1;
  Tolerances tolerances_;
  Array<double> normals_;
  Array<double> volumes_;
  Array<double> inverse_moments_;
  std::optional<Flow> flow_;
  std::optional<ResidualReference> residual_;
  std::optional<EulerFlow> euler_;
  std::map<SolverLoop, SolverReference> solver_references_;
  std::unique_ptr<const JacobianReference> jacobians_, rescaled_jacobians_;
  std::optional<SweepReference> sweep_;
  Array<double> moved_points_;
  std::optional<SweptReference> swept_;
  std::optional<AdjointReference> adjoint_;
  Inputs<> inputs_;
};

}  // namespace edgemetrics
