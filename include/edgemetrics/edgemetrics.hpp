// Lumped directed-area vectors and median-dual volumes of a mesh, recomputed as it moves.
// The library never prints, exits, pins threads or changes OpenMP settings.
#pragma once

#include <cstddef>
#include <cstdint>
#include <iterator>
#include <memory>
#include <span>
#include <type_traits>
#include <vector>

#include "edgemetrics/detail/standard.hpp"
#include "edgemetrics/errors.hpp"

#pragma GCC visibility push(default)
namespace edgemetrics {

/// Borrowed node numbers: any contiguous container of 32- or 64-bit integers.
class Indices {
 public:
  Indices() = default;

  template <
      class Container,
      class Integer = std::remove_pointer_t<decltype(std::data(std::declval<const Container&>()))>>
  Indices(const Container& numbers)  // NOLINT(google-explicit-constructor): a view, like std::span
      : data_(std::data(numbers)), size_(std::size(numbers)), wide_(sizeof(Integer) == 8) {
    static_assert(std::is_integral_v<Integer> && (sizeof(Integer) == 4 || sizeof(Integer) == 8));
  }

 private:
  friend class Plan;
  friend struct IndexReader;
  const void* data_ = nullptr;
  std::size_t size_ = 0;
  bool wide_ = false;
};

/// The same, for a call that rewrites the numbers.
class WritableIndices {
 public:
  template <class Container,
            class Integer = std::remove_pointer_t<decltype(std::data(std::declval<Container&>()))>>
  // NOLINTNEXTLINE(google-explicit-constructor,bugprone-forwarding-reference-overload): a view
  WritableIndices(Container&& numbers) : numbers_(numbers) {
    static_assert(!std::is_const_v<Integer>, "this call rewrites the numbers in place");
  }

 private:
  friend struct IndexReader;
  Indices numbers_;
};

/// Cells of one shape, which the dimension and their number of nodes tell. In 2D: 3 for triangles
/// and 4 for quadrilaterals. In 3D: 4 for tetrahedra, 5 for pyramids, 6 for prisms and 8 for
/// hexahedra.
///
/// Nodes go round a quadrilateral. A pyramid lists its base and then its apex. A prism or
/// hexahedron lists one end and then the other, in the same order. Either winding will do.
struct CellsOfShape {
  int nodes_per_cell = 0;
  Indices nodes{};
};

struct Options {
  /// The number of the first node, 0 or 1, in all indices that go in or come out.
  int index_base = 0;
  /// The size of your OpenMP team; 0 takes OpenMP's default. A call starts that whole team or none:
  /// none for a small mesh, in a forked child, or where the threads cannot be made.
  int threads = 0;
  /// The caller's own edges, as pairs of nodes: every edge once, in any order and direction.
  Indices edges{};
};

/// Vectors are rows of `dimension` doubles. Arrays need no
/// special alignment. Results have the same bits at any thread count. All const members may be
/// called from several threads at once and from inside a parallel region.
class Plan {
 public:
  /// Copies what it needs. Cells may be wound either way; the coordinates settle which is positive.
  /// `dimension` is 2, 3 or 4, and cells are rows of dimension + 1 nodes. Throws InvalidArgument,
  /// InvalidMesh or TooLarge.
  Plan(int dimension, std::span<const double> coordinates, Indices cells,
       const Options& options = {});
  /// The same for any mix of shapes. Lists of one shape are joined in their order.
  static Plan mixed(int dimension, std::span<const double> coordinates,
                    const std::vector<CellsOfShape>& cells, const Options& options = {});
  Plan(Plan&& other) noexcept;
  Plan& operator=(Plan&& other) noexcept;
  ~Plan();

  std::size_t edge_count() const;
  std::size_t boundary_face_count() const;
  /// 4 for a 3D plan made by mixed(), whatever its shapes; otherwise the dimension.
  std::size_t boundary_face_width() const;

