#include "verify/loop_references.hpp"

#include "kernels/formulas/residual.hpp"
#include "verify/dual_cells.hpp"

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
  ExactResidual(const MeshView& mesh, const Topology& topology, const Inputs<>& in, int threads)
      : topology_(topology),
        in_(in),
        edges_at_(edges_at_nodes(topology, threads)),
        gradients_(mesh.node_count()) {
    parallel_for(gradients_.size(), threads, [&](std::size_t node) { set_gradient(Index(node)); });
  }

  Bounded interior_flux(Index node) const {
    Bounded total;
    for (const std::size_t edge : edges_at_[node]) {
      const Index other = topology_.other_end(Index(edge), node);
      Bounded speed;
      for (int axis = 0; axis < D; ++axis) {
        const double component = in_.normals[edge * D + axis];
        speed.add(in_.flow.velocity[axis],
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
    return static_cast<long double>(in_.points[to * D + axis]) - in_.points[from * D + axis];
  }

  Bounded jump(Index from, Index to) const {
    const long double a = in_.flow.solution[from];
    const long double b = in_.flow.solution[to];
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
      gradients_[node][i / D].add(in_.flow.inverse_moments[std::size_t(node) * D * D + i],
                                  moments[i % D]);
    }
  }

  Bounded reconstructed(Index from, Index to) const {
    Bounded value{in_.flow.solution[from], std::abs(in_.flow.solution[from])};
    value.add(umuscl_kappa / 2, jump(from, to));
    for (int axis = 0; axis < D; ++axis) {
      value.add((1 - umuscl_kappa) / 2 * step(from, to, axis), gradients_[from][axis]);
    }
    return value;
  }

  const Topology& topology_;
  const Inputs<>& in_;
  Adjacency edges_at_;
  std::vector<std::array<Bounded, D>> gradients_;
};

template <int D>
std::vector<Bounded> exact_boundary_fluxes(const MeshView& mesh, const Topology& topology,
                                           const FlowInputs<double>& flow) {
  std::vector<Bounded> fluxes(mesh.node_count());
  const Blocks faces = topology.boundary.blocks(D);
  for (std::size_t number = 0; number < faces.rows(); ++number) {
    const std::span<const Index> face = faces[number];
    for (std::size_t corner = 0; corner < face.size(); ++corner) {
      const auto normal = exact_corner_normal(mesh, face, corner);
      long double speed = 0;
      for (int axis = 0; axis < D; ++axis) speed += flow.velocity[axis] * normal[axis];
      const double* upwind = speed > 0 ? flow.solution : flow.inflow;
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

ResidualReference::ResidualReference(const MeshView& mesh, const Topology& topology,
                                     const Tolerances& metric_tolerances, const Inputs<>& in,
                                     int threads)
    : values(mesh.node_count()), tolerances(mesh.node_count()), scales(mesh.node_count()) {
  with_dimension(mesh.dimension, [&](auto dimension) {
    constexpr int D = dimension;
    const ExactResidual<D> exact(mesh, topology, in, threads);
    const std::vector<Bounded> boundary = exact_boundary_fluxes<D>(mesh, topology, in.flow);
    parallel_for(values.size(), threads, [&](std::size_t node) {
      Bounded total = exact.interior_flux(Index(node));
      total.add(1, boundary[node]);
      total.add(-in.flow.source[node], {in.volumes[node], std::abs(in.volumes[node])});
      const auto area = metric_tolerances.area<D>(node, false);
      double from_metrics = std::abs(in.flow.source[node]) * metric_tolerances.volume(node);
      for (int axis = 0; axis < D; ++axis) {
        from_metrics += 2 * std::abs(in.flow.velocity[axis]) * area.tolerance[axis] *
                        metric_tolerances.valence(node);
      }
      values[node] = double(total.value);
      tolerances[node] = 4 * Tolerances::unit * double(total.size) + from_metrics;
      scales[node] = area.scale;
    });
  });
}

Check ResidualReference::compare(const double* residual, int threads) const {
  return check_entries({"residual"}, values.size(), threads, [&](std::size_t node, Check& check) {
    check.note(node, residual[node] - values[node], tolerances[node], scales[node]);
  });
}

Check ResidualReference::compare_with_zero(const std::string& name, const double* residual,
                                           int threads) const {
  return check_entries({name}, values.size(), threads, [&](std::size_t node, Check& check) {
    check.note(node, residual[node], tolerances[node], scales[node]);
  });
}

}  // namespace edgemetrics
