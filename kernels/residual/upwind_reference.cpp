#include "kernels/residual/upwind_reference.hpp"

#include "kernels/common/metric_fields.hpp"
#include "kernels/common/reference/dual_cells.hpp"
#include "kernels/common/reference/exact_metrics.hpp"
#include "mesh/simplex.hpp"

namespace edgemetrics {
namespace {

/// A sum, and the sum of the sizes of everything that went into it.
struct Bounded {
  long double value = 0;
  long double size = 0;

  void add(long double factor, const Bounded& term) {
    value += factor * term.value;
    size += std::abs(factor) * term.size;
  }
};

template <int D>
class ExactResidual {
 public:
  ExactResidual(const Problem& problem, const Advection& flow)
      : topology_(problem.topology()),
        points_(problem[input::points]),
        normals_(problem[input::normals]),
        inverse_moments_(problem[input::inverse_moments]),
        solution_(flow.solution.data()),
        edges_at_(edges_at_nodes(topology_, problem.threads())),
        gradients_(problem.mesh().node_count()) {
    parallel_for(gradients_.size(), problem.threads(),
                 [&](std::size_t node) { set_gradient(Index(node)); });
  }

  Bounded interior_flux(Index node) const {
    Bounded total;
    for (const std::size_t edge : edges_at_[node]) {
      const Index other = topology_.other_end(Index(edge), node);
      Bounded speed;
      for (int axis = 0; axis < D; ++axis) {
        const double component = normals_[edge * D + axis];
        speed.add(advection_velocity[axis],
                  {node < other ? component : -component, std::abs(component)});
      }
      const Bounded left = reconstructed(node, other);
      const Bounded right = reconstructed(other, node);
      total.value += speed.value * (speed.value > 0 ? left.value : right.value);
      total.size += speed.size * (left.size + right.size);
    }
    return total;
  }

 private:
  long double step(std::size_t from, std::size_t to, int axis) const {
    return static_cast<long double>(points_[to * D + axis]) - points_[from * D + axis];
  }

  Bounded jump(Index from, Index to) const {
    const long double a = solution_[from];
    const long double b = solution_[to];
    return {b - a, std::abs(a) + std::abs(b) + 1};
  }

  void set_gradient(Index node) {
    std::array<Bounded, D> moments{};
    for (const Index edge : edges_at_[node]) {
      const Index other = topology_.other_end(edge, node);
      long double length_squared = 0;
      for (int axis = 0; axis < D; ++axis)
        length_squared += step(node, other, axis) * step(node, other, axis);
      for (int axis = 0; axis < D && length_squared > 0; ++axis) {
        moments[axis].add(step(node, other, axis) / length_squared, jump(node, other));
      }
    }
    for (int i = 0; i < D * D; ++i) {
      gradients_[node][i / D].add(inverse_moments_[std::size_t(node) * D * D + i], moments[i % D]);
    }
  }

  Bounded reconstructed(Index from, Index to) const {
    Bounded value{solution_[from], std::abs(solution_[from])};
    value.add(umuscl_kappa / 2, jump(from, to));
    for (int axis = 0; axis < D; ++axis) {
      value.add((1 - umuscl_kappa) / 2 * step(from, to, axis), gradients_[from][axis]);
    }
    return value;
  }

  const Topology& topology_;
  const double *points_, *normals_, *inverse_moments_, *solution_;
  Adjacency edges_at_;
  std::vector<std::array<Bounded, D>> gradients_;
};

template <int D>
std::vector<Bounded> exact_boundary_fluxes(const MeshView& mesh, const Topology& topology,
                                           const Advection& flow) {
  std::vector<Bounded> fluxes(mesh.node_count());
  const Sections faces = topology.boundary.sections(D);
  for (std::size_t number = 0; number < faces.rows(); ++number) {
    const std::span<const Index> face = faces[number];
    for (std::size_t corner = 0; corner < face.size(); ++corner) {
      const auto normal = exact_corner_normal(mesh, face, corner);
      long double speed = 0;
      for (int axis = 0; axis < D; ++axis) speed += advection_velocity[axis] * normal[axis];
      const Array<double>& upwind = speed > 0 ? flow.solution : flow.inflow;
      for (const Index other : face) {
        const bool own = other == face[corner];
        const long double weight =
            face.size() > D ? (own ? 1 : 0) : (own ? D + 3.0L : 1.0L) / (2 * (D + 1));
        fluxes[face[corner]].add(speed * weight, {upwind[other], std::abs(upwind[other])});
      }
    }
  }
  return fluxes;
}

}  // namespace

UpwindReference::UpwindReference(const Problem& problem, const Advection& flow)
    : values(flow.solution.size()), tolerances(values.size()), scales(values.size()) {
  const MeshView& mesh = problem.mesh();
  const Tolerances& metric_tolerances = problem.get<ExactMetrics>().tolerances;
  const double* const volumes = problem[input::volumes];
  with_dimension(mesh.dimension, [&](auto dimension) {
    constexpr int D = dimension;
    const ExactResidual<D> exact(problem, flow);
    const std::vector<Bounded> boundary = exact_boundary_fluxes<D>(mesh, problem.topology(), flow);
    parallel_for(values.size(), problem.threads(), [&](std::size_t node) {
      Bounded total = exact.interior_flux(Index(node));
      total.add(1, boundary[node]);
      total.add(-flow.source[node], {volumes[node], std::abs(volumes[node])});
      const auto area = metric_tolerances.area<D>(node, false);
      double from_metrics = std::abs(flow.source[node]) * metric_tolerances.volume(node);
      for (int axis = 0; axis < D; ++axis) {
        from_metrics += 2 * std::abs(advection_velocity[axis]) * area.tolerance[axis] *
                        metric_tolerances.valence(node);
      }
      values[node] = double(total.value);
      tolerances[node] = 4 * Tolerances::unit * double(total.size) + from_metrics;
      scales[node] = area.scale;
    });
  });
}

Check UpwindReference::compare(const double* residual, int threads) const {
  return check_entries({"residual"}, values.size(), threads, [&](std::size_t node, Check& check) {
    check.note(node, residual[node] - values[node], tolerances[node], scales[node]);
  });
}

Check UpwindReference::compare_with_zero(const std::string& name, const double* residual,
                                         int threads) const {
  return check_entries({name}, values.size(), threads, [&](std::size_t node, Check& check) {
    check.note(node, residual[node], tolerances[node], scales[node]);
  });
}

}  // namespace edgemetrics
