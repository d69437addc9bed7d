// A mesh split over MPI ranks: mpirun -n 4 partitioned
//
// Both metrics are sums over cells, so a rank needs no halo. It plans its own cells, and the ranks
// add up what they have at shared edges and nodes. Only keys and values on a rank's boundary
// travel.
#include <mpi.h>

#include <cstdio>
#include <edgemetrics/edgemetrics.hpp>
#include <map>
#include <numeric>
#include <set>

#include "cube_grid.hpp"

namespace {

/// Global node numbers, lower first: an edge, or a node twice.
using Key = std::array<int, 2>;

/// Each rank's list goes to the rank of its position; returns what the others sent here.
template <class T>
std::vector<T> exchange(const std::vector<std::vector<T>>& outgoing) {
  std::vector<T> sent;
  std::vector<int> send_bytes, send_at, receive_bytes(outgoing.size()), receive_at(outgoing.size());
  for (const auto& list : outgoing) {
    send_at.push_back(int(sent.size() * sizeof(T)));
    send_bytes.push_back(int(list.size() * sizeof(T)));
    sent.insert(sent.end(), list.begin(), list.end());
  }
  MPI_Alltoall(send_bytes.data(), 1, MPI_INT, receive_bytes.data(), 1, MPI_INT, MPI_COMM_WORLD);
  std::exclusive_scan(receive_bytes.begin(), receive_bytes.end(), receive_at.begin(), 0);
  std::vector<T> received(std::size_t(receive_at.back() + receive_bytes.back()) / sizeof(T));
  MPI_Alltoallv(sent.data(), send_bytes.data(), send_at.data(), MPI_BYTE, received.data(),
                receive_bytes.data(), receive_at.data(), MPI_BYTE, MPI_COMM_WORLD);
  return received;
}

/// A normal, or a volume in the first place.
using Metrics = std::map<Key, std::array<double, 3>>;

/// Each key has a home rank, which adds the parts and returns the total.
void sum_over_ranks(Metrics& metrics, const std::set<int>& boundary_nodes, int rank, int ranks) {
  struct Part {
    Key key;
    int rank;
    std::array<double, 3> value;
  };
  std::vector<std::vector<Part>> parts(ranks), totals(ranks);
  for (const auto& [key, value] : metrics) {
    if (boundary_nodes.contains(key[0]) && boundary_nodes.contains(key[1]))
      parts[key[0] % ranks].push_back({key, rank, value});
  }
  const std::vector<Part> received = exchange(parts);
  Metrics sums;
  for (const Part& part : received) {
    for (int axis = 0; axis < 3; ++axis) sums[part.key][axis] += part.value[axis];
  }
  for (const Part& part : received) totals[part.rank].push_back({part.key, rank, sums[part.key]});
  for (const Part& total : exchange(totals)) metrics[total.key] = total.value;
}

/// Local nodes are numbered in rising global order, so an edge points the same way on every rank.
Metrics metrics_of(const std::vector<double>& all_coordinates, std::vector<int> cells,
                   std::set<int>& boundary_nodes) {
  const std::set<int> used(cells.begin(), cells.end());
  const std::vector<int> global(used.begin(), used.end());
  std::vector<double> coordinates;
  for (const int node : global) {
    for (int axis = 0; axis < 3; ++axis)
      coordinates.push_back(all_coordinates[3 * std::size_t(node) + axis]);
  }
  for (int& node : cells)
    node = int(std::lower_bound(global.begin(), global.end(), node) - global.begin());

  const edgemetrics::Plan plan(3, coordinates, cells, {.threads = 1});
  std::vector<double> normals(3 * plan.edge_count()), volumes(global.size());
  plan.update(coordinates, normals, volumes);

  Metrics metrics;
  for (std::size_t e = 0; e < plan.edge_count(); ++e) {
    std::copy_n(&normals[3 * e], 3,
                metrics[{global[plan.edges()[2 * e]], global[plan.edges()[2 * e + 1]]}].begin());
  }
  for (std::size_t node = 0; node < global.size(); ++node)
    metrics[{global[node], global[node]}] = {volumes[node]};
  for (const int node : plan.boundary_faces()) boundary_nodes.insert(global[node]);
  return metrics;
}

/// The whole grid is at hand only so that the result can be checked.
double largest_difference(int rank, int ranks) {
  const CubeGrid grid(11);
  const std::vector<double> coordinates = grid.at_time(1);
  const auto cut = [&](int at) {
    return grid.cells.begin() + 4 * (std::ssize(grid.cells) / 4 * at / ranks);
  };
  std::set<int> boundary_nodes;
  Metrics mine = metrics_of(coordinates, {cut(rank), cut(rank + 1)}, boundary_nodes);
  sum_over_ranks(mine, boundary_nodes, rank, ranks);

  const Metrics whole = metrics_of(coordinates, grid.cells, boundary_nodes);
  double largest = 0;
  for (const auto& [key, value] : mine) {
    for (int axis = 0; axis < 3; ++axis)
      largest = std::max(largest, std::abs(value[axis] - whole.at(key)[axis]));
  }
  MPI_Allreduce(MPI_IN_PLACE, &largest, 1, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
  return largest;
}

}  // namespace

int main(int count, char** words) {
  MPI_Init(&count, &words);
  int rank = 0, ranks = 1;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  const double difference = largest_difference(rank, ranks);
  if (rank == 0)
    std::printf("%d ranks: largest difference from one process %.1e\n", ranks, difference);
  MPI_Finalize();
  return difference < 1e-16 ? 0 : 1;
}
