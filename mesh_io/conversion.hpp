// Writing a mesh that was read or generated. A file that is written in its own format keeps what
// bears on a solution, or is refused. Any other conversion says what it leaves out.
#pragma once

#include "mesh_io/formats.hpp"

namespace edgemetrics {

/// Writes the mesh and its derived boundary to `path`. Returns the note on what is left out, which
/// is empty if nothing is. Throws InvalidArgument for a refusal.
std::string write_mesh(const MeshFile& file, const Faces& boundary, const std::string& path);

}  // namespace edgemetrics