  /// Pairs of nodes; each normal points from the first to the second. The caller's own list if one
  /// was given, otherwise sorted with the lower node first.
  std::span<const std::int32_t> edges() const;
  /// Rows of boundary_face_width() nodes, wound outward. In rows of 4, triangles come first and end
  /// in -1.
  std::span<const std::int32_t> boundary_faces() const;
  /// The simplices in their given order, all wound the positive way.
  std::span<const std::int32_t> cells() const;
  /// The same for the cells of any one shape.
  std::span<const std::int32_t> cells_of_shape(int nodes_per_cell) const;

  /// Writes, for each of your faces, its row in boundary_faces(), counted from the index base, so
  /// that tags carry over. A face may start at any node and be wound either way, and in rows of 4 a
  /// triangle ends in -1. Throws InvalidMesh, naming the first face that is not on the boundary,
  /// and then writes nothing.
  void locate_boundary_faces(Indices faces, std::size_t nodes_per_face,
                             std::span<std::int32_t> rows) const;

  /// Writes a normal per edge and a volume per node; `volumes` may be empty. Allocates nothing.
  /// An inverted cell keeps its signed contribution. Throws InvalidArgument for a wrong size.
  void update(std::span<const double> coordinates, std::span<double> normals,
              std::span<double> volumes) const;

  /// The volumes that the dual faces sweep while the nodes move straight from `before` to `after`.
  /// `per_edge` is what an edge's first node gains and its second loses. `per_corner` is what the
  /// node of each entry of boundary_faces() gains there, and zero for a -1; it may be empty. A
  /// node's gains add up to the change of its volume. Allocates nothing. Throws InvalidArgument for
  /// a wrong size, and in 4D.
  void swept_volumes(std::span<const double> before, std::span<const double> after,
                     std::span<double> per_edge, std::span<double> per_corner) const;

  /// Overwrites `gradient` with the derivative, by the coordinates, of the sum of each weight times
  /// its metric. The weights have the shapes of the normals, the volumes and
  /// boundary_corner_normals(), and any may be empty. Only the first call allocates. Throws
  /// InvalidArgument for a wrong size, and in 4D.
  void update_adjoint(std::span<const double> coordinates, std::span<const double> normal_weights,
                      std::span<const double> volume_weights,
                      std::span<const double> corner_weights, std::span<double> gradient) const;

  /// Writes the outward area vector of each boundary face.
  void boundary_normals(std::span<const double> coordinates, std::span<double> normals) const;

  /// Writes, for each entry of boundary_faces(), that corner's share of its face's area vector:
  /// what a node's boundary flux passes through. It is zero for a -1.
  void boundary_corner_normals(std::span<const double> coordinates,
                               std::span<double> normals) const;

  /// Cells whose volume is negative, zero to within rounding, or not a number, and those that are
  /// folded, so that the part at one corner is inverted.
  std::size_t count_inverted(std::span<const double> coordinates) const;

 private:
  struct __attribute__((visibility("hidden"))) State;
  explicit Plan(std::unique_ptr<State> state);

  std::unique_ptr<State> state_;
};

// An order lists, for each new node number, the old one. These three calls run on the calling
// thread. They throw InvalidArgument, TooLarge, or InvalidMesh for a node number out of range or a
// coordinate that is not finite.

/// An order in which nodes that are near in space are near in memory, counted from 0.
std::vector<std::int32_t> hilbert_order(int dimension, std::span<const double> coordinates);

/// The reverse Cuthill-McKee order, which gives a matrix a narrow band. `edges` holds pairs of
/// nodes, in any order and direction. They and the result count from `index_base`.
std::vector<std::int32_t> rcm_order(std::size_t node_count, Indices edges, int index_base = 0);

/// Gives the nodes of `items` their new numbers, and sorts the rows by their lowest node. Returns,
/// for each new row, the old one. Each row keeps the order of its nodes, and so its direction or
/// winding, and a -1 stays. `order`, `items` and the result count from `index_base`. If it throws,
/// nothing has been written.
std::vector<std::int32_t> renumber_items(Indices order, WritableIndices items,
                                         std::size_t nodes_per_item, int index_base = 0);

}  // namespace edgemetrics
#pragma GCC visibility pop
