#include "bench/measure/team_data.hpp"

#include "bench/terminal/progress.hpp"

namespace edgemetrics {

TeamData::TeamData(const Problem& problem)
    : problem_(problem), mesh_(problem.mesh()), topology_(&problem.topology()) {}

TeamData::TeamData(const Problem& problem, const Mesh& mesh, int threads)
    : problem_(problem),
      copying_threads_(threads),
      own_mesh_(spread_copy(mesh, threads)),
      own_topology_(spread_copy(problem.topology(), threads)),
      mesh_(own_mesh_),
      topology_(&own_topology_) {
  arrays_.borrow(input::points, mesh_.points);
}

void TeamData::provide(const std::vector<const Field*>& inputs) {
  for (const Field* field : inputs) {
    if (arrays_.has(*field)) continue;
    if (copying_threads_ == 0) {
      arrays_.borrow(*field, problem_.values_of(*field));
    } else {
      arrays_.copy(*field, problem_.values_of(*field), copying_threads_);
    }
  }
}

double TeamData::provide_cell_edges(int threads) {
  if (cell_edges_seconds_.contains(threads)) return cell_edges_seconds_.at(threads);
  Array<Index> table;
  const double seconds =
      seconds_for([&] { table = edges_of(*topology_, mesh_.sections(), threads); });
  if (cell_edges_.empty()) cell_edges_ = std::move(table);
  return cell_edges_seconds_[threads] = seconds;
}

}  // namespace edgemetrics
