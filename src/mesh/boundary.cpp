#include "mesh/boundary.hpp"

#include "base/message.hpp"
#include "base/parallel.hpp"
#include "mesh/measures.hpp"
#include "mesh/swept_forms.hpp"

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

/// A corner's share of a line or triangle is a fixed part of it, so it needs no area of its own.
template <int D>
void swept_at_simplex_corners(const Vec<D>& step, const std::array<Moving<Vec<D>>, 4>& x,
                              double* swept) {
  constexpr double own = D == 2 ? 1.0 / 2 : 15.0 / 36, each = (1 - own) / D;
  Vec<D> area = wedge_of<D>([&](int i) { return x[i + 1].at; });
  if constexpr (D == 3) area = area + wedge(x[1].step, x[2].step) * (1.0 / 12);
  const Vec<D> shared = step + (x[1].step + x[2].step) * each;
  for (int i = 0; i < D; ++i) swept[i] = dot(area, shared + x[i].step * own) * (1.0 / factorial(D));
}

void swept_at_quad_corners(const Vec<3>& step, const std::array<Moving<Vec<3>>, 4>& x,
                           double* swept) {
  const auto centre = (x[1] + x[2] + x[3]) * 0.25;
  for (int i = 0; i < 4; ++i) {
    const auto forward = (x[(i + 1) % 4] - x[i]) * 0.5, backward = (x[(i + 3) % 4] - x[i]) * 0.5;
    swept[i] = (swept_by_triangle(step + x[i].step, forward, centre - x[i]) +
                swept_by_triangle(step + x[i].step, centre - x[i], backward)) *
               0.5;
  }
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
  for (const Section& section : mesh.sections()) {
    for (std::size_t row = 0; row < section.size(); ++row) {
      const auto cell = section[row];
      if (std::none_of(cell.begin(), cell.end(), [&](Index node) { return wanted[node]; }))
        continue;
      for_each_face(section.shape, cell, [&](std::span<const Index> face) {
        const FaceKey key = key_of(face);
        if (std::binary_search(sorted.begin(), sorted.end(), key))
          found.emplace(key, section.first + row);
      });
    }
  }
  return found;
}

std::vector<std::int64_t> tags_of_faces(const Mesh& mesh, const Faces& faces, int threads) {
  const Sections labelled = mesh.labels.faces.sections(mesh.dimension);
  std::vector<std::pair<FaceKey, std::size_t>> listed;
  for (std::size_t i = 0; i < labelled.rows(); ++i) {
    if (mesh.labels.tags[i] != 0) listed.emplace_back(key_of(labelled[i]), i);
  }
  parallel_sort(listed, threads);
  const Sections wanted = faces.sections(mesh.dimension);
  std::vector<std::int64_t> tags(wanted.rows(), 0);
  parallel_for(listed.empty() ? 0 : tags.size(), threads, [&](std::size_t i) {
    const std::pair<FaceKey, std::size_t> first{key_of(wanted[i]), 0};
    const auto found = std::lower_bound(listed.begin(), listed.end(), first);
    if (found != listed.end() && found->first == first.first)
      tags[i] = mesh.labels.tags[found->second];
  });
  return tags;
}

Array<Index> rows_of(const Faces& faces, int dimension, std::size_t width) {
  const Sections sections = faces.sections(dimension);
  Array<Index> rows = filled_array(sections.rows() * width, no_index, 1);
  for (std::size_t row = 0; row < sections.rows(); ++row)
    std::copy(sections[row].begin(), sections[row].end(), &rows[row * width]);
  return rows;
}

Faces faces_of(const FaceRows& rows) {
  Faces faces;
  if (rows.width == std::size_t(rows.dimension)) return {{rows.nodes.begin(), rows.nodes.end()}};
  for (std::size_t row = 0; row < rows.size(); ++row) {
    const auto nodes = rows.nodes.subspan(row * rows.width, rows.width);
    const auto end = std::find(nodes.begin(), nodes.end(), no_index);
    Array<Index>& list = end - nodes.begin() == rows.dimension ? faces.simplices : faces.quads;
    list.insert(list.end(), nodes.begin(), end);
  }
  return faces;
}

Array<Index> rows_among(const FaceRows& faces, const FaceRows& wanted) {
  const auto key_at = [](const FaceRows& rows, std::size_t row) {
    FaceKey key = key_of(rows.nodes.subspan(row * rows.width, rows.width));
    for (Index& node : key) node -= node == no_index ? 0 : rows.base;
    return key;
  };
  std::vector<std::pair<FaceKey, std::size_t>> listed(faces.size());
  for (std::size_t row = 0; row < listed.size(); ++row) listed[row] = {key_at(faces, row), row};
  std::sort(listed.begin(), listed.end());
  Array<Index> rows(wanted.size());
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const std::pair<FaceKey, std::size_t> first{key_at(wanted, i), 0};
    const auto found = std::lower_bound(listed.begin(), listed.end(), first);
    rows[i] =
        found != listed.end() && found->first == first.first ? Index(found->second) : no_index;
  }
  return rows;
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

void compute_swept_corners(const double* before, const double* after, const FaceRows& faces,
                           double* swept, int threads) {
  for_each_row(faces, threads, [&](auto dimension, std::size_t row, const Index* nodes, bool quad) {
    if constexpr (constexpr int D = decltype(dimension)::value; D < 4) {
      const auto path = [&](int i) {
        return Path<Vec<D>>{row_of<D>(before, nodes[i]), row_of<D>(after, nodes[i])};
      };
      const Frame<Vec<D>> frame = frame_at(path(0));
      std::array<Moving<Vec<D>>, 4> x;
      x.fill({{}, {}});
      unrolled<D - 1>([&](int i) { x[i + 1] = frame.offset_of(path(i + 1)); });
      double* const own = swept + row * faces.width;
      if constexpr (D == 3) {
        if (quad) x[3] = frame.offset_of(path(3));
        if (quad) return swept_at_quad_corners(frame.step, x, own);
        if (faces.width == 4) own[3] = 0;
      }
      swept_at_simplex_corners<D>(frame.step, x, own);
    }
  });
}

void require_conforming(const MeshView& mesh, const Faces& boundary) {
  if (boundary.quads.empty() || boundary.simplices.empty()) return;
  std::vector<std::size_t> found;
  const Section triangles{Shape::triangle, boundary.simplices}, quads{Shape::quad, boundary.quads};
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
  if (found.empty()) return;
  const auto face = quads[found.front()];
  throw BadCell(mesh, cells_with(mesh, {key_of(face)}).at(key_of(face)),
                message("has a quadrilateral face that meets triangles, at the nodes ", face[0],
                        " ", face[1], " ", face[2], " ", face[3], ". The mesh is not conforming: ",
                        found.size(), " quadrilateral face", found.size() == 1 ? " is" : "s are",
                        " like that. Join them to the triangles by pyramids"));
}

}  // namespace edgemetrics
