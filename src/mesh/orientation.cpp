#include "mesh/orientation.hpp"

#include <atomic>
#include <cmath>
#include <limits>
#include <optional>

#include "base/instruction_set.hpp"
#include "mesh/face_finder.hpp"
#include "mesh/measures.hpp"

namespace edgemetrics {
namespace {

/// Calls visit(ShapeConstant, section) for each section of cells.
template <class Visit>
void for_each_section(const MeshView& mesh, const Visit& visit) {
  for (const Section& section : mesh.sections()) {
    with_shape(section.shape, [&](auto shape) {
      if constexpr (table_of(shape).dimension > 1) visit(shape, section);
    });
  }
}

/// In a file's own order, each cell's nodes miss the cache.
template <Shape S>
[[gnu::always_inline]] inline void prefetch_later_cell(const double* points, const Section& section,
                                                       std::size_t row, std::size_t end,
                                                       Index base = 0) {
  const Index* const nodes = &section.nodes[std::min(row + 24, end - 1) * corners_of(S)];
  for (std::size_t i = 0; i < corners_of(S); ++i)
    __builtin_prefetch(points + std::size_t(nodes[i] - base) * table_of(S).dimension + 1);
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

  /// Returns false if this contradicts what is already known.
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

/// Returns the cells that have a face on the boundary.
template <int D, bool Mixed>
std::vector<Index> join_neighbours(const MeshView& mesh, const Adjacency& upper_star,
                                   WindingForest& forest) {
  std::vector<Index> boundary_cells;
  FaceFinder<D, Mixed> finder(mesh, upper_star);
  for (Index node = 0; node < mesh.node_count(); ++node) {
    for (const auto& face : finder.faces_at(node, [](Index /*neighbour*/) {})) {
      if (face.neighbour == no_index) {
        boundary_cells.push_back(face.cell);
      } else if (!forest.join(face.cell, face.neighbour, !face.agree)) {
        throw BadCell(mesh, face.neighbour,
                      "cannot be wound like all its neighbours: the mesh is twisted");
      }
    }
  }
  return boundary_cells;
}

#include "mesh/closed_forms-inl.hpp"

/// The part of the cell that goes to each corner's dual volume, times a positive number.
template <Shape S>
std::array<double, corners_of(S)> corner_parts(const double* points, const Index* cell) {
  constexpr int D = table_of(S).dimension;
  std::array<Vec<D>, corners_of(S)> x;
  unrolled<corners_of(S)>([&](int i) { x[i] = row_of<D>(points, cell[i]); });
  std::array<double, corners_of(S)> parts{};
  for_each_dual_face<S>(x, [&]<class Edge>(Edge /*edge*/, const auto&... factors) {
    const double cone = dot(x[Edge::to] - x[Edge::from], wedge(factors...)) * closed_form_scale(S);
    parts[Edge::from] += cone;
    parts[Edge::to] += cone;
  });
  return parts;
}

/// What rounding can leave of signed_size for a flat cell.
template <Shape S>
double rounding_of_size(const double* points, const Index* cell) {
  constexpr int D = table_of(S).dimension;
  double box = 1;
  unrolled<D>([&](int axis) {
    const auto coordinate = [&](int i) { return points[std::size_t(cell[i]) * D + axis]; };
    double extent = 0;
    unrolled<corners_of(S) - 1>(
        [&](int i) { extent = std::max(extent, std::abs(coordinate(i + 1) - coordinate(0))); });
    box *= extent;
  });
  constexpr int determinants = std::max(table_of(S).face_count, 1);
  return determinants * factorial(D) * std::numeric_limits<double>::epsilon() * box;
}

/// This has no branch, so that a loop over cells vectorises.
template <Shape S>
bool is_inverted(const double* points, const Index* cell) {
  bool sound = signed_size<S>(points, cell) > rounding_of_size<S>(points, cell);
  if constexpr (!table_of(S).is_simplex()) {
    const auto parts = corner_parts<S>(points, cell);
    unrolled<corners_of(S)>([&](int i) { sound &= parts[i] > 0; });
  }
  return !sound;
}

/// Calls visit(row) for each inverted cell among the rows. Testing several cells at once, in SIMD
/// registers, gains 2.5 times on a mesh with layers of prisms.
template <Shape S>
void for_each_inverted(const double* points, const Section& section, Index base, Range rows,
                       Callback<std::size_t> visit) {
  constexpr std::size_t lanes = 8, corners = corners_of(S), D = table_of(S).dimension;
  static constexpr std::array<Index, max_corners> own_corners{0, 1, 2, 3, 4, 5, 6, 7};
  with_best_instructions([&] {
    for (std::size_t first = rows.begin; first < rows.end; first += lanes) {
      std::array<std::array<double, lanes>, corners * D> columns;
#pragma GCC unroll 1
      for (std::size_t lane = 0; lane < lanes; ++lane) {
        const std::size_t row = std::min(first + lane, rows.end - 1);
        prefetch_later_cell<S>(points, section, row, rows.end, base);
        unrolled<corners * D>([&](std::size_t i) {
          columns[i][lane] = points[(section.nodes[row * corners + i / D] - base) * D + i % D];
        });
      }
      std::array<std::int64_t, lanes> inverted;
#pragma GCC unroll 1
      for (std::size_t lane = 0; lane < lanes; ++lane) {
        std::array<double, corners * D> cell;
        unrolled<corners * D>([&](std::size_t i) { cell[i] = columns[i][lane]; });
        inverted[lane] = is_inverted<S>(cell.data(), own_corners.data()) ? 1 : 0;
      }
      if (inverted == decltype(inverted){}) continue;
      for (std::size_t row = first; row < std::min(first + lanes, rows.end); ++row) {
        if (inverted[row - first] != 0) visit(row);
      }
    }
  });
}

/// If the cell has a volume, of either sign, returns the first corner whose part has not that sign.
template <Shape S>
std::optional<int> folded_corner(const double* points, const Index* cell) {
  const double size = signed_size<S>(points, cell);
  if (!(std::abs(size) > rounding_of_size<S>(points, cell))) return std::nullopt;
  const auto parts = corner_parts<S>(points, cell);
  for (int corner = 0; corner < table_of(S).corners; ++corner) {
    if (!((size < 0 ? -parts[corner] : parts[corner]) > 0)) return corner;
  }
  return std::nullopt;
}

}  // namespace

void mirror_cell(Shape shape, Index* cell) {
  const ShapeTable& table = table_of(shape);
  for (int corner = 0; corner < table.corners; ++corner) {
    if (corner < table.mirror[corner]) std::swap(cell[corner], cell[table.mirror[corner]]);
  }
}

void orient_by_volume(Rewindable mesh, int threads) {
  const double* const points = mesh.points.data();
  for_each_section(mesh, [&](auto shape, const Section& section) {
    constexpr Shape S = shape;
    Index* const cells = mesh.cells_of(S).data();
    parallel_ranges(section.size(), threads, [&](Range range) {
      for (std::size_t row = range.begin; row < range.end; ++row) {
        prefetch_later_cell<S>(points, section, row, range.end);
        Index* const cell = cells + row * corners_of(S);
        if (signed_size<S>(points, cell) < 0) mirror_cell(S, cell);
      }
    });
  });
}

void orient_by_neighbours(Rewindable mesh, const Adjacency& upper_star) {
  WindingForest forest(mesh.cell_count());
  std::vector<bool> has_boundary(mesh.cell_count(), false);
  const std::vector<Index> boundary_cells = with_kind_of(mesh, [&](auto dimension, auto mixed) {
    return join_neighbours<dimension, mixed>(mesh, upper_star, forest);
  });
  for (const Index cell : boundary_cells) has_boundary[forest.root_of(cell).cell] = true;
  std::vector<double> volume(mesh.cell_count(), 0.0);
  for_each_section(mesh, [&](auto shape, const Section& section) {
    for (std::size_t row = 0; row < section.size(); ++row) {
      const auto root = forest.root_of(Index(section.first + row));
      if (!has_boundary[root.cell]) {
        throw BadCell(mesh, section.first + row,
                      "is repeated, or lies in a piece that is covered twice and has no boundary");
      }
      const double size = signed_size<shape>(mesh.points.data(), section[row].data());
      volume[root.cell] += root.opposed ? -size : size;
    }
  });
  for (const Section& section : mesh.sections()) {
    for (std::size_t row = 0; row < section.size(); ++row) {
      const auto root = forest.root_of(Index(section.first + row));
      if (root.opposed != (volume[root.cell] < 0))
        mirror_cell(section.shape, &mesh.cells_of(section.shape)[row * corners_of(section.shape)]);
    }
  }
}

std::size_t count_inverted_cells(const MeshView& mesh, int threads, Index index_base) {
  std::atomic<std::size_t> total = 0;
  for_each_section(mesh, [&](auto shape, const Section& section) {
    constexpr Shape S = shape;
    parallel_ranges(section.size(), threads, [&](Range range) {
      std::size_t count = 0;
      for_each_inverted<S>(mesh.points.data(), section, index_base, range,
                           [&](std::size_t /*row*/) { ++count; });
      total += count;
    });
  });
  return total;
}

FoldedCells find_folded_cells(const MeshView& mesh, int threads) {
  const double* const points = mesh.points.data();
  FoldedCells all;
  for_each_section(mesh, [&](auto shape, const Section& section) {
    constexpr Shape S = shape;
    if (table_of(S).is_simplex()) return;
    std::vector<FoldedCells> parts(threads);
    run_parts(threads, threads, [&](int part) {
      const Range rows = share(section.size(), part, threads);
      for_each_inverted<S>(points, section, 0, rows, [&](std::size_t row) {
        const Index* const cell = section[row].data();
        const auto corner = folded_corner<S>(points, cell);
        if (corner && parts[part].count++ == 0)
          parts[part] = {1, section.first + row, cell[*corner]};
      });
    });
    for (const FoldedCells& part : parts) {
      if (all.count == 0) all = {0, part.first_cell, part.first_node};
      all.count += part.count;
    }
  });
  return all;
}

std::size_t count_rewound_cells(const MeshView& before, const MeshView& after) {
  const Sections rewound = after.sections();
  std::size_t count = 0;
  for (const Section& section : before.sections()) {
    const std::span<const Index> later = rewound.holding(section.first).nodes;
    const ShapeTable& shape = table_of(section.shape);
    std::size_t moved = 0;
    while (shape.mirror[moved] == int(moved)) ++moved;
    for (; moved < later.size(); moved += corners_of(section.shape))
      count += section.nodes[moved] != later[moved] ? 1 : 0;
  }
  return count;
}

}  // namespace edgemetrics
