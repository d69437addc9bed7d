#include <edgemetrics/scatter.h>
#include <string.h>

#include "workload.h"

static edgemetrics_plan* plan;
static edgemetrics_loop* loop;

static int make_plan(const struct workload* work) {
  const edgemetrics_cells* first = work->cells;
  edgemetrics_destroy(plan);
  const int status =
      work->list_count == 1 && first->nodes_per_cell == work->dimension + 1
          ? edgemetrics_create(&plan, work->dimension, work->node_count, work->points, first->count,
                               first->nodes, 0, NULL, 4, 0, 0)
          : edgemetrics_create_mixed(&plan, work->dimension, work->node_count, work->points,
                                     work->list_count, work->cells, 0, NULL, 4, 0, 0);
  work->numbers[0] = (int32_t)edgemetrics_edge_count(plan);
  return status;
}

static int count_inverted(const struct workload* work) {
  int64_t count = 0;
  const int status = edgemetrics_count_inverted(plan, work->points, &count);
  work->numbers[0] = (int32_t)count;
  return status;
}

static int renumber_edges(const struct workload* work) {
  for (int64_t i = 0; i < 2 * work->edge_count; ++i) work->numbers[i] = work->edges[i];
  return edgemetrics_renumber_items(work->node_count, work->order, work->edge_count, 2,
                                    work->numbers, 4, 0, NULL);
}

static int make_schedule(const struct workload* work, int of_nodes) {
  edgemetrics_schedule* made = NULL;
  const int64_t nodes = work->node_count, edges = work->edge_count;
  const int status = of_nodes
                         ? edgemetrics_schedule_nodes(&made, nodes, edges, work->edges, 4, 0, 0)
                         : edgemetrics_schedule_items(&made, nodes, edges, 2, work->edges, 4, 0, 0);
  work->numbers[0] = (int32_t)edgemetrics_schedule_stage_count(made);
  edgemetrics_schedule_destroy(made);
  return status;
}

static int make_loop(const struct workload* work) {
  edgemetrics_loop_destroy(loop);
  return edgemetrics_loop_create(&loop, work->node_count, work->edge_count, 2, work->edges, 4, 0, 0,
                                 NULL);
}

static void central_flux(double* const* arrays, void* context) {
  const double *u = arrays[0], *speed = arrays[1];
  (void)context;
  for (int i = 0; i < EDGEMETRICS_BATCH; ++i)
    arrays[2][i] = speed[i] * (u[i] + u[EDGEMETRICS_BATCH + i]);
}

static int run_loop(const struct workload* work) {
  const edgemetrics_access accesses[] = {{EDGEMETRICS_AT_NODES, 1, (double*)work->node_values},
                                         {EDGEMETRICS_PER_ITEM, 1, (double*)work->edge_values},
                                         {EDGEMETRICS_FLUX_INTO, 1, work->reals}};
  for (int64_t node = 0; node < work->node_count; ++node) work->reals[node] = 0;
  return edgemetrics_loop_run(loop, central_flux, NULL, 3, accesses);
}

int run_feature(const char* feature, const struct workload* work) {
  const double* points = work->points;
  double* reals = work->reals;
  if (strcmp(feature, "Plan") == 0) return make_plan(work);
  if (strcmp(feature, "update") == 0)
    return edgemetrics_update(plan, points, reals, reals + work->edge_count * work->dimension);
  if (strcmp(feature, "swept_volumes") == 0)
    return edgemetrics_swept_volumes(plan, points, work->moved_points, reals, NULL);
  if (strcmp(feature, "update_adjoint") == 0)
    return edgemetrics_update_adjoint(plan, points, work->edge_vectors, work->node_values, NULL,
                                      reals);
  if (strcmp(feature, "boundary_normals") == 0)
    return edgemetrics_boundary_normals(plan, points, reals);
  if (strcmp(feature, "boundary_corner_normals") == 0)
    return edgemetrics_boundary_corner_normals(plan, points, reals);
  if (strcmp(feature, "locate_boundary_faces") == 0)
    return edgemetrics_locate_boundary_faces(plan, work->face_count, work->face_width, work->faces,
                                             4, work->numbers);
  if (strcmp(feature, "count_inverted") == 0) return count_inverted(work);
  if (strcmp(feature, "hilbert_order") == 0)
    return edgemetrics_hilbert_order(work->dimension, work->node_count, points, 0, work->numbers);
  if (strcmp(feature, "rcm_order") == 0)
    return edgemetrics_rcm_order(work->node_count, work->edge_count, work->edges, 4, 0,
                                 work->numbers);
  if (strcmp(feature, "renumber_items") == 0) return renumber_edges(work);
  if (strcmp(feature, "Schedule.of_items") == 0) return make_schedule(work, 0);
  if (strcmp(feature, "Schedule.of_nodes") == 0) return make_schedule(work, 1);
  if (strcmp(feature, "Loop") == 0) return make_loop(work);
  if (strcmp(feature, "Loop.run") == 0) return run_loop(work);
  return EDGEMETRICS_INVALID_ARGUMENT;
}
