#include "bench/cli/command.hpp"
#include "bench/terminal/progress.hpp"
#include "mesh_gen/renumber.hpp"
#include "mesh_io/conversion.hpp"

namespace edgemetrics {
namespace {

struct MeshArguments {
  MeshRequest mesh;
  std::string output;
  std::string order = "given";
};

ExitStatus run_mesh(const MeshArguments& arguments) {
  mesh_writer_for(arguments.output);  // so that a wrong ending is refused before the work
  check_output(arguments.output, arguments.mesh);
  const int threads = default_threads();
  MeshFile file = load_mesh(arguments.mesh, threads, bytes_to_convert);
  Mesh& mesh = file.mesh;
  // The file's own format keeps every listed face, so no note may call one left out.
  if (is_same_format(file.origin.name, arguments.output)) release(file.origin.label_places);
  Faces faces = inspect(file, threads).boundary;
  if (arguments.order != "given") {
    mesh = renumbered(std::move(mesh), arguments.order, threads);
    faces = build_topology(mesh, threads).boundary;
  }
  show_progress("writing " + arguments.output);
  if (const std::string note = write_mesh(file, faces, arguments.output); !note.empty())
    print_note(note);
  print_result(fmt::format("{}: {} nodes, {} cells, {} boundary faces\n", arguments.output,
                           mesh.node_count(), mesh.cell_count(),
                           faces.sections(mesh.dimension).rows()));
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
