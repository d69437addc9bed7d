/* What scripts/measure-features hands to a driver. Each driver calls the library through one of its
 * interfaces, as a solver would. workload.py and in_fortran.f90 repeat this layout. */
#ifndef EDGEMETRICS_FEATURES_WORKLOAD_H
#define EDGEMETRICS_FEATURES_WORKLOAD_H

#include <edgemetrics/edgemetrics.h>

struct workload {
  int dimension, list_count, face_width;
  int64_t node_count, edge_count, face_count;
  edgemetrics_cells cells[4];
  const double *points, *moved_points, *edge_vectors, *edge_values, *node_values;
  const int32_t *edges, *faces, *order;
  /* A feature leaves its results in these two. */
  double* reals;
  int32_t* numbers;
};

/* Returns 0 if the feature ran. "Plan" and "Loop" make what later features use. */
#ifdef __cplusplus
extern "C"
#endif
    int
    run_feature(const char* feature, const struct workload* work);

#endif
