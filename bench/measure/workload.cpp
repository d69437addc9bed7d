#include "bench/measure/workload.hpp"

#include <cmath>
#include <filesystem>
#include <set>

#include "base/memory.hpp"
#include "bench/terminal/progress.hpp"
#include "mesh_gen/renumber.hpp"
#include "mesh_io/names.hpp"

namespace edgemetrics {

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
  std::string name = as_utf8(std::filesystem::path(text).filename().string());
  if (perturb != 0) name += fmt::format(" perturb={} seed={}", perturb, seed);
  if (stretch != 1) name += fmt::format(" stretch={}", stretch);
  return name;
}

namespace {

/// What the last mesh was thought to need, for when that turns out too little.
struct MemoryClaim {
  std::string purpose = "this run";
  double data = 0;
  double available = 0;
};
MemoryClaim last_claim;

void claim_memory(const std::string& purpose, double bytes) {
  last_claim = {purpose, bytes, available_memory()};
  require_memory(bytes, purpose);
}

}  // namespace

std::string out_of_memory_text() {
  const double available = last_claim.available > 0 ? last_claim.available : available_memory();
  // Threads' stacks and the allocator's slack, which count most under a limit on address space.
  const double needed = std::max(1.2 * last_claim.data + 16e6 * default_threads(), 1.1 * available);
  return fmt::format("out of memory: {} needs about {} of memory, but {} was available",
                     last_claim.purpose, readable_bytes(needed), readable_bytes(available));
}

MeshFile load_mesh(const MeshRequest& request, int threads, const MemoryEstimate& peak_bytes) {
  if (const auto grid = request.grid()) {
    claim_memory(fmt::format("{} ({:.0f} cells)", grid->name(), grid->cell_count()),
                 peak_bytes(MeshSize::of(*grid)));
    show_progress("generating " + grid->name());
    return {generate_grid(*grid, threads), {grid->name()}};
  }
  show_progress("reading " + request.text);
  claim_memory("reading " + request.text, 0);
  MeshFile file = read_mesh(request.text);
  const MeshSize size = MeshSize::of(file.mesh);
  claim_memory(fmt::format("{} ({:.0f} cells)", request.text, size.cells),
               peak_bytes(size) - size.mesh_bytes());
  return file;
}

void print_note(const std::string& note) {
  show_progress("");
  // A study reads its file once for each order.
  static std::set<std::string> printed;
  if (printed.insert(note).second) print_aside(fmt::format("edgemetrics: note: {}\n", note));
}

std::size_t print_notes(const MeshFile& file, const Faces& boundary) {
  const std::vector<std::string> notes = notes_on(file, boundary);
  for (const std::string& note : notes) print_note(note);
  return notes.size();
}

Topology inspect(MeshFile& file, int threads) {
  Topology topology = file.origin.explaining([&] { return build_topology(file.mesh, threads); });
  print_notes(file, topology.boundary);
  return topology;
}

Workload::Workload(const MeshRequest& request, std::string order, const MemoryEstimate& peak_bytes,
                   int threads)
    : name(request.display_name()), order(std::move(order)) {
  MeshFile file = load_mesh(request, threads, peak_bytes);
  show_progress("finding the edges of " + name);
  if (!request.grid()) {
    // Faults are reported while the cells still have their places; one thread read the file, so
    // its pages are spread afterwards.
    inspect(file, threads);
    FaceLabels labels = std::move(file.mesh.labels);
    file.mesh = spread_copy(file.mesh, threads);
    file.mesh.labels = std::move(labels);
  }
  mesh = renumbered(std::move(file.mesh), this->order, threads);
  topology_seconds = seconds_for([&] { topology = build_topology(mesh, threads); });
  for (std::size_t end = 0; end < topology.edges.size(); end += 2)
    widest_edge_ = std::max(widest_edge_, topology.edges[end + 1] - topology.edges[end]);
}

MeshSize Workload::size() const {
  MeshSize size = MeshSize::of(mesh, topology.edge_count());
  size.widest_edge = widest_edge_;
  return size;
}

std::string fingerprint_of(const Mesh& mesh) {
  std::uint64_t hash = 0;
  const auto mix = [&](std::uint64_t word) {
    hash = (std::rotl(hash, 5) ^ word) * 0x9e3779b97f4a7c15;
  };
  // Single precision, because the last bits of a stretched grid depend on the maths library.
  for (const double coordinate : mesh.points) mix(std::bit_cast<std::uint64_t>(coordinate) >> 29);
  for (const Section& section : mesh.sections()) {
    for (const Index node : section.nodes) mix(node);
  }
  return fmt::format("{:016x}", hash);
}

}  // namespace edgemetrics
