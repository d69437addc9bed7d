#include "bench/terminal/progress.hpp"
#include "cli/command.hpp"
#include "mesh/boundary.hpp"
#include "mesh/renumber.hpp"

namespace edgemetrics {
namespace {

struct MeshArguments {
  MeshRequest mesh;
  std::string output;
  std::string order = "given";
};

ExitStatus run_mesh(const MeshArguments& arguments) {
  const Writer write = mesh_writer_for(arguments.output);
  check_output(arguments.output, arguments.mesh);
  const int threads = default_threads();
  MeshFile file =
      load_mesh(arguments.mesh, threads, [](const MeshSize& size) { return size.to_convert(); });
  Mesh& mesh = file.mesh;
  Faces faces = inspect(file, threads).boundary;
  if (arguments.order != "given") {
    mesh = renumbered(std::move(mesh), arguments.order, threads);
    faces = build_topology(mesh, threads).boundary;
  }
  const auto tags = tags_of_faces(mesh, faces);
  show_progress("writing " + arguments.output);
  OutputFile output(arguments.output);
  write(output, {mesh, faces, tags, mesh.labels.names});
  output.commit();
  print_result(fmt::format("{}: {} nodes, {} cells, {} boundary faces\n", arguments.output,
                           mesh.node_count(), mesh.cell_count(), tags.size()));
  return exit_done;
}

}  // namespace

Command add_mesh(CLI::App& app) {
  const auto arguments = std::make_shared<MeshArguments>();
  CLI::App* parser = app.add_subcommand("mesh", "Generate or convert a mesh");
  add_mesh_options(*parser, "MESH", arguments->mesh)->required();
  parser
      ->add_option("-o,--out", arguments->output,
                   "The file to write: .su2, .msh, .lb8.ugrid, .vtu or .npz")
      ->required();
  parser->add_option("--order", arguments->order, "Node numbering")
      ->check(CLI::IsMember(order_names()))
      ->capture_default_str();
  return {parser,
          [arguments](const std::string& /*command_line*/) { return run_mesh(*arguments); }};
}

}  // namespace edgemetrics
