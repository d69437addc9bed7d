#include "bench/measure/memory_needs.hpp"

#include <set>

#include "kernels/ring/leads.hpp"
#include "verify/closure.hpp"

namespace edgemetrics {
namespace {

double edge_list_bytes(const MeshSize& size) { return 8 * size.edges + 4 * size.nodes; }
double normals_bytes(const MeshSize& size) { return 8 * size.dimension * size.edges; }
double metrics_bytes(const MeshSize& size) { return normals_bytes(size) + 8 * size.nodes; }
double cell_edges_bytes(const MeshSize& size) { return 4 * size.cell_edges; }

double upper_star_bytes(const MeshSize& size) {
  return 4 * (size.corners - size.cells) + 8 * size.nodes;
}

/// The residual's inputs and outputs.
double flow_bytes(const MeshSize& size) {
  return 8 * (size.dimension * (size.dimension + 2) + 4) * size.nodes;
}

double points_bytes(const MeshSize& size) { return 8 * size.dimension * size.nodes; }

double euler_bytes(const MeshSize& size) {
  return 8 * (size.dimension + 1) * double(euler_variables(size.dimension)) * size.nodes;
}

double solver_rows_bytes(const MeshSize& size, SolverLoop loop) {
  return 8 * double(widths_of(loop, size.dimension).per_target) * size.nodes;
}

/// What checking a result takes for a moment.
double check_bytes(const MeshSize& size) {
  return 8 * size.dimension * std::min(size.nodes, double(closure_window_nodes));
}

/// All that variants read.
double input_bytes(const MeshSize& size, const Flows& flows) {
  return size.mesh_bytes() + edge_list_bytes(size) + metrics_bytes(size) +
         (flows.advection ? flow_bytes(size) : 0) + (flows.motion ? points_bytes(size) : 0) +
         (flows.solver_loops.empty() ? 0 : euler_bytes(size));
}

double reference_bytes(const MeshSize& size, const Flows& flows) {
  const double tolerances = (4 * size.dimension + 4) * size.nodes;
  const double of_residual = (24 * size.dimension + 96) * size.nodes + 8 * size.edges;
  double bytes = input_bytes(size, flows) + tolerances + (flows.advection ? of_residual : 0);
  if (flows.motion) bytes += 8 * size.edges + 40 * size.nodes;
  for (const SolverLoop loop : flows.solver_loops)
    bytes += solver_rows_bytes(size, loop) + 16 * size.nodes;
  return bytes;
}

/// The items of a variant's main loop, and what they add to.
struct LoopSize {
  double items, node_numbers, additions, targets;

