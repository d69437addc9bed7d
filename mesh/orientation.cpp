#include "mesh/orientation.hpp"

#include <atomic>
#include <cmath>
#include <limits>

#include "mesh/faces.hpp"

namespace edgemetrics {
namespace {

template <int D>
void rewind_cell(std::span<Index> cells, std::size_t cell) {
  std::swap(cells[cell * (D + 1) + D - 1], cells[cell * (D + 1) + D]);
}

/// In a file's own order, each cell's nodes miss the cache.
template <int D>
[[gnu::always_inline]] inline void prefetch_later_cell(const MeshView& mesh, std::size_t cell,
                                                       std::size_t end) {
  const Index* const nodes = &mesh.cells[std::min(cell + 12, end - 1) * (D + 1)];
  for (int i = 0; i <= D; ++i) __builtin_prefetch(mesh.points.data() + std::size_t(nodes[i]) * D);
}

/// Union-find in which each cell knows whether it is wound against its root.
class WindingForest {
 public:
  struct Root {
    Index cell;
    bool opposed;
  };

  explicit WindingForest(std::size_t cells) : parent_(cells), opposed_(cells, 0) {
    std::iota(parent_.begin(), parent_.end(), Index{0});
  }

  Root root_of(Index cell) {
    bool opposed = false;
    while (parent_[cell] != cell) {
      opposed_[cell] ^= opposed_[parent_[cell]];
      parent_[cell] = parent_[parent_[cell]];
      opposed ^= opposed_[cell] != 0;
      cell = parent_[cell];
    }
    return {cell, opposed};
  }

  /// False if this contradicts what is already known.
  bool join(Index a, Index b, bool opposed) {
    const Root first = root_of(a);
    const Root second = root_of(b);
    const bool roots_opposed = (first.opposed != second.opposed) != opposed;
    if (first.cell == second.cell) return !roots_opposed;
    const Index child = std::max(first.cell, second.cell);
    parent_[child] = std::min(first.cell, second.cell);
    opposed_[child] = roots_opposed ? 1 : 0;
    return true;
  }

 private:
  Array<Index> parent_;
  std::vector<unsigned char> opposed_;
};

template <int D>
void orient_pieces(const MeshView& mesh, std::span<Index> cells, const Adjacency& upper_star) {
  WindingForest forest(mesh.cell_count());
  std::vector<Index> boundary_cells;
  FaceFinder<D> finder(cells, upper_star);
  for (Index node = 0; node < mesh.node_count(); ++node) {
    for (const auto& face : finder.faces_at(node, [](Index /*neighbour*/) {})) {
      if (face.neighbour == no_index) {
        boundary_cells.push_back(face.cell);
      } else if (!forest.join(face.cell, face.neighbour, !face.agree)) {
        throw BadCell(face.neighbour,
                      "cannot be wound like all its neighbours: the mesh is twisted");
      }
    }
  }
  std::vector<bool> has_boundary(mesh.cell_count(), false);
  for (const Index cell : boundary_cells) has_boundary[forest.root_of(cell).cell] = true;
  std::vector<double> volume(mesh.cell_count(), 0.0);
  for (std::size_t cell = 0; cell < mesh.cell_count(); ++cell) {
    const auto root = forest.root_of(Index(cell));
    if (!has_boundary[root.cell]) {
      throw BadCell(cell,
                    "is repeated, or lies in a piece that is covered twice and has no boundary");
    }
    const double size = cell_determinant<D>(mesh.points.data(), &cells[cell * (D + 1)]);
    volume[root.cell] += root.opposed ? -size : size;
  }
  for (std::size_t cell = 0; cell < mesh.cell_count(); ++cell) {
    const auto root = forest.root_of(Index(cell));
    if (root.opposed != (volume[root.cell] < 0)) rewind_cell<D>(cells, cell);
  }
}

template <int D>
bool is_inverted(const double* points, const std::array<Index, D + 1>& cell) {
  double box = 1;
  unrolled<D>([&](int axis) {
    const auto coordinate = [&](int i) { return points[std::size_t(cell[i]) * D + axis]; };
    double extent = 0;
    unrolled<D>(
        [&](int i) { extent = std::max(extent, std::abs(coordinate(i + 1) - coordinate(0))); });
    box *= extent;
  });
  const double rounding = factorial(D) * std::numeric_limits<double>::epsilon() * box;
  return !(cell_determinant<D>(points, cell.data()) > rounding);
}

}  // namespace

void orient_by_volume(const MeshView& mesh, std::span<Index> cells, int threads) {
  with_dimension(mesh.dimension, [&](auto dimension) {
    constexpr int D = dimension;
    parallel_ranges(mesh.cell_count(), threads, [&](Range range) {
      for (std::size_t cell = range.begin; cell < range.end; ++cell) {
        prefetch_later_cell<D>(mesh, cell, range.end);
        if (cell_determinant<D>(mesh.points.data(), &cells[cell * (D + 1)]) < 0)
          rewind_cell<D>(cells, cell);
      }
    });
  });
}

void orient_by_neighbours(const MeshView& mesh, std::span<Index> cells,
                          const Adjacency& upper_star) {
  with_dimension(mesh.dimension,
                 [&](auto dimension) { orient_pieces<dimension>(mesh, cells, upper_star); });
}

std::size_t count_inverted_cells(const MeshView& mesh, int threads, Index index_base) {
  std::atomic<std::size_t> total = 0;
  with_dimension(mesh.dimension, [&](auto dimension) {
    constexpr int D = dimension;
    parallel_ranges(mesh.cell_count(), threads, [&](Range range) {
      std::size_t count = 0;
      for (std::size_t number = range.begin; number < range.end; ++number) {
        prefetch_later_cell<D>(mesh, number, range.end);
        std::array<Index, D + 1> cell;
        unrolled<D + 1>([&](int i) { cell[i] = mesh.cells[number * (D + 1) + i] - index_base; });
        count += is_inverted<D>(mesh.points.data(), cell) ? 1 : 0;
      }
      total += count;
    });
  });
  return total;
}

std::size_t count_rewound_cells(const MeshView& before, std::span<const Index> after) {
  const auto corners = std::size_t(before.dimension) + 1;
  std::size_t count = 0;
  for (std::size_t last = corners - 1; last < after.size(); last += corners) {
    count += before.cells[last] != after[last] ? 1 : 0;
  }
  return count;
}

}  // namespace edgemetrics
