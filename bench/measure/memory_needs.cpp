#include "bench/measure/memory_needs.hpp"

#include <set>

#include "kernels/ring/ring_plan.hpp"
#include "scatter/choice.hpp"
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

double floats_bytes(const MeshSize& size, SolverLoop loop) {
  return 4 *
         double(floats_of(loop, size.dimension, std::size_t(size.nodes), std::size_t(size.edges)));
}

/// What a sweep reads.
double system_bytes(const MeshSize& size) {
  return floats_bytes(size, SolverLoop::jacobians) +
         solver_rows_bytes(size, SolverLoop::jacobians) / 2 +
         2 * floats_bytes(size, SolverLoop::gauss_seidel) + 8 * size.edges + 8 * size.nodes;
}

/// What checking a result takes for a moment.
double check_bytes(const MeshSize& size) {
  return 8 * size.dimension * std::min(size.nodes, double(closure_window_nodes));
}

/// All that variants read.
double input_bytes(const MeshSize& size, const Flows& flows) {
  return size.mesh_bytes() + edge_list_bytes(size) + metrics_bytes(size) +
         (flows.advection ? flow_bytes(size) : 0) + (flows.motion ? points_bytes(size) : 0) +
         (flows.adjoint ? metrics_bytes(size) : 0) +
         (flows.solver_loops.empty() ? 0 : euler_bytes(size));
}

double reference_bytes(const MeshSize& size, const Flows& flows) {
  const double tolerances = (4 * size.dimension + 4) * size.nodes;
  const double of_residual = (24 * size.dimension + 96) * size.nodes + 8 * size.edges;
  double bytes = input_bytes(size, flows) + tolerances + (flows.advection ? of_residual : 0);
  if (flows.has_matrix())
    bytes +=
        system_bytes(size) + 16 * size.edges + solver_rows_bytes(size, SolverLoop::jacobians) / 2;
  if (flows.motion) bytes += 8 * size.edges + 40 * size.nodes;
  for (const SolverLoop loop : flows.solver_loops)
    bytes += solver_rows_bytes(size, loop) + 16 * size.nodes;
  return bytes;
}

double output_bytes(const MeshSize& size, const Variant& variant) {
  return (variant.writes_normals() ? normals_bytes(size) : 0) +
         (variant.writes_volumes() ? 8 * size.nodes : 0) + (variant.sweeps() ? 8 * size.edges : 0) +
         (variant.is_adjoint() ? points_bytes(size) : 0) +
         (variant.advects() ? 8 * (size.dimension + 1) * size.nodes : 0) +
         (variant.solver_loop ? solver_rows_bytes(size, *variant.solver_loop) +
                                    floats_bytes(size, *variant.solver_loop)
                              : 0);
}

/// What a variant's plan holds of its own.
MemoryGuess memory_of(const MeshSize& size, const Variant& variant, int threads = 1) {
  if (variant.uses_rings()) {
    return {RingPlan::guess_bytes(
        {size.dimension, size.nodes, size.edges, size.other_cell_edges, size.widest_edge},
        variant.writes_volumes())};
  }
  if (variant.is_adjoint()) {
    const double cells = 4 * size.corners + cell_edges_bytes(size), lookup = 12 * size.edges;
    if (variant.conventional || size.dimension != 3) return {cells, lookup};
    // Rings take somewhat more than their cells, and are listed in parts before they are joined.
    return {1.2 * cells, lookup + upper_star_bytes(size) + 1.2 * cells};
  }
  if (variant.relaxes()) return {8 * size.nodes};
  const double output = variant.solver_loop ? solver_rows_bytes(size, *variant.solver_loop)
                                            : output_bytes(size, variant);
  const double slots = variant.solver_loop == SolverLoop::jacobians ? 8 * size.edges : 0;
  if (variant.form == Form::reduction) return {0, threads * output};
  // The other loops by hand have lists of edges or neighbours.
  if (!variant.scattered_by) return {slots + (variant.threaded() ? 16 * size.edges : 0)};
  const bool over_edges = variant.items == Items::edge_to_nodes,
             to_nodes = !variant.reads_cell_edges();
  const double node_numbers = over_edges ? 2 * size.edges : size.corners;
  const double additions = to_nodes ? node_numbers : size.cell_edges,
               targets = to_nodes ? size.nodes : size.edges;
  const double values =
      variant.solver_loop
          ? 8 * double(widths_of(*variant.solver_loop, size.dimension).per_item) * size.edges
          : output * additions / targets;
  MemoryGuess guess = guess_memory(
      *variant.scattered_by,
      {over_edges ? size.edges : size.cells, targets, node_numbers, additions, to_nodes,
       size.widest_edge / size.nodes, output, values, threads, size.is_local});
  if (variant.uses_header()) guess.plan += 4 * node_numbers + slots;  // its copy of the edges
  return guess;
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
  size.is_local = true;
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
  if (order == "given") return size;
  size.widest_edge = nodes;
  size.is_local = order != "random";
  return size;
}

