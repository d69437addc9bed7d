/* A solver's own loops from C: schedules and batches. Statuses are those of edgemetrics.h.
 *
 * Node numbers are integers of `index_bytes` (4 or 8) bytes, counted from `index_base` (0 or 1).
 * `threads` is the size of your OpenMP team, or 0 for OpenMP's default. A call that makes a handle
 * sets it to NULL on failure, and a call that destroys one accepts NULL. */
#ifndef EDGEMETRICS_SCATTER_H
#define EDGEMETRICS_SCATTER_H

#include "edgemetrics/edgemetrics.h"

#pragma GCC visibility push(default)
#ifdef __cplusplus
extern "C" {
#endif

/* Schedules: you keep your loop's body and your parallel region. See scatter_schedule.hpp. */
typedef struct edgemetrics_schedule edgemetrics_schedule;

/* Blocks of items, which in one stage share no node. A node number of -1 is passed over. */
int edgemetrics_schedule_items(edgemetrics_schedule** schedule, int64_t node_count,
                               int64_t item_count, int nodes_per_item, const void* items,
                               int index_bytes, int index_base, int threads);
/* Blocks of nodes, which in one stage are joined by no edge. */
int edgemetrics_schedule_nodes(edgemetrics_schedule** schedule, int64_t node_count,
                               int64_t edge_count, const void* edges, int index_bytes,
                               int index_base, int threads);
void edgemetrics_schedule_destroy(edgemetrics_schedule* schedule);

/* These give 0 or NULL for a NULL schedule. The arrays belong to it. */
int64_t edgemetrics_schedule_stage_count(const edgemetrics_schedule* schedule);
/* Each stage's first block, and then the number of blocks. */
const int32_t* edgemetrics_schedule_stage_starts(const edgemetrics_schedule* schedule);
/* Pairs (begin, end), counted from 0 and with the end left out. */
const int32_t* edgemetrics_schedule_blocks(const edgemetrics_schedule* schedule);

/* Batches: the library gathers, threads and scatters, and your kernel gets this many items at a
 * time. Where they run out, the last one is repeated. */
enum { EDGEMETRICS_BATCH = 32 };

/* How a kernel uses an array of rows of W doubles, and what it gets for items of N nodes. */
enum {
  EDGEMETRICS_AT_NODES,  /* [N][W][32]: the rows of the items' nodes */
  EDGEMETRICS_PER_ITEM,  /* [W][32]: the items' own rows */
  EDGEMETRICS_FLUX_INTO, /* [W][32] to fill: added to an edge's first node, taken from its second */
  EDGEMETRICS_ADD_INTO,  /* [N][W][32] to fill: added to the nodes' rows */
  EDGEMETRICS_MIN_INTO,  /* [N][W][32] to fill: each replaces a larger value */
  EDGEMETRICS_MAX_INTO,  /* [N][W][32] to fill: each replaces a smaller value */
  EDGEMETRICS_WRITE_PER_ITEM /* [W][32] to fill: stored in the items' own rows */
};

typedef struct edgemetrics_access {
  int role;
  int width;
  /* A row for each node or for each item. Any rows after those are left alone, and so is an input.
   */
  double* values;
} edgemetrics_access;

typedef struct edgemetrics_loop edgemetrics_loop;

/* Copies the items. `strategy` is a name from scatter_options.hpp, or NULL for "automatic". */
int edgemetrics_loop_create(edgemetrics_loop** loop, int64_t node_count, int64_t item_count,
                            int nodes_per_item, const void* items, int index_bytes, int index_base,
                            int threads, const char* strategy);

/* Calls the kernel with an array per access, each aligned to 64 bytes, of which there may be 32.
 * Each output starts at a value that changes nothing at the nodes, or at 0 if it is stored. The
 * kernel must have no other effect: it runs in several threads at once, and may meet an item
 * several times. Your arrays are not cleared first, and a repeated call allocates nothing.
 *
 * A kernel that reaches past its arrays fails with EDGEMETRICS_INVALID_ARGUMENT. After a failure
 * nothing has been written, unless the kernel did so only for some later items. */
int edgemetrics_loop_run(const edgemetrics_loop* loop,
                         void (*kernel)(double* const* arguments, void* context), void* context,
                         int access_count, const edgemetrics_access* accesses);

void edgemetrics_loop_destroy(edgemetrics_loop* loop);

#ifdef __cplusplus
}
#endif
#pragma GCC visibility pop

#endif
