// Carries the file's markers over to the plan's boundary faces.
#pragma once

#include <edgemetrics/scatter.hpp>
#include <set>

#include "su2_mesh.hpp"

/// The corners of some boundary faces: each has a node, and its share of its face's area vector.
struct Corners {
  std::vector<int> nodes;
  std::vector<double> normals;
};

struct Boundary {
  Corners walls, far_field;

  /// Every face that is not a wall is far field.
  Boundary(const Su2Mesh& mesh, const edgemetrics::Plan& plan,
           const std::set<std::string>& wall_markers) {
    std::vector<bool> is_wall(plan.boundary_face_count(), false);
    for (const std::string& name : wall_markers) {
      if (!mesh.markers.contains(name)) {
        std::string names;
        for (const auto& marker : mesh.markers) names += " " + marker.first;
        throw std::runtime_error(
            std::string("the mesh has no marker ").append(name).append("; it has").append(names));
      }
      for (const auto& [nodes_per_face, faces] : mesh.markers.at(name)) {
        std::vector<std::int32_t> rows(faces.size() / nodes_per_face);
        plan.locate_boundary_faces(faces, nodes_per_face, rows);
        for (const std::size_t row : rows) is_wall[row] = true;
      }
    }
    const auto faces = plan.boundary_faces();
    const auto dimension = std::size_t(mesh.dimension);
    std::vector<double> shares(faces.size() * dimension);
    plan.boundary_corner_normals(mesh.points, shares);
    for (std::size_t corner = 0; corner < faces.size(); ++corner) {
      if (faces[corner] < 0) continue;
      Corners& list = is_wall[corner / plan.boundary_face_width()] ? walls : far_field;
      list.nodes.push_back(faces[corner]);
      for (std::size_t axis = 0; axis < dimension; ++axis)
        list.normals.push_back(shares[corner * dimension + axis]);
    }
  }
};
