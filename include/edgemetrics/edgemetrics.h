/* The C interface. edgemetrics.hpp describes the arrays and what each call promises. */
#ifndef EDGEMETRICS_EDGEMETRICS_H
#define EDGEMETRICS_EDGEMETRICS_H

#include <stdint.h>

#pragma GCC visibility push(default)
#ifdef __cplusplus
extern "C" {
#endif

/* Statuses. After any but EDGEMETRICS_OK, edgemetrics_message() gives the cause. */
enum {
  EDGEMETRICS_OK = 0,
  EDGEMETRICS_INVALID_ARGUMENT = 1,
  EDGEMETRICS_INVALID_MESH = 2,
  EDGEMETRICS_TOO_LARGE = 3, /* for 32-bit indices or for the memory */
  EDGEMETRICS_INTERNAL_ERROR = 4
};

typedef struct edgemetrics_plan edgemetrics_plan;

/* The cause of this thread's last failure, valid until its next one. */
const char* edgemetrics_message(void);

/* `cells` and `edges` hold integers of `index_bytes` (4 or 8) bytes, counted from `index_base`
 * (0 or 1). Without an edge list of your own, pass 0 and NULL. `threads` is the size of your OpenMP
 * team, or 0 for OpenMP's default; a call starts that whole team or none. On failure *plan is NULL.
 */
int edgemetrics_create(edgemetrics_plan** plan, int dimension, int64_t node_count,
                       const double* coordinates, int64_t cell_count, const void* cells,
                       int64_t edge_count, const void* edges, int index_bytes, int index_base,
                       int threads);

/* Cells of one shape: see CellsOfShape. `nodes` may be NULL if there are none. */
typedef struct edgemetrics_cells {
  int nodes_per_cell;
  int64_t count;
  const void* nodes;
} edgemetrics_cells;

/* The same for any mix of shapes, from `list_count` lists of cells. */
int edgemetrics_create_mixed(edgemetrics_plan** plan, int dimension, int64_t node_count,
                             const double* coordinates, int list_count,
                             const edgemetrics_cells* cells, int64_t edge_count, const void* edges,
                             int index_bytes, int index_base, int threads);

/* Accepts NULL. */
void edgemetrics_destroy(edgemetrics_plan* plan);

/* These give 0 or NULL for a NULL plan. The arrays belong to the plan. */
int64_t edgemetrics_edge_count(const edgemetrics_plan* plan);
int64_t edgemetrics_boundary_face_count(const edgemetrics_plan* plan);
int edgemetrics_boundary_face_width(const edgemetrics_plan* plan);
const int32_t* edgemetrics_edges(const edgemetrics_plan* plan);
const int32_t* edgemetrics_boundary_faces(const edgemetrics_plan* plan);

/* `faces` holds face_count x nodes_per_face integers of `index_bytes` bytes, and `rows` face_count.
 */
int edgemetrics_locate_boundary_faces(const edgemetrics_plan* plan, int64_t face_count,
                                      int nodes_per_face, const void* faces, int index_bytes,
                                      int32_t* rows);

/* `volumes` may be NULL. */
int edgemetrics_update(const edgemetrics_plan* plan, const double* coordinates, double* normals,
                       double* volumes);

/* `per_edge` holds a double for each edge, and `per_corner` faces x width; that may be NULL. */
int edgemetrics_swept_volumes(const edgemetrics_plan* plan, const double* before,
                              const double* after, double* per_edge, double* per_corner);

/* Any of the three weights may be NULL. `gradient` has the shape of the coordinates. */
int edgemetrics_update_adjoint(const edgemetrics_plan* plan, const double* coordinates,
                               const double* normal_weights, const double* volume_weights,
                               const double* corner_weights, double* gradient);

int edgemetrics_boundary_normals(const edgemetrics_plan* plan, const double* coordinates,
                                 double* normals);

/* `normals` holds faces x width x dimension doubles. */
int edgemetrics_boundary_corner_normals(const edgemetrics_plan* plan, const double* coordinates,
                                        double* normals);

int edgemetrics_count_inverted(const edgemetrics_plan* plan, const double* coordinates,
                               int64_t* count);

/* Writes node_count numbers, counted from `index_base`: for each new node, the old one. */
int edgemetrics_hilbert_order(int dimension, int64_t node_count, const double* coordinates,
                              int index_base, int32_t* order);

/* The same for the reverse Cuthill-McKee order. `edges` holds edge_count x 2 integers. */
int edgemetrics_rcm_order(int64_t node_count, int64_t edge_count, const void* edges,
                          int index_bytes, int index_base, int32_t* order);

/* Rewrites item_count x nodes_per_item integers to the order, and sorts the items by their lowest
 * node. `rows` gets, for each new row, the old one; it may be NULL. */
int edgemetrics_renumber_items(int64_t node_count, const int32_t* order, int64_t item_count,
                               int nodes_per_item, void* items, int index_bytes, int index_base,
                               int32_t* rows);

#ifdef __cplusplus
}
#endif
#pragma GCC visibility pop

#endif