double MeshSize::mesh_bytes() const { return 8 * dimension * nodes + 4 * corners; }

double MeshSize::compulsory_bytes(const Variant& variant, const PlanFacts* plan) const {
  const double of_edges = 8 * edges + normals_bytes(*this), output = output_bytes(*this, variant);
  if (variant.solver_loop) {
    if (variant.relaxes()) return output + system_bytes(*this);
    const double state = 8 * double(euler_variables(dimension)) * nodes;
    if (variant.solver_loop == SolverLoop::neighbour_bounds) return output + state + 8 * edges;
    const bool reconstructs = variant.solver_loop == SolverLoop::roe;
    return output + of_edges +
           (reconstructs ? euler_bytes(*this) + points_bytes(*this) : state + 8 * nodes);
  }
  if (variant.advects()) return of_edges + flow_bytes(*this);
  double tables = 4 * corners + (variant.reads_cell_edges() ? cell_edges_bytes(*this) : 0);
  if (variant.is_adjoint()) tables += cell_edges_bytes(*this) + metrics_bytes(*this);
  if (variant.items == Items::edge_to_nodes) tables = of_edges;
  if (variant.uses_rings()) {
    tables = (plan != nullptr ? double(plan->bytes - plan->idle_bytes)
                              : memory_of(*this, variant).plan) +
             (variant.sweeps() ? 8 * edges : 0);
  }
  return points_bytes(*this) * (variant.sweeps() ? 2 : 1) + tables + output;
}

double MeshSize::to_convert() const {
  return mesh_bytes() + upper_star_bytes(*this) + 1.5 * edge_list_bytes(*this);
}

double MeshSize::to_compute() const {
  const double copy_of_cells = 4 * corners;
  return mesh_bytes() + edge_list_bytes(*this) +
         memory_of(*this, find_variant("metrics/fused/owner")).plan +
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
    const MemoryGuess own = memory_of(*this, variant, one.threads);
    memory.plans += own.plan;
    memory.scratch += own.scratch;
    planning = std::max(planning,
                        variant.uses_rings() ? upper_star_bytes(*this) : cell_edges_bytes(*this));
    if (one.via.empty()) continue;
    memory.plans += mesh_bytes() + 3 * edge_list_bytes(*this);
    reordered_normals = metrics_bytes(*this);
  }
  memory.plans += double(teams_with_cell_edges.size()) * cell_edges_bytes(*this);
  const double system =
      flows.solver_loops.contains(SolverLoop::gauss_seidel) ? system_bytes(*this) : 0;
  if (team_copies) memory.plans += double(teams.size()) * (input_bytes(*this, flows) + system);
  double solver_rows = 0;
  for (const Benchmark& one : group) {
    if (one.variant->solver_loop)
      solver_rows = std::max(solver_rows, output_bytes(*this, *one.variant));
  }
  const double outputs = metrics_bytes(*this) + solver_rows + (flows.motion ? 8 * edges : 0) +
                         (flows.advection ? 8 * (dimension + 1) * nodes : 0);
  memory.working =
      std::max(planning, double(teams.size()) * outputs + check_bytes(*this) + reordered_normals);
  return memory;
}

}  // namespace edgemetrics
