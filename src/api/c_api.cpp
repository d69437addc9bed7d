#include "api/c_support.hpp"

using namespace edgemetrics::c;

struct edgemetrics_plan {
  edgemetrics::Plan plan;
  std::size_t dimension;
  std::size_t node_count;

  std::span<const double> coordinates(const double* first) const {
    return {first, node_count * dimension};
  }
};

namespace {

/// One list of simplices, unless it is `mixed`.
int create(edgemetrics_plan** plan, int dimension, int64_t node_count, const double* coordinates,
           bool mixed, int list_count, const edgemetrics_cells* cells, int64_t edge_count,
           const void* edges, int index_bytes, int index_base, int threads) {
  return status_of([&] {
    *given(plan, "plan") = nullptr;
    const auto width = std::size_t(dimension);
    const std::size_t nodes = checked_count(node_count, "nodes");
    if (edges != nullptr && edge_count == 0)
      throw edgemetrics::InvalidArgument("edges is given, but edge_count is 0");
    const edgemetrics::Options options{
        index_base, threads,
        indices_at(edges, 2 * checked_count(edge_count, "edges"), index_bytes, "edges")};
    const std::span points(given(coordinates, "coordinates"), nodes * width);
    std::vector<edgemetrics::CellsOfShape> lists;
    for (const auto& list : std::span(given(cells, "cells"), checked_count(list_count, "lists"))) {
      const auto size = std::size_t(list.nodes_per_cell) * checked_count(list.count, "cells");
      lists.push_back({list.nodes_per_cell, indices_at(list.nodes, size, index_bytes, "cells")});
    }
    *plan =
        new edgemetrics_plan{mixed ? edgemetrics::Plan::mixed(dimension, points, lists, options)
                                   : edgemetrics::Plan(dimension, points, lists[0].nodes, options),
                             width, nodes};
  });
}

}  // namespace

const char* edgemetrics_message() { return last_message.data(); }

int edgemetrics_create(edgemetrics_plan** plan, int dimension, int64_t node_count,
                       const double* coordinates, int64_t cell_count, const void* cells,
                       int64_t edge_count, const void* edges, int index_bytes, int index_base,
                       int threads) {
  const edgemetrics_cells simplices{int(unsigned(dimension) + 1), cell_count, cells};
  return create(plan, dimension, node_count, coordinates, false, 1, &simplices, edge_count, edges,
                index_bytes, index_base, threads);
}

int edgemetrics_create_mixed(edgemetrics_plan** plan, int dimension, int64_t node_count,
                             const double* coordinates, int list_count,
                             const edgemetrics_cells* cells, int64_t edge_count, const void* edges,
                             int index_bytes, int index_base, int threads) {
  return create(plan, dimension, node_count, coordinates, true, list_count, cells, edge_count,
                edges, index_bytes, index_base, threads);
}

void edgemetrics_destroy(edgemetrics_plan* plan) { delete plan; }

int64_t edgemetrics_edge_count(const edgemetrics_plan* plan) {
  return plan == nullptr ? 0 : int64_t(plan->plan.edge_count());
}

int64_t edgemetrics_boundary_face_count(const edgemetrics_plan* plan) {
  return plan == nullptr ? 0 : int64_t(plan->plan.boundary_face_count());
}

int edgemetrics_boundary_face_width(const edgemetrics_plan* plan) {
  return plan == nullptr ? 0 : int(plan->plan.boundary_face_width());
}

const int32_t* edgemetrics_edges(const edgemetrics_plan* plan) {
  return plan == nullptr ? nullptr : plan->plan.edges().data();
}

const int32_t* edgemetrics_boundary_faces(const edgemetrics_plan* plan) {
  return plan == nullptr ? nullptr : plan->plan.boundary_faces().data();
}

int edgemetrics_locate_boundary_faces(const edgemetrics_plan* plan, int64_t face_count,
                                      int nodes_per_face, const void* faces, int index_bytes,
                                      int32_t* rows) {
  return status_of([&] {
    const edgemetrics::Indices nodes =
        rows_at(faces, face_count, nodes_per_face, index_bytes, "faces");
    given(plan, "plan")
        ->plan.locate_boundary_faces(
            nodes, std::size_t(nodes_per_face),
            {face_count == 0 ? rows : given(rows, "rows"), std::size_t(face_count)});
  });
}

int edgemetrics_update(const edgemetrics_plan* plan, const double* coordinates, double* normals,
                       double* volumes) {
  return status_of([&] {
    given(plan, "plan");
    plan->plan.update(plan->coordinates(given(coordinates, "coordinates")),
                      {given(normals, "normals"), plan->plan.edge_count() * plan->dimension},
                      {volumes, volumes == nullptr ? 0 : plan->node_count});
  });
}

