/* The metrics of two triangles, from C. */
#include <edgemetrics/edgemetrics.h>
#include <stdio.h>

int main(void) {
  const double coordinates[] = {0, 0, 1, 0, 1, 1, 0, 1};
  const int32_t cells[] = {0, 1, 2, 0, 2, 3};
  double normals[5][2];
  double volumes[4];
  edgemetrics_plan* plan = NULL;

  if (edgemetrics_create(&plan, 2, 4, coordinates, 2, cells, 0, NULL, sizeof cells[0], 0, 0) !=
          EDGEMETRICS_OK ||
      edgemetrics_update(plan, coordinates, normals[0], volumes) != EDGEMETRICS_OK) {
    fprintf(stderr, "%s\n", edgemetrics_message());
    return 1;
  }
  const int32_t* edges = edgemetrics_edges(plan);
  for (int64_t e = 0; e < edgemetrics_edge_count(plan); ++e) {
    printf("edge %d %d: %7.4f %7.4f\n", edges[2 * e], edges[2 * e + 1], normals[e][0],
           normals[e][1]);
  }
  printf("volumes: %.4f %.4f %.4f %.4f\n", volumes[0], volumes[1], volumes[2], volumes[3]);
  edgemetrics_destroy(plan);
  return 0;
}
