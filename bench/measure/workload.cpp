#include "bench/measure/workload.hpp"

#include <cmath>
#include <filesystem>

#include "base/memory.hpp"
#include "bench/progress.hpp"
#include "mesh/renumber.hpp"
#include "mesh_io/unicode.hpp"

namespace edgemetrics {
namespace {

double mesh_bytes(const MeshSize& size) {
  return 8 * size.dimension * size.nodes + 4 * (size.dimension + 1) * size.cells;
}
double edge_list_bytes(const MeshSize& size) { return 8 * size.edges + 4 * size.nodes; }
double upper_star_bytes(const MeshSize& size) {
  return 4 * size.dimension * size.cells + 8 * size.nodes;
}
double metrics_bytes(const MeshSize& size) {
  return 8 * size.dimension * size.edges + 8 * size.nodes;
}

double ring_plan_bytes(const MeshSize& size) {
  constexpr std::array<double, 3> per_edge{9, 29, 130};
  return per_edge.at(size.dimension - 2) * size.edges;
}

}  // namespace

std::optional<GridSpec> MeshRequest::grid() const {
  std::optional<GridSpec> spec = parse_grid_name(text);
  if (!spec) {
    if (perturb == 0 && stretch == 1) return spec;
    throw InvalidArgument("--perturb and --stretch apply to generated meshes, not to the file " +
                          text);
  }
  spec->perturb = perturb;
  spec->stretch = stretch;
  spec->seed = seed;
  check_grid(*spec);
  return spec;
}

std::string MeshRequest::display_name() const {
  std::string name = utf8_of(code_points_of(std::filesystem::path(text).filename().string()));
  if (perturb != 0) name += fmt::format(" perturb={} seed={}", perturb, seed);
  if (stretch != 1) name += fmt::format(" stretch={}", stretch);
  return name;
}

MeshRequest MeshRequest::resized(int dimension, double cells) const {
  const double side = std::round(std::pow(cells / factorial(dimension), 1.0 / dimension));
  MeshRequest request = *this;
  request.text = GridSpec{dimension, std::size_t(std::max(side, 2.0))}.name();
  return request;
}

MeshSize MeshSize::of(const GridSpec& grid) {
  return {grid.dimension, grid.node_count(), grid.edge_count(), grid.cell_count()};
}

MeshSize MeshSize::of(const Mesh& mesh) {
  const auto nodes = double(mesh.node_count());
  const auto cells = double(mesh.cell_count());
  return {mesh.dimension, nodes, nodes + cells, cells};
}

double MeshSize::to_convert() const {
  return mesh_bytes(*this) + upper_star_bytes(*this) + 1.5 * edge_list_bytes(*this);
}

double MeshSize::to_compute() const {
  const double copy_of_cells = 4 * (dimension + 1) * cells;
  const double closure = 8 * (dimension + 1) * nodes;
  return mesh_bytes(*this) + edge_list_bytes(*this) + ring_plan_bytes(*this) +
         std::max(copy_of_cells + upper_star_bytes(*this), metrics_bytes(*this) + closure);
}

double MeshSize::to_verify(const std::vector<const Variant*>& variants) const {
  const double cell_edges = 4 * pairs_among(dimension + 1) * cells;
  double plan = cell_edges;
  for (const Variant* variant : variants) {
    if (variant->copies_items) plan = std::max(plan, 2 * cell_edges + 4 * (dimension + 2) * cells);
    if (variant->uses_rings) plan = std::max(plan, ring_plan_bytes(*this));
  }
  const double tolerances_and_closure = (16 * dimension + 4) * nodes;
  const double flow = any_residual(variants)
                          ? (8 * dimension * dimension + 40 * dimension + 128) * nodes + 8 * edges
                          : 0;
  return mesh_bytes(*this) + edge_list_bytes(*this) + 2 * metrics_bytes(*this) +
         tolerances_and_closure + flow + plan;
}

bool any_residual(const std::vector<const Variant*>& variants) {
  return std::any_of(variants.begin(), variants.end(),
                     [](const Variant* variant) { return variant->writes_residual(); });
}

MeshFile load_mesh(const MeshRequest& request, int threads, const MemoryEstimate& peak_bytes) {
  if (const auto grid = request.grid()) {
    require_memory(peak_bytes(MeshSize::of(*grid)),
                   fmt::format("{} ({:.0f} cells)", grid->name(), grid->cell_count()));
    show_progress("generating " + grid->name());
    return {generate_grid(*grid, threads), {grid->name()}};
  }
  show_progress("reading " + request.text);
  MeshFile file = read_mesh(request.text);
  const MeshSize size = MeshSize::of(file.mesh);
  require_memory(peak_bytes(size) - mesh_bytes(size),
                 fmt::format("{} ({:.0f} cells)", request.text, size.cells));
  return file;
}

Workload::Workload(const MeshRequest& request, std::string order,
                   const std::vector<const Variant*>& variants, int threads)
    : name(request.display_name()), order(std::move(order)) {
  MeshFile file =
      load_mesh(request, threads, [&](const MeshSize& size) { return size.to_verify(variants); });
  show_progress("finding the edges of " + name);
  if (!request.grid()) {
    // Faults are reported while the cells still have their places; one thread read the file, so
    // its pages are spread afterwards.
    file.origin.explaining([&] { return build_topology(file.mesh, threads); });
    file.mesh.points = spread_copy<double>(file.mesh.points, threads);
    file.mesh.cells = spread_copy<Index>(file.mesh.cells, threads);
  }
  mesh = renumbered(std::move(file.mesh), this->order, threads);
  topology_seconds = seconds_for([&] { topology = build_topology(mesh, threads); });
}

std::string Workload::fingerprint() const {
  std::uint64_t hash = 0;
  const auto mix = [&](std::uint64_t word) {
    hash = (std::rotl(hash, 5) ^ word) * 0x9e3779b97f4a7c15;
  };
  // Single precision, because the last bits of a stretched grid depend on the maths library.
  for (const double coordinate : mesh.points) mix(std::bit_cast<std::uint64_t>(coordinate) >> 29);
  for (const Index node : mesh.cells) mix(node);
  return fmt::format("{:016x}", hash);
}

}  // namespace edgemetrics