int edgemetrics_swept_volumes(const edgemetrics_plan* plan, const double* before,
                              const double* after, double* per_edge, double* per_corner) {
  return status_of([&] {
    given(plan, "plan");
    plan->plan.swept_volumes(
        plan->coordinates(given(before, "before")), plan->coordinates(given(after, "after")),
        {given(per_edge, "per_edge"), plan->plan.edge_count()},
        {per_corner, per_corner == nullptr ? 0 : plan->plan.boundary_faces().size()});
  });
}

int edgemetrics_update_adjoint(const edgemetrics_plan* plan, const double* coordinates,
                               const double* normal_weights, const double* volume_weights,
                               const double* corner_weights, double* gradient) {
  return status_of([&] {
    given(plan, "plan");
    const auto weights = [](const double* first, std::size_t count) {
      return std::span(first, first == nullptr ? 0 : count);
    };
    plan->plan.update_adjoint(
        plan->coordinates(given(coordinates, "coordinates")),
        weights(normal_weights, plan->plan.edge_count() * plan->dimension),
        weights(volume_weights, plan->node_count),
        weights(corner_weights, plan->plan.boundary_faces().size() * plan->dimension),
        {given(gradient, "gradient"), plan->node_count * plan->dimension});
  });
}

int edgemetrics_boundary_normals(const edgemetrics_plan* plan, const double* coordinates,
                                 double* normals) {
  return status_of([&] {
    given(plan, "plan");
    plan->plan.boundary_normals(
        plan->coordinates(given(coordinates, "coordinates")),
        {given(normals, "normals"), plan->plan.boundary_face_count() * plan->dimension});
  });
}

int edgemetrics_boundary_corner_normals(const edgemetrics_plan* plan, const double* coordinates,
                                        double* normals) {
  return status_of([&] {
    given(plan, "plan");
    plan->plan.boundary_corner_normals(
        plan->coordinates(given(coordinates, "coordinates")),
        {given(normals, "normals"), plan->plan.boundary_faces().size() * plan->dimension});
  });
}

int edgemetrics_count_inverted(const edgemetrics_plan* plan, const double* coordinates,
                               int64_t* count) {
  return status_of([&] {
    given(plan, "plan");
    *given(count, "count") =
        int64_t(plan->plan.count_inverted(plan->coordinates(given(coordinates, "coordinates"))));
  });
}

int edgemetrics_hilbert_order(int dimension, int64_t node_count, const double* coordinates,
                              int index_base, int32_t* order) {
  return status_of([&] {
    edgemetrics::require_dimension(dimension);
    edgemetrics::require_index_base(index_base);
    const std::size_t nodes = checked_count(node_count, "nodes");
    if (nodes == 0) return;
    int32_t* next = given(order, "order");
    for (const int32_t node : edgemetrics::hilbert_order(
             dimension, {given(coordinates, "coordinates"), nodes * std::size_t(dimension)}))
      *next++ = node + index_base;
  });
}

int edgemetrics_rcm_order(int64_t node_count, int64_t edge_count, const void* edges,
                          int index_bytes, int index_base, int32_t* order) {
  return status_of([&] {
    const std::size_t nodes = checked_count(node_count, "nodes");
    if (nodes > 0) given(order, "order");
    std::ranges::copy(edgemetrics::rcm_order(
                          nodes, rows_at(edges, edge_count, 2, index_bytes, "edges"), index_base),
                      order);
  });
}

int edgemetrics_renumber_items(int64_t node_count, const int32_t* order, int64_t item_count,
                               int nodes_per_item, void* items, int index_bytes, int index_base,
                               int32_t* rows) {
  return status_of([&] {
    const std::size_t size = edgemetrics::IndexReader::size_of(
        rows_at(items, item_count, nodes_per_item, index_bytes, "items"));
    const auto renumber = [&](auto* first) {
      return edgemetrics::renumber_items(
          indices_at(order, checked_count(node_count, "nodes"), 4, "order"), std::span(first, size),
          std::size_t(nodes_per_item), index_base);
    };
    const std::vector<int32_t> old_rows = index_bytes == 8 ? renumber(static_cast<int64_t*>(items))
                                                           : renumber(static_cast<int32_t*>(items));
    if (rows != nullptr) std::ranges::copy(old_rows, rows);
  });
}

/// Only edgemetrics.f90 calls this, for a fault that it finds in the shape of an array.
extern "C" __attribute__((visibility("default"))) int edgemetrics_fortran_refuse(
    const char* cause) {
  return fail(EDGEMETRICS_INVALID_ARGUMENT, cause);
}