  LoopSize(const MeshSize& size, const Variant& variant) {
    const bool over_edges = variant.items == Items::edge_to_nodes;
    items = over_edges ? size.edges : size.cells;
    node_numbers = over_edges ? 2 * size.edges : size.corners;
    additions = variant.reads_cell_edges() ? size.cell_edges : node_numbers;
    targets = variant.reads_cell_edges() ? size.edges : size.nodes;
  }
};

bool may_gather(const Variant& variant) {
  return variant.scattered_by == Strategy::gather || variant.scattered_by == Strategy::automatic;
}

double scatter_plan_bytes(const MeshSize& size, const Variant& variant) {
  const LoopSize loop(size, variant);
  const double own_items = variant.uses_header() ? 4 * loop.node_numbers : 0;
  if (variant.scattered_by == Strategy::coloring) {
    return own_items + 4 * (loop.items + loop.node_numbers) +
           (variant.reads_cell_edges() ? cell_edges_bytes(size) : 0);
  }
  return own_items + (may_gather(variant) ? 4 * loop.additions + 8 * loop.targets : 0);
}

/// What a plan holds of its own, without scratch space.
double plan_bytes(const MeshSize& size, const Variant& variant) {
  if (!variant.uses_rings) return scatter_plan_bytes(size, variant);
  const bool narrow_leads = 3 * size.widest_edge * size.dimension < NarrowWord::reach;
  const std::array<double, 3> ring_bytes_per_edge{9, narrow_leads ? 18.0 : 26.0, 130};
  const bool only_triangles = size.dimension == 2 && size.other_cell_edges == 0;
  const double for_volumes = only_triangles
                                 ? 30 * size.nodes
                                 : 5 * size.edges + 10 * size.nodes + std::min(4 * size.edges, 1e8);
  return ring_bytes_per_edge.at(size.dimension - 2) * size.edges + 7 * size.other_cell_edges +
         (variant.writes_volumes() ? for_volumes : 0);
}

double output_bytes(const MeshSize& size, const Variant& variant) {
  return (variant.writes_normals() ? normals_bytes(size) : 0) +
         (variant.writes_volumes() ? 8 * size.nodes : 0) + (variant.sweeps() ? 8 * size.edges : 0) +
         (variant.advects() ? 8 * (size.dimension + 1) * size.nodes : 0) +
         (variant.solver_loop ? solver_rows_bytes(size, *variant.solver_loop) : 0);
}

double scratch_bytes(const MeshSize& size, const Benchmark& benchmark) {
  const Variant& variant = *benchmark.variant;
  if (may_gather(variant) && variant.solver_loop)
    return 8 * double(widths_of(*variant.solver_loop, size.dimension).per_item) * size.edges;
  const double output = output_bytes(size, variant);
  if (may_gather(variant)) {
    const LoopSize loop(size, variant);
    return output * loop.additions / loop.targets;
  }
  if (!variant.copies_output) return 0;
  if (!variant.scattered_by) return benchmark.threads * output;
  // A copy spans its thread's share of the output, and as far beyond as an edge reaches.
  const double span = std::min(1.0, 1.0 / benchmark.threads + size.widest_edge / size.nodes);
  return (benchmark.threads - 1) * span * output;
}

}  // namespace

void MeshSize::add_cells(Shape shape, double count) {
  const ShapeTable& table = table_of(shape);
  cells += count;
  corners += count * table.corners;
  cell_edges += count * table.edge_count;
  if (!table.is_simplex()) other_cell_edges += count * table.edge_count;
}

MeshSize MeshSize::of(const GridSpec& grid) {
  MeshSize size{grid.dimension, grid.node_count(), grid.edge_count()};
  for (const Shape shape : all_shapes) size.add_cells(shape, grid.count_of(shape));
  size.widest_edge = size.nodes / double(grid.side);
  return size;
}

MeshSize MeshSize::of(const Mesh& mesh, std::size_t edges) {
  MeshSize size{mesh.dimension, double(mesh.node_count()), double(mesh.node_count())};
  for (const Block& block : mesh.blocks()) {
    size.add_cells(block.shape, double(block.size()));
    // By Euler's formula, with each face shared by two cells.
    size.edges += double(block.size()) * std::max(1.0, table_of(block.shape).face_count / 2.0 - 1);
  }
  size.widest_edge = size.nodes;
  if (edges > 0) size.edges = double(edges);
  return size;
}

MeshSize MeshSize::in_order(const std::string& order) const {
  MeshSize size = *this;
  if (order != "given") size.widest_edge = nodes;
  return size;
}

double MeshSize::mesh_bytes() const { return 8 * dimension * nodes + 4 * corners; }

double MeshSize::moved_bytes(const Variant& variant) const {
  double tables = 4 * corners + (variant.reads_cell_edges() ? cell_edges_bytes(*this) : 0);
  if (variant.uses_rings) tables = plan_bytes(*this, variant);
  if (variant.items == Items::edge_to_nodes) tables = 8 * edges + normals_bytes(*this);
  return points_bytes(*this) * (variant.sweeps() ? 2 : 1) + tables +
         (variant.advects() ? flow_bytes(*this) : output_bytes(*this, variant)) +
         (variant.solver_loop ? euler_bytes(*this) : 0);
}

double MeshSize::to_convert() const {
  return mesh_bytes() + upper_star_bytes(*this) + 1.5 * edge_list_bytes(*this);
}

double MeshSize::to_compute() const {
  const double copy_of_cells = 4 * corners;
  return mesh_bytes() + edge_list_bytes(*this) +
         plan_bytes(*this, find_variant("metrics/fused/owner")) +
         std::max(copy_of_cells + upper_star_bytes(*this),
                  metrics_bytes(*this) + 8 * nodes + check_bytes(*this));
}

double MeshSize::to_verify(const std::vector<const Variant*>& variants) const {
  double peak = 0;
  for (const Variant* variant : variants)
    peak = std::max(peak, to_time({{variant}}, Flows::of(variants), false).total());
  return peak;
}

double MeshSize::to_time(const std::vector<const Variant*>& variants) const {
  double peak = 0;
  for (const Variant* variant : variants) {
    const std::vector<Benchmark> group = with_references({{variant}}, false);
    peak = std::max(peak, to_time(group, Flows::of(variants), false).total());
  }
  return peak;
}

TimingMemory MeshSize::to_time(const std::vector<Benchmark>& group, const Flows& flows,
                               bool team_copies) const {
  TimingMemory memory{.reference = reference_bytes(*this, flows)};
  std::set<int> teams, teams_with_cell_edges;
  double planning = 0, reordered_normals = 0;
  for (const Benchmark& one : group) {
    const Variant& variant = *one.variant;
    const int team = team_copies ? one.threads : 0;
    teams.insert(team);
    if (variant.reads_cell_edges()) teams_with_cell_edges.insert(team);
    memory.plans += plan_bytes(*this, variant);
    memory.scratch += scratch_bytes(*this, one);
    planning =
        std::max(planning, variant.uses_rings ? upper_star_bytes(*this) : cell_edges_bytes(*this));
    if (one.via.empty()) continue;
    memory.plans += mesh_bytes() + 3 * edge_list_bytes(*this);
    reordered_normals = metrics_bytes(*this);
  }
  memory.plans += double(teams_with_cell_edges.size()) * cell_edges_bytes(*this);
  if (team_copies) memory.plans += double(teams.size()) * input_bytes(*this, flows);
  double solver_rows = 0;
  for (const SolverLoop loop : flows.solver_loops)
    solver_rows = std::max(solver_rows, solver_rows_bytes(*this, loop));
  const double outputs = metrics_bytes(*this) + solver_rows + (flows.motion ? 8 * edges : 0) +
                         (flows.advection ? 8 * (dimension + 1) * nodes : 0);
  memory.working =
      std::max(planning, double(teams.size()) * outputs + check_bytes(*this) + reordered_normals);
  return memory;
}

}  // namespace edgemetrics
