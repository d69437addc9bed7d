// VTK has no place for the names of tags. We and meshio keep each as a small array of field data,
// where solvers also keep their counters.
#pragma once

#include "mesh_io/vtk/dataset.hpp"

namespace edgemetrics {

enum class NameFields {
  ours,               // each array is a name and holds its tag
  ours_among_others,  // the same, in a file that another program wrote or saved again
  meshio              // a name holds its tag and dimension
};

std::map<std::int64_t, std::string> names_in_fields(const std::vector<VtkArray>& fields,
                                                    NameFields kind, const Mesh& mesh);

}  // namespace edgemetrics
