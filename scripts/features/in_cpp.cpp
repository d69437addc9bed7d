#include <algorithm>
#include <edgemetrics/scatter.hpp>
#include <edgemetrics/scatter_schedule.hpp>
#include <optional>
#include <string_view>

#include "workload.h"

namespace {

namespace em = edgemetrics;
namespace sc = edgemetrics::scatter;

std::optional<em::Plan> kept_plan;
std::optional<sc::Loop<2>> kept_loop;

em::Plan plan_for(const workload& work, std::span<const double> points) {
  std::vector<em::CellsOfShape> lists;
  for (const edgemetrics_cells& list : std::span(work.cells).first(work.list_count)) {
    const auto* const nodes = static_cast<const std::int32_t*>(list.nodes);
    lists.push_back({list.nodes_per_cell, std::span(nodes, list.count * list.nodes_per_cell)});
  }
  if (lists.size() == 1 && lists[0].nodes_per_cell == work.dimension + 1)
    return {work.dimension, points, lists[0].nodes};
  return em::Plan::mixed(work.dimension, points, lists);
}

}  // namespace

int run_feature(const char* feature, const workload* work) {
  const std::string_view name = feature;
  const std::size_t dimension = work->dimension, nodes = work->node_count, edges = work->edge_count;
  const std::span points(work->points, nodes * dimension);
  const std::span ends(work->edges, 2 * edges);
  const auto reals = [&](std::size_t count) { return std::span(work->reals, count); };
  if (name == "Plan") {
    kept_plan = plan_for(*work, points);
    work->numbers[0] = std::int32_t(kept_plan->edge_count());
  }
  if (name == "Loop") kept_loop.emplace(nodes, ends);
  if (!kept_plan) return 1;
  const em::Plan& plan = *kept_plan;

  if (name == "update")
    plan.update(points, reals(edges * dimension), {work->reals + edges * dimension, nodes});
  if (name == "swept_volumes")
    plan.swept_volumes(points, {work->moved_points, points.size()}, reals(edges), {});
  if (name == "update_adjoint") {
    plan.update_adjoint(points, {work->edge_vectors, edges * dimension}, {work->node_values, nodes},
                        {}, reals(points.size()));
  }
  if (name == "boundary_normals")
    plan.boundary_normals(points, reals(work->face_count * dimension));
  if (name == "boundary_corner_normals")
    plan.boundary_corner_normals(points, reals(plan.boundary_faces().size() * dimension));
  if (name == "locate_boundary_faces") {
    plan.locate_boundary_faces(std::span(work->faces, work->face_count * work->face_width),
                               work->face_width, std::span(work->numbers, work->face_count));
  }
  if (name == "count_inverted") work->numbers[0] = std::int32_t(plan.count_inverted(points));
  if (name == "hilbert_order")
    std::ranges::copy(em::hilbert_order(work->dimension, points), work->numbers);
  if (name == "rcm_order") std::ranges::copy(em::rcm_order(nodes, ends), work->numbers);
  if (name == "renumber_items") {
    std::ranges::copy(ends, work->numbers);
    em::renumber_items(std::span(work->order, nodes), std::span(work->numbers, ends.size()), 2);
  }
  if (name == "Schedule.of_items")
    work->numbers[0] = std::int32_t(sc::Schedule::of_items(nodes, ends, 2).stage_count());
  if (name == "Schedule.of_nodes")
    work->numbers[0] = std::int32_t(sc::Schedule::of_nodes(nodes, ends).stage_count());
  if (name == "Loop.run" && kept_loop) {
    std::fill_n(work->reals, nodes, 0.0);
    kept_loop->run([](const auto& u, const auto& speed,
                      auto& flux) { flux[0] = speed[0] * (u[0][0] + u[1][0]); },
                   sc::at_nodes<1>(std::span(work->node_values, nodes)),
                   sc::per_item<1>(std::span(work->edge_values, edges)),
                   sc::flux_into<1>(reals(nodes)));
  }
  return 0;
}
