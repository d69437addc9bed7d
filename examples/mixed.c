/* A prism under a tetrahedron, from C, with the boundary loop of a solver: a constant flux through
 * the edges' normals and the boundary corners' must leave nothing at any node. */
#include <edgemetrics/edgemetrics.h>
#include <stdio.h>

enum { NODES = 7, EDGES = 12, FACES = 7, WIDTH = 4 };

int main(void) {
  const double points[NODES][3] = {{0, 0, 0}, {2, 0, 0}, {0, 3, 0}, {0, 0, 1},
                                   {2, 0, 1}, {0, 3, 1}, {0, 0, 2}};
  const int32_t prisms[] = {0, 1, 2, 3, 4, 5};
  const int32_t tetrahedra[] = {3, 4, 5, 6};
  const edgemetrics_cells cells[] = {{6, 1, prisms}, {4, 1, tetrahedra}};
  double normals[EDGES][3], corners[FACES * WIDTH][3], volumes[NODES], outflow[NODES] = {0};
  edgemetrics_plan* plan = NULL;

  if (edgemetrics_create_mixed(&plan, 3, NODES, points[0], 2, cells, 0, NULL, sizeof prisms[0], 0,
                               0) != EDGEMETRICS_OK ||
      edgemetrics_update(plan, points[0], normals[0], volumes) != EDGEMETRICS_OK ||
      edgemetrics_boundary_corner_normals(plan, points[0], corners[0]) != EDGEMETRICS_OK) {
    fprintf(stderr, "%s\n", edgemetrics_message());
    return 1;
  }
  const int32_t* edges = edgemetrics_edges(plan);
  for (int64_t e = 0; e < edgemetrics_edge_count(plan); ++e) {
    outflow[edges[2 * e]] += normals[e][0];
    outflow[edges[2 * e + 1]] -= normals[e][0];
  }
  const int32_t* faces = edgemetrics_boundary_faces(plan);
  for (int64_t i = 0;
       i < edgemetrics_boundary_face_count(plan) * edgemetrics_boundary_face_width(plan); ++i) {
    if (faces[i] >= 0) outflow[faces[i]] += corners[i][0];
  }
  for (int node = 0; node < NODES; ++node) {
    printf("node %d: volume %.4f, %s\n", node, volumes[node],
           outflow[node] * outflow[node] < 1e-28 ? "closed" : "open");
  }
  edgemetrics_destroy(plan);
  return 0;
}
