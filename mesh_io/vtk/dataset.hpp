// What VTK's two formats share: the meaning of the arrays, once they have been found.
#pragma once

#include <functional>

#include "mesh_io/numbers.hpp"
#include "mesh_io/vtk/kinds.hpp"

namespace edgemetrics {

/// Decoded only if it is used.
struct VtkArray {
  std::string name;
  bool countable;  // of an integer type, and not declared to be something that is no tag
  std::size_t components;
  /// Throws InvalidMesh for more values than that, if it can before they are unpacked. Empty for
  /// strings and variants.
  std::function<Numbers(std::size_t most_values)> load;
  bool declared_as_global_ids = false;
};

/// Loads an array that must have a value for each of `count` cells or points.
Numbers load_one_each(const VtkArray& array, std::size_t count, const MeshBuilder& builder);

/// Loads an array that the mesh can do without. In place of any error it returns no values.
inline Numbers load_if_sound(const VtkArray& array, std::size_t most_values) {
  try {
    return array.load ? array.load(most_values) : Numbers();
  } catch (const InvalidMesh&) {
    return {};
  }
}

struct VtkPiece {
  Numbers points;  // three to a node
  Numbers connectivity;
  Numbers ends;  // of each cell in the connectivity, with or without a 0 before them
  Numbers types;
  double precision = double_precision;  // of the points
  std::vector<VtkArray> cell_data, point_data;

  /// Returns the cell's place in the connectivity. One past the last cell gives the end.
  [[gnu::always_inline]] std::int64_t start_of(std::size_t cell) const {
    return cell == 0 ? 0 : ends.integer(cell - 1 + ends.size() - types.size());
  }
};

/// Reads `count` numbers as text, or all that are left.
Numbers read_text_numbers(Scanner& in, bool whole, std::optional<std::size_t> count);

/// A value for each bit, the highest of a byte first.
Numbers unpack_bits(const Numbers& bytes, std::size_t count);

enum class VtkProducer { edgemetrics, gmsh, unknown };

/// Cells of the highest dimension are the mesh, and those one lower label its boundary. The pieces
/// are one mesh: they are joined by their points' global ids, or else by equal points.
class VtkDataset {
 public:
  explicit VtkDataset(const Scanner& in);

  void add(const VtkPiece& piece);
  MeshFile finish(const std::vector<VtkArray>& field_data, VtkProducer producer);

 private:
  void add_points(const Numbers& points);
  /// Adds a run of cells of one type. It returns false, with nothing added, unless they are many
  /// and without a fault.
  bool add_long_run(const VtkPiece& piece, const Numbers& tags, Range cells);
  void add_one_by_one(const VtkPiece& piece, const Numbers& tags, Range cells);
  void add_cell(std::int64_t code, const Numbers& connectivity, std::size_t first,
                std::size_t count, std::int64_t tag);
  const VtkArray* choose_tags(const std::vector<VtkArray>& cell_data);
  void read_point_data(const VtkPiece& piece, std::size_t first_node);
  void describe_other_cell_data(const VtkPiece& piece, const VtkArray* tag_array);
  void add_polygon(const Numbers& connectivity, std::size_t first, std::size_t count,
                   std::int64_t tag);
  void join_pieces();
  void add_boundary(const VtkArray& field);

  MeshBuilder builder_;
  std::size_t pieces_ = 0;
  std::vector<std::pair<std::int64_t, Index>> global_ids_;  // each with its node
  std::string tag_array_;
  std::string note_on_tags_;
};

/// VTK has no place for the names of tags. We and meshio keep each as a small array of field data,
/// where solvers also keep their counters.
enum class NameFields {
  ours,               // each array is a name and holds its tag
  ours_among_others,  // the same, in a file that another program wrote or saved again
  meshio              // a name holds its tag and dimension
};

std::map<std::int64_t, std::string> names_in_fields(const std::vector<VtkArray>& fields,
                                                    NameFields kind, const Mesh& mesh);

}  // namespace edgemetrics
