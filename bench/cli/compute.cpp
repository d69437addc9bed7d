#include <numeric>

#include "bench/cli/command.hpp"
#include "bench/terminal/progress.hpp"
#include "edgemetrics/edgemetrics.hpp"
#include "kernels/common/reference/closure.hpp"
#include "mesh/boundary.hpp"
#include "mesh_io/names.hpp"

namespace edgemetrics {
namespace {

constexpr const char* library_variant = "metrics/fused/owner";

struct ComputeArguments {
  MeshRequest mesh;
  std::string output;
  std::string variant = library_variant;
  int threads = 1;
};

std::span<const Index> as_indices(std::span<const std::int32_t> numbers) {
  return {reinterpret_cast<const Index*>(numbers.data()), numbers.size()};
}

Plan plan_for(const Mesh& mesh, int threads) {
  if (!mesh.is_mixed()) return {mesh.dimension, mesh.points, mesh.simplices, {.threads = threads}};
  std::vector<CellsOfShape> cells;
  for (const Section& section : mesh.sections())
    cells.push_back({table_of(section.shape).corners, section.nodes});
  return Plan::mixed(mesh.dimension, mesh.points, cells, {.threads = threads});
}

/// Replaces whichever metric the variant computes.
void recompute_with(const Variant& variant, const MeshView& mesh, int threads,
                    Array<double>& normals, Array<double>& volumes) {
  Mesh copy = spread_copy(mesh, threads);
  const Topology topology = build_topology(copy, threads);
  Metrics metrics = compute_metrics(variant, copy, topology, threads, normals);
  if (!metrics.normals.empty()) normals = std::move(metrics.normals);
  if (!metrics.volumes.empty()) volumes = std::move(metrics.volumes);
}

bool computes_a_metric(const Variant& variant) {
  return std::ranges::any_of(variant.quantity->traits.outputs, [](const Field* field) {
    return field == &output::normals || field == &output::volumes;
  });
}

double bytes_to_compute(const MeshSize& size) {
  const Variant& fused = find_variant(library_variant);
  const double to_plan = sizeof(Index) * size.corners + size.upper_star_bytes();
  const double results = size.bytes_of(output::normals) + 2 * size.bytes_of(output::volumes);
  return size.mesh_bytes() + size.edge_list_bytes() + fused.guess_memory(fused, size, 1).plan +
         std::max(to_plan, results + bytes_to_check(size));
}

void print_summary(const std::string& name, const MeshOrigin& origin, const MeshOutput& metrics,
                   std::size_t rewound, std::size_t inverted, std::size_t notes) {
  const MeshView& mesh = metrics.mesh;
  std::vector<char> used(mesh.node_count(), 0);
  for (const Index node : metrics.edges) used[node] = 1;
  long double total = 0;
  double smallest = std::numeric_limits<double>::infinity();
  double largest = -smallest;
  for (std::size_t node = 0; node < used.size(); ++node) {
    if (used[node] == 0) continue;
    total += metrics.volumes[node];
    smallest = std::min(smallest, metrics.volumes[node]);
    largest = std::max(largest, metrics.volumes[node]);
  }
  std::string text;
  const auto line = [&](const char* label, const auto& value, const char* remark = "") {
    text += fmt::format("{:<24}{}{}\n", label, value, remark);
  };
  line("mesh", name);
  line("dimension", mesh.dimension);
  line("nodes", mesh.node_count());
  line("cells", mesh.cell_count());
  for (const Section& section : mesh.is_mixed() ? mesh.sections() : Sections())
    line(fmt::format("  {}", table_of(section.shape).plural).c_str(), section.size());
  line("edges", metrics.edges.size() / 2);
  line("boundary faces", metrics.boundary_tags.size());
  std::map<std::int64_t, std::size_t> faces_by_tag;
  auto last = faces_by_tag.end();
  for (const std::int64_t tag : metrics.boundary_tags) {
    if (last == faces_by_tag.end() || last->first != tag)
      last = faces_by_tag.try_emplace(tag).first;
    ++last->second;
  }
  for (const auto& [tag, faces] : faces_by_tag) {
    const auto named = metrics.tag_names.find(tag);
    line(tag == 0 ? "  untagged" : fmt::format("  tag {}", tag).c_str(), faces,
         named == metrics.tag_names.end() ? "" : ("  " + printable(named->second)).c_str());
  }
  line("total volume", fmt::format("{:.12g}", double(total)));
  line("smallest dual volume", fmt::format("{:.6g}", smallest));
  line("largest dual volume", fmt::format("{:.6g}", largest));
  line("closure error", fmt::format("{:.1e}", *std::max_element(metrics.closure_errors.begin(),
                                                                metrics.closure_errors.end())));
  const auto unused = std::count(used.begin(), used.end(), 0);
  if (origin.merged_nodes > 0)
    line("merged nodes", origin.merged_nodes, "  (copies at the file's joins)");
  if (origin.ghost_cells > 0) line("ghost or blanked cells", origin.ghost_cells, "  (left out)");
  if (origin.collapsed_cells > 0)
    line("collapsed cells", origin.collapsed_cells,
         "  (taken as the shapes that they collapse to)");
  if (rewound > 0) line("reoriented cells", rewound);
  if (inverted > 0)
    line("flat or inverted cells", inverted,
         "  (wound like their neighbours; signed volumes kept)");
  if (unused > 0) line("unused nodes", unused, "  (kept, with volume zero)");
  if (notes > 0) line("notes", notes, "  (on standard error)");
  if (rewound + inverted + notes == 0 && unused == 0) line("repairs", "none");
  print_result(text);
}

ExitStatus run_compute(const ComputeArguments& arguments) {
  const Variant& variant = find_variant(arguments.variant);
  if (!computes_a_metric(variant))
    throw InvalidArgument(variant.name() +
                          " computes no metric; choose a normals, volumes or metrics variant");
  const Writer write = arguments.output.empty() ? nullptr : metrics_writer_for(arguments.output);
  check_output(arguments.output, arguments.mesh);
  const int threads = arguments.threads;
  const bool fused = variant.name() == library_variant;
  MeshFile file = load_mesh(arguments.mesh, threads, [&](const MeshSize& size) {
    return bytes_to_compute(size) * (fused ? 1 : 2.5);
  });
  Mesh& source = file.mesh;
  variants_for(source, {&variant});

  show_progress("planning");
  const Plan plan = file.origin.explaining([&] { return plan_for(source, threads); });
  MeshView mesh = source;
  for (const Section& section : source.sections())
    mesh.cells_of(section.shape) = as_indices(plan.cells_of_shape(table_of(section.shape).corners));
  const std::size_t rewound = count_rewound_cells(source, mesh);
  const Faces faces =
      faces_of({mesh.dimension, as_indices(plan.boundary_faces()), plan.boundary_face_width()});
  const std::size_t notes = print_notes(file, faces);
  for (const Section& section : source.sections()) release(source.cells_of(section.shape));
  release(file.origin.cell_places);
  release(source.cell_tags);

  show_progress("computing");
  Array<double> normals(plan.edge_count() * std::size_t(mesh.dimension));
  Array<double> volumes(mesh.node_count());
  plan.update(mesh.points, normals, volumes);
  if (!fused) recompute_with(variant, mesh, threads, normals, volumes);
  const auto edges = as_indices(plan.edges());
  const auto dimension = std::size_t(mesh.dimension);
  Array<double> face_normals(plan.boundary_face_count() * dimension);
  plan.boundary_normals(mesh.points, face_normals);
  Array<double> corner_normals(mesh.is_mixed() ? plan.boundary_faces().size() * dimension : 0);
  if (mesh.is_mixed()) plan.boundary_corner_normals(mesh.points, corner_normals);
  const auto tags = tags_of_faces(source, faces, threads);
  const Array<double> closure = closure_errors(mesh, edges, faces, normals.data(), threads);
  const MeshOutput metrics{.mesh = mesh,
                           .boundary = faces,
                           .boundary_tags = tags,
                           .tag_names = source.labels.names,
                           .original_nodes = source.original_nodes,
                           .edges = edges,
                           .normals = normals,
                           .volumes = volumes,
                           .boundary_normals = face_normals,
                           .closure_errors = closure,
                           .boundary_corner_normals = corner_normals};

  if (write != nullptr) {
    show_progress("writing " + arguments.output);
    OutputFile output(arguments.output);
    write(output, metrics);
    output.commit();
  }
  print_summary(arguments.mesh.display_name(), file.origin, metrics, rewound,
                plan.count_inverted(mesh.points), notes);
  return exit_done;
}

}  // namespace

Command add_compute(CLI::App& app) {
  const auto arguments = std::make_shared<ComputeArguments>();
  CLI::App* parser =
      app.add_subcommand("compute", "Compute the metrics of a mesh; summarise or write them");
  add_mesh_options(*parser, "MESH", arguments->mesh)->required();
  parser->add_option("-o,--out", arguments->output, "The file to write: .npz, .vtu or .csv");
  add_threads_option(*parser, arguments->threads);
  parser->add_option("--variant", arguments->variant, "See `edgemetrics list`")
      ->capture_default_str();
  return {parser,
          [arguments](const std::string& /*command_line*/) { return run_compute(*arguments); }};
}

}  // namespace edgemetrics
