#include "mesh/boundary.hpp"

#include "base/parallel.hpp"
#include "mesh/measures.hpp"

namespace edgemetrics {
namespace {

/// Calls visit(dimension, row, nodes from 0, is_quad).
template <class Visit>
void for_each_row(const FaceRows& faces, int threads, const Visit& visit) {
  with_dimension(faces.dimension, [&](auto dimension) {
    parallel_for(faces.size(), threads, [&](std::size_t row) {
      const Index* const given = &faces.nodes[row * faces.width];
      const bool quad = faces.width > std::size_t(dimension) && given[3] != no_index;
      std::array<Index, 4> nodes{};
      for (int i = 0; i < (quad ? 4 : dimension); ++i) nodes[i] = given[i] - faces.base;
      visit(dimension, row, nodes.data(), quad);
    });
  });
}

}  // namespace

FaceKey key_of(std::span<const Index> face) {
  FaceKey key;
  unrolled<4>([&](std::size_t i) { key[i] = i < face.size() ? face[i] : no_index; });
  // A sorting network has no branch to mispredict.
  for (const auto& [a, b] : {std::pair{0, 1}, {2, 3}, {0, 2}, {1, 3}, {1, 2}}) {
    const Index lower = std::min(key[a], key[b]);
    key[b] = std::max(key[a], key[b]);
    key[a] = lower;
  }
  return key;
}

std::map<FaceKey, std::size_t> cells_with(const MeshView& mesh, const std::vector<FaceKey>& faces) {
  std::map<FaceKey, std::size_t> found;
  if (faces.empty()) return found;
  std::vector<FaceKey> sorted = faces;
  std::sort(sorted.begin(), sorted.end());
  std::vector<bool> wanted(mesh.node_count(), false);
  for (const FaceKey& face : faces) wanted[face[0]] = true;
  for (const Block& block : mesh.blocks()) {
    for (std::size_t row = 0; row < block.size(); ++row) {
      const auto cell = block[row];
      if (std::none_of(cell.begin(), cell.end(), [&](Index node) { return wanted[node]; }))
        continue;
      for_each_face(block.shape, cell, [&](std::span<const Index> face) {
        const FaceKey key = key_of(face);
        if (std::binary_search(sorted.begin(), sorted.end(), key))
          found.emplace(key, block.first + row);
      });
    }
  }
  return found;
}

std::vector<std::int64_t> tags_of_faces(const Mesh& mesh, const Faces& faces) {
  const Blocks labelled = mesh.labels.faces.blocks(mesh.dimension);
  std::vector<std::pair<FaceKey, std::size_t>> listed;
  for (std::size_t i = 0; i < labelled.rows(); ++i) {
    if (mesh.labels.tags[i] != 0) listed.emplace_back(key_of(labelled[i]), i);
  }
  std::sort(listed.begin(), listed.end());
  const Blocks wanted = faces.blocks(mesh.dimension);
  std::vector<std::int64_t> tags(wanted.rows(), 0);
  for (std::size_t i = 0; i < tags.size(); ++i) {
    const std::pair<FaceKey, std::size_t> first{key_of(wanted[i]), 0};
    const auto found = std::lower_bound(listed.begin(), listed.end(), first);
    if (found != listed.end() && found->first == first.first)
      tags[i] = mesh.labels.tags[found->second];
  }
  return tags;
}

Array<Index> rows_of(const Faces& faces, int dimension, std::size_t width) {
  const Blocks blocks = faces.blocks(dimension);
  Array<Index> rows = filled_array(blocks.rows() * width, no_index, 1);
  for (std::size_t row = 0; row < blocks.rows(); ++row)
    std::copy(blocks[row].begin(), blocks[row].end(), &rows[row * width]);
  return rows;
}

Faces faces_of(const FaceRows& rows) {
  Faces faces;
  for (std::size_t row = 0; row < rows.size(); ++row) {
    const auto nodes = rows.nodes.subspan(row * rows.width, rows.width);
    const auto end = std::find(nodes.begin(), nodes.end(), no_index);
    Array<Index>& list = end - nodes.begin() == rows.dimension ? faces.simplices : faces.quads;
    list.insert(list.end(), nodes.begin(), end);
  }
  return faces;
}

void compute_face_normals(const double* points, const FaceRows& faces, double* normals,
                          int threads) {
  for_each_row(faces, threads, [&](auto dimension, std::size_t row, const Index* nodes, bool quad) {
    constexpr int D = dimension;
    if (quad) return set_row<3>(normals, row, quad_wedge(points, nodes) * 0.5);
    set_row<D>(normals, row, face_wedge<D>(points, nodes) * (1.0 / factorial(D - 1)));
  });
}

void compute_corner_normals(const double* points, const FaceRows& faces, double* normals,
                            int threads) {
  for_each_row(faces, threads, [&](auto dimension, std::size_t row, const Index* nodes, bool quad) {
    constexpr int D = dimension;
    if (quad) {
      for (int i = 0; i < 4; ++i)
        set_row<3>(normals, 4 * row + i, quad_corner_normal(points, nodes, i));
      return;
    }
    const Vec<D> share = face_wedge<D>(points, nodes) * (1.0 / factorial(D));
    for (std::size_t i = 0; i < faces.width; ++i)
      set_row<D>(normals, row * faces.width + i, i < D ? share : Vec<D>{});
  });
}

std::vector<std::size_t> nonconforming_quads(const Faces& boundary) {
  std::vector<std::size_t> found;
  if (boundary.quads.empty()) return found;
  const Block triangles{Shape::triangle, boundary.simplices}, quads{Shape::quad, boundary.quads};
  std::vector<FaceKey> keys(triangles.size());
  for (std::size_t i = 0; i < keys.size(); ++i) keys[i] = key_of(triangles[i]);
  std::sort(keys.begin(), keys.end());
  for (std::size_t quad = 0; quad < quads.size(); ++quad) {
    const auto nodes = quads[quad];
    bool covered = false;
    for (std::size_t i = 0; i < 4; ++i) {
      const std::array<Index, 3> half{nodes[i], nodes[(i + 1) % 4], nodes[(i + 2) % 4]};
      covered |= std::binary_search(keys.begin(), keys.end(), key_of(half));
    }
    if (covered) found.push_back(quad);
  }
  return found;
}

}  // namespace edgemetrics
