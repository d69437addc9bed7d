#include "verify/verifier.hpp"

#include <iomanip>

#include "base/message.hpp"
#include "base/random.hpp"
#include "verify/closure.hpp"
#include "verify/dual_cells.hpp"

namespace edgemetrics {
namespace {

/// Both ends' boxes hold all the cells of an edge, so the tighter bound serves. `lower` is that of
/// its first node.
template <int D, class Expected>
void note_normal(Check& check, const Tolerances& tolerances, const Topology& topology,
                 std::size_t edge, const Tolerances::Area& lower, const double* normals,
                 const Expected* expected, bool forms_centroids) {
  if (std::equal(expected, expected + D, normals + edge * D)) return;
  const auto higher = tolerances.area<D>(topology.edges[2 * edge + 1], forms_centroids);
  for (int axis = 0; axis < D; ++axis) {
    check.note(edge, double(normals[edge * D + axis] - expected[axis]),
               std::min(lower.tolerance[axis], higher.tolerance[axis]),
               std::min(lower.scale, higher.scale));
  }
}

/// Summed in stretches, which keeps the rounding of 1e8 terms below that of the terms themselves.
template <class Term>
long double careful_sum(std::size_t count, const Term& term) {
  constexpr std::size_t stretch = 4096;
  long double total = 0;
  for (std::size_t start = 0; start < count; start += stretch) {
    long double part = 0;
    for (std::size_t i = start; i < std::min(count, start + stretch); ++i) part += term(i);
    total += part;
  }
  return total;
}

}  // namespace

std::string describe(const Check& check) {
  if (std::isinf(check.tolerance_used)) {
    return message(check.name, ": ", check.entry_kind, " ", check.entry,
                   " is unwritten or wholly wrong");
  }
  return message(check.name, ": ", check.entry_kind, " ", check.entry, " is off by ",
                 std::setprecision(3), check.tolerance_used, " times its tolerance");
}

Flows Flows::of(const std::vector<const Variant*>& variants) {
  Flows flows;
  for (const Variant* variant : variants) {
    flows.advection = flows.advection || variant->advects();
    flows.motion = flows.motion || variant->sweeps();
    flows.adjoint = flows.adjoint || variant->is_adjoint();
    if (variant->solver_loop) flows.solver_loops.insert(*variant->solver_loop);
  }
  return flows;
}

Verifier::Verifier(const MeshView& mesh, const Topology& topology, const VerifierOptions& options)
    : mesh_(mesh),
      topology_(topology),
      threads_(options.threads),
      flows_(options.flows),
      tolerances_(mesh, topology, threads_) {
  double facets = 0;
  for (const Block& block : mesh.blocks())
    facets +=
        double(block.size()) * 2 * table_of(block.shape).edge_count * factorial(mesh.dimension - 1);
  if (facets <= options.most_facets) {
    build_every_dual_cell();
  } else {
    one_in_ = std::size_t(8 * facets / options.most_facets);
    adopt_sampled_variants();
  }
  inputs_ = geometry_of(mesh);
  inputs_.normals = normals_.data();
  inputs_.volumes = volumes_.data();
  if (mesh.dimension == 4) flows_ = {flows_.advection};
  if (flows_.motion) {
    moved_points_ = shaken_points(mesh, topology, threads_);
    inputs_.moved_points = moved_points_.data();
    swept_.emplace(mesh, topology, moved_points_, threads_);
  }
  if (flows_.adjoint) {
    const AdjointReference& made = adjoint_.emplace(mesh, topology, threads_);
    inputs_.weights = {made.normal_weights.data(), made.volume_weights.data(),
                       made.corner_weights.data()};
  }
  if (!flows_.solver_loops.empty()) inputs_.euler = euler_.emplace(mesh, threads_).inputs();
  if (flows_.has_matrix())
    jacobians_ = std::make_unique<JacobianReference>(mesh, topology, inputs_, threads_);
  for (const SolverLoop loop : flows_.solver_loops) {
    if (loop == SolverLoop::gauss_seidel) {
      // A sweep computes in float, whose range a mesh's units may pass.
      const double size = *std::ranges::max_element(jacobians_->speeds);
      if (size > 0 && std::abs(std::log10(size)) > 12)
        rescaled_jacobians_ =
            std::make_unique<JacobianReference>(mesh, topology, inputs_, threads_, 1 / size);
      inputs_.euler.system = sweep_
                                 .emplace(rescaled_jacobians_ ? *rescaled_jacobians_ : *jacobians_,
                                          inputs_.euler.state, threads_)
                                 .system();
    } else if (loop != SolverLoop::jacobians) {
      solver_references_.try_emplace(loop, loop, mesh, topology, inputs_, threads_);
    }
  }
  if (!flows_.advection) return;

  inverse_moments_ = inverse_moments(mesh, topology, threads_);
  Flow& flow = flow_.emplace(mesh, Profile::wave, threads_);
  // Noise makes the two sides of every flux differ, so that upwinding the wrong way shows.
  parallel_for(mesh.node_count(), threads_,
               [&](std::size_t node) { flow.solution[node] += 0.1 * random_signed_unit(3, node); });
  inputs_.flow = flow.inputs(mesh.dimension, inverse_moments_);
  residual_.emplace(mesh, topology, tolerances_, inputs_, threads_);
}

void Verifier::build_every_dual_cell() {
  const auto dimension = std::size_t(mesh_.dimension);
  normals_.resize(topology_.edge_count() * dimension);
  volumes_.resize(mesh_.node_count());
  for_each_dual_cell(mesh_, topology_, 1, threads_, [&](const DualCell& dual) {
    volumes_[dual.node] = double(dual.volume);
    double* out = normals_.data() + topology_.first_edge[dual.node] * dimension;
    for (const auto& normal : dual.normals) out = std::copy_n(normal.begin(), dimension, out);
  });
}

void Verifier::adopt_sampled_variants() {
  const auto run = [&](const char* name) {
    return evaluate(find_variant(name), mesh_, topology_, geometry_of(mesh_), threads_);
  };
  normals_ = run("normals/reuse/owner").normals;
  volumes_ = run("volumes/element/owner").volumes;
  for_each_dual_cell(mesh_, topology_, one_in_, threads_, [&](const DualCell& dual) {
    Check volume{"the stand-in volumes"};
    volume.note(dual.node, double(volumes_[dual.node] - dual.volume), tolerances_.volume(dual.node),
                1);
    Check normal{"the stand-in normals", "edge"};
    with_dimension(mesh_.dimension, [&](auto dimension) {
      for (std::size_t i = 0; i < dual.normals.size(); ++i) {
        note_normal<dimension>(normal, tolerances_, topology_, topology_.first_edge[dual.node] + i,
                               tolerances_.area<dimension>(dual.node, false), normals_.data(),
                               dual.normals[i].data(), false);
      }
    });
    if (!volume.passed()) throw CheckFailed(describe(volume));
    if (!normal.passed()) throw CheckFailed(describe(normal));
  });
}

std::vector<Check> Verifier::check(const Variant& variant, const Results& results) const {
  std::vector<Check> checks;
  if (variant.writes_normals()) {
    checks.push_back(check_normals(results.normals.data(), variant.forms_centroids));
    checks.push_back(check_closure(results.normals.data(), variant.forms_centroids));
  }
  if (variant.writes_volumes()) {
    checks.push_back(check_volumes(results.volumes.data()));
    checks.push_back(check_total_volume(results.volumes.data()));
  }
  if (variant.sweeps()) {
    checks.push_back(swept().compare_edges(results.swept.data()));
    checks.push_back(swept().compare_corners(results.swept_corners.data()));
    checks.push_back(swept().check_law(results.swept.data(), results.swept_corners.data()));
  }
  if (variant.solver_loop == SolverLoop::jacobians) {
    append(checks,
           jacobians_->compare(results.solver_rows.data(), results.solver_floats.data(), threads_));
  } else if (variant.relaxes()) {
    const auto order = results.sweep_order ? *results.sweep_order : std::span<const Index>();
    checks.push_back(sweep().compare(results.solver_floats.data(), order, threads_));
  } else if (variant.solver_loop) {
    checks.push_back(
        solver_references_.at(*variant.solver_loop).compare(results.solver_rows.data(), threads_));
  }
  if (variant.is_adjoint())
    append(checks, adjoint_.value().compare(results.gradients.data(), threads_));
  if (variant.advects())
    checks.push_back(residual_.value().compare(results.residual.data(), threads_));
  return checks;
}

Check Verifier::check_exactness(const Variant& variant, const Kernel& kernel, Profile profile,
                                std::optional<double> own_weight) const {
  const Flow flow(mesh_, profile, threads_);
  Inputs<> in = inputs_;
  in.flow = flow.inputs(mesh_.dimension, inverse_moments_);
  in.flow.own_weight = own_weight.value_or(in.flow.own_weight);
  Results results(variant, mesh_, topology_, threads_);
  kernel.apply(in, results.outputs());
  return ResidualReference(mesh_, topology_, tolerances_, in, threads_)
      .compare_with_zero(profile == Profile::constant ? "constant flux" : "linear flux",
                         results.residual.data(), threads_);
}

Check Verifier::check_normals(const double* normals, bool forms_centroids) const {
  return with_dimension(mesh_.dimension, [&](auto dimension) {
    constexpr int D = dimension;
    return check_entries({"normals", "edge"}, mesh_.node_count(), threads_,
                         [&](std::size_t node, Check& check) {
                           const auto lower = tolerances_.area<D>(node, forms_centroids);
                           for (std::size_t edge = topology_.first_edge[node];
                                edge < topology_.first_edge[node + 1]; ++edge)
                             note_normal<D>(check, tolerances_, topology_, edge, lower, normals,
                                            &normals_[edge * D], forms_centroids);
                         });
  });
}

Check Verifier::check_closure(const double* normals, bool forms_centroids) const {
  Check worst{"closure"};
  with_dimension(mesh_.dimension, [&](auto dimension) {
    constexpr int D = dimension;
    const auto check_window = [&](Range nodes, const double* sums) {
      worst = check_entries(worst, nodes.size(), threads_, [&](std::size_t i, Check& check) {
        const std::size_t node = nodes.begin + i;
        const auto area = tolerances_.area<D>(node, forms_centroids);
        for (int axis = 0; axis < D; ++axis) {
          check.note(node, sums[i * D + axis], area.tolerance[axis] * tolerances_.valence(node),
                     area.scale);
        }
      });
    };
    visit_closure_vectors(mesh_, topology_.edges, topology_.boundary, normals, threads_,
                          check_window);
  });
  return worst;
}

Check Verifier::check_volumes(const double* volumes) const {
  return check_entries({"volumes"}, mesh_.node_count(), threads_,
                       [&](std::size_t node, Check& check) {
                         check.note(node, volumes[node] - volumes_[node], tolerances_.volume(node),
                                    tolerances_.volume_scale(node));
                       });
}

// The domain's volume comes from its boundary alone, by the divergence theorem.
Check Verifier::check_total_volume(const double* volumes) const {
  const auto dimension = std::size_t(mesh_.dimension);
  const Blocks faces = topology_.boundary.blocks(mesh_.dimension);
  const double* const apex = &mesh_.points[faces[0][0] * dimension];
  long double size_of_terms = 0;
  const long double domain = careful_sum(faces.rows(), [&](std::size_t number) {
    const std::span<const Index> face = faces[number];
    long double cones = 0;
    for (std::size_t corner = 0; corner < face.size(); ++corner) {
      const auto normal = exact_corner_normal(mesh_, face, corner);
      for (std::size_t axis = 0; axis < dimension; ++axis) {
        const long double position = mesh_.points[face[corner] * dimension + axis];
        const long double term = (position - apex[axis]) * normal[axis];
        cones += term / mesh_.dimension;
        size_of_terms += std::abs(term);
      }
    }
    return cones;
  });
  const long double total =
      careful_sum(mesh_.node_count(), [&](std::size_t node) { return volumes[node]; });
  const long double tolerance =
      Tolerances::unit * size_of_terms +
      careful_sum(mesh_.node_count(), [&](std::size_t node) { return tolerances_.volume(node); });
  Check check{"total volume", "sum"};
  check.note(0, double(total - domain), double(tolerance), double(std::abs(domain)));
  return check;
}

}  // namespace edgemetrics
