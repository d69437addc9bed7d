// The readers use threads only on large files. These are just large enough, so that
// ThreadSanitizer sees each threaded step.
#include <omp.h>
#include <zlib.h>

#include <filesystem>

#include "mesh_io/formats.hpp"
#include "mesh_io/input_file.hpp"
#include "support/meshes.hpp"

namespace edgemetrics::test {
namespace {

class ThreadedReaders : public testing::Test {
 protected:
  ThreadedReaders() { omp_set_num_threads(3); }
  ~ThreadedReaders() override { omp_set_num_threads(threads_before); }

  void SetUp() override {
#ifndef EDGEMETRICS_HAVE_VTK
    GTEST_SKIP() << "this build has no .vtu reader";
#endif
  }

  /// Appends an array in zlib blocks, and returns its element.
  std::string packed(const char* attributes, std::span<const std::byte> bytes) {
    constexpr std::size_t block = 1 << 15;
    std::vector<std::uint64_t> header{(bytes.size() + block - 1) / block, block,
                                      bytes.size() % block};
    std::string blocks;
    for (std::size_t first = 0; first < bytes.size(); first += block) {
      std::array<Bytef, 2 * block> out;
      uLongf size = out.size();
      compress2(out.data(), &size, reinterpret_cast<const Bytef*>(&bytes[first]),
                std::min(block, bytes.size() - first), Z_BEST_SPEED);
      header.push_back(size);
      blocks.append(reinterpret_cast<const char*>(out.data()), size);
    }
    const std::size_t offset = appended.size();
    appended.append(reinterpret_cast<const char*>(header.data()), bytes_of(header));
    appended += blocks;
    return fmt::format(R"(<DataArray {} format="appended" offset="{}"/>)", attributes, offset);
  }

  std::string piece_of(const Mesh& hexahedra) {
    const Array<Index>& nodes = hexahedra.others[Shape::hexahedron];
    const std::vector<std::int64_t> connectivity(nodes.begin(), nodes.end());
    std::vector<std::int64_t> offsets;
    for (std::size_t end = 8; end <= nodes.size(); end += 8) offsets.push_back(std::int64_t(end));
    const std::vector<std::uint8_t> types(offsets.size(), 12);
    const auto bytes = [](const auto& values) { return std::as_bytes(std::span(values)); };
    return fmt::format(
        R"(<Piece NumberOfPoints="{}" NumberOfCells="{}"><Points>{}</Points><Cells>{}{}{}</Cells></Piece>)",
        hexahedra.node_count(), types.size(),
        packed(R"(type="Float64" NumberOfComponents="3")", bytes(hexahedra.points)),
        packed(R"(type="Int64" Name="connectivity")", bytes(connectivity)),
        packed(R"(type="Int64" Name="offsets")", bytes(offsets)),
        packed(R"(type="UInt8" Name="types")", bytes(types)));
  }

  MeshFile read_pieces(const std::string& pieces) const {
    return parse_mesh(
        "packed.vtu",
        R"(<VTKFile type="UnstructuredGrid" byte_order="LittleEndian" )"
        R"(header_type="UInt64" compressor="vtkZLibDataCompressor"><UnstructuredGrid>)" +
            pieces + R"(</UnstructuredGrid><AppendedData encoding="raw">_)" + appended +
            "</AppendedData></VTKFile>");
  }

  const int threads_before = omp_get_max_threads();
  std::string appended;
};

TEST_F(ThreadedReaders, DecodeLongBase64AndFindNoFalseWall) {
  const Prepared given(named_grid("hexes:45"));
  const std::string path = testing::TempDir() + std::to_string(getpid()) + "threaded.vtu";
  const std::vector<std::int64_t> tags(given.topology.boundary.quads.size() / 4, 1);
  OutputFile file(path);
  mesh_writer_for(path)(file, {.mesh = given.mesh,
                               .boundary = given.topology.boundary,
                               .boundary_tags = tags,
                               .tag_names = given.mesh.labels.names});
  file.commit();
  const MeshFile read = read_mesh(path);
  std::filesystem::remove(path);
  EXPECT_TRUE(same_bits(read.mesh.points, given.mesh.points));
  EXPECT_TRUE(read.mesh.others[Shape::hexahedron] == given.mesh.others[Shape::hexahedron]);
  EXPECT_THAT(notes_on(read, given.topology.boundary), testing::IsEmpty());
}

/// Returns the text of an SU2 file whose lists are long enough for threads.
std::string su2_text_of(const Mesh& mesh) {
  const std::string path = testing::TempDir() + std::to_string(getpid()) + "threaded.su2";
  OutputFile file(path);
  mesh_writer_for(path)(
      file, {.mesh = mesh, .boundary = {}, .boundary_tags = {}, .tag_names = mesh.labels.names});
  file.commit();
  std::string text(InputFile(path).bytes());
  std::filesystem::remove(path);
  return text;
}

TEST_F(ThreadedReaders, ScanLongListsOfTextAndKnowEachLine) {
  const Mesh mesh = named_grid("quads:230");
  std::string text = su2_text_of(mesh);
  const auto line_at = [&](std::size_t offset) {
    return std::uint64_t(1 + std::count(text.data(), text.data() + offset, '\n'));
  };
  const std::size_t among_cells = text.find('\n', 300'000) + 1;
  const std::uint64_t line = line_at(among_cells);
  text.insert(among_cells, "% a remark\r\n\r\n");
  const MeshFile read = parse_mesh("long.su2", text);
  EXPECT_TRUE(same_bits(read.mesh.points, mesh.points));
  EXPECT_TRUE(read.mesh.others[Shape::quad] == mesh.others[Shape::quad]);
  std::vector<std::uint64_t> places(mesh.cell_count());
  std::iota(places.begin(), places.end(), std::uint64_t{3});
  for (std::uint64_t& place : places) place += place >= line ? 2 : 0;
  EXPECT_TRUE(std::ranges::equal(read.origin.cell_places, places));

  const std::size_t later = text.find('\n', 700'000) + 1;
  text.insert(later, "x");
  EXPECT_THAT(error_of<InvalidMesh>([&] { parse_mesh("long.su2", text); }),
              testing::StartsWith(
                  fmt::format("long.su2: line {}: expected an element type", line_at(later))));
}

TEST_F(ThreadedReaders, UnpackBlocks) {
  const Mesh mesh = named_grid("hexes:42");
  const MeshFile read = read_pieces(piece_of(mesh));
  EXPECT_TRUE(same_bits(read.mesh.points, mesh.points));
  EXPECT_TRUE(read.mesh.others[Shape::hexahedron] == mesh.others[Shape::hexahedron]);
}

TEST_F(ThreadedReaders, JoinPieces) {
  const Mesh left = generate_grid(parse_grid_name("hexes:8").value(), 1);
  Mesh right = left;
  for (std::size_t node = 0; node < right.node_count(); ++node) right.points[3 * node] += 1;
  std::string pieces = piece_of(left);
  pieces += piece_of(right);
  EXPECT_EQ(read_pieces(pieces).mesh.node_count(), 17 * 9 * 9);
}

}  // namespace
}  // namespace edgemetrics::test
