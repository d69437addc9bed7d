// The order in which a plan visits the nodes, and its cuts. Neither depends on the threads.
#pragma once

#include "mesh/topology.hpp"

namespace edgemetrics {

/// A chunk is about 15 microseconds of work: the least that repays starting a thread.
inline std::size_t nodes_per_chunk(int dimension) {
  return dimension == 2 ? 4096 : dimension == 3 ? 1024 : 64;
}

inline bool needs_window(const MeshView& mesh) { return mesh.dimension == 3 && mesh.is_mixed(); }

/// Cells are numbered with the simplices first.
inline bool has_other_cells(std::span<const Index> star, std::size_t simplex_count) {
  return !star.empty() && star.back() >= simplex_count;
}

/// A tile is a run of positions in the order: a chunk, unless it needs the window. Then it is
/// larger and compact, since a cell on its rim is evaluated for the next tile again.
class Tiles {
 public:
  Tiles(const MeshView& mesh, const Topology& topology, const Adjacency& upper_star, int threads);

  std::size_t size() const { return starts_.size() - 1; }
  Range operator[](std::size_t tile) const { return {starts_[tile], starts_[tile + 1]}; }

  bool reorders() const { return !order_.empty(); }
  Array<Index> order() && { return std::move(order_); }
  Index node_at(std::size_t position) const {
    return order_.empty() ? Index(position) : order_[position];
  }
  /// Only a mesh that needs the window has positions of its own.
  std::size_t position_of(Index node) const { return order_.empty() ? node : positions_[node]; }

  /// In a local numbering the order keeps runs of consecutive nodes. If not, it follows a Hilbert
  /// curve, which gains 1.9 times on tetrahedra in the order that Gmsh gives them.
  bool numbering_is_local() const { return local_; }

 private:
  void cut_evenly(std::size_t nodes, std::size_t length);
  void join_segments(const MeshView& mesh, const Topology& topology, const Adjacency& upper_star,
                     int threads);

  bool local_;
  std::vector<std::size_t> starts_{0};
  Array<Index> order_, positions_;
};

}  // namespace edgemetrics
