#include "bench/measure/team_data.hpp"

#include "bench/terminal/progress.hpp"

namespace edgemetrics {

TeamData::TeamData(const Workload& workload, const Verifier& verifier)
    : mesh_(workload.mesh), topology_(&workload.topology), inputs_(verifier.inputs()) {}

TeamData::TeamData(const Workload& workload, const Verifier& verifier, int threads)
    : own_mesh_(spread_copy(workload.mesh, threads)),
      own_topology_(spread_copy(workload.topology, threads)),
      mesh_(own_mesh_),
      topology_(&own_topology_),
      inputs_(verifier.inputs()) {
  const auto place = [&](const double*& input, std::size_t count) {
    if (input == nullptr) return;
    input = own_inputs_.emplace_back(spread_copy<double>({input, count}, threads)).data();
  };
  inputs_.points = mesh_.points.data();
  place(inputs_.normals, verifier.normals().size());
  place(inputs_.weights.normals, verifier.normals().size());
  place(inputs_.weights.volumes, mesh_.node_count());
  place(inputs_.moved_points, mesh_.points.size());
  FlowInputs<double>& flow = inputs_.flow;
  for (const double** per_node : {&inputs_.volumes, &flow.solution, &flow.inflow, &flow.source})
    place(*per_node, mesh_.node_count());
  const std::size_t euler_values = mesh_.node_count() * euler_variables(mesh_.dimension);
  place(inputs_.euler.state, euler_values);
  place(inputs_.euler.gradients, euler_values * std::size_t(mesh_.dimension));
  SystemView& system = inputs_.euler.system;
  for (std::span<const float>* part :
       {&system.blocks, &system.inverse_diagonal, &system.right_side, &system.guess})
    *part = own_system_.emplace_back(spread_copy(*part, threads));
  place(flow.inverse_moments, mesh_.points.size() * std::size_t(mesh_.dimension));
}

double TeamData::provide_cell_edges(int threads) {
  if (cell_edges_seconds_.contains(threads)) return cell_edges_seconds_.at(threads);
  Array<Index> table;
  const double seconds =
      seconds_for([&] { table = edges_of(*topology_, mesh_.blocks(), threads); });
  if (cell_edges_.empty()) cell_edges_ = std::move(table);
  return cell_edges_seconds_[threads] = seconds;
}

}  // namespace edgemetrics
