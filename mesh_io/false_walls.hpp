// Where cells touch without sharing their nodes, both sides count as boundary. Such a false wall is
// two boundary faces that lie on each other and look in opposite directions.
#pragma once

#include "mesh/mesh.hpp"

namespace edgemetrics {

/// A boundary node that lies on a boundary face which does not have it.
struct Contact {
  Index node;
  Index face;
  Index coincident_node;  // the face's node in the same place; no_index for a hanging node
};

struct FalseWalls {
  /// Each list has one contact for each node, in their order.
  std::vector<Contact> coincident, hanging;
  /// This is false if so many faces overlap that the search was cut short, to keep its time linear.
  bool complete = true;
};

/// `precision` is the relative one of the coordinates. Finds none in 4D.
FalseWalls find_false_walls(const MeshView& mesh, const Faces& boundary, double precision,
                            int threads = 1);

}  // namespace edgemetrics
