#ifdef EDGEMETRICS_HAVE_CGNS
#include <cgns_io.h>
#endif

#include <filesystem>

#include "mesh_io/codecs.hpp"
#include "support/cgns_trees.hpp"
#include "support/read_result.hpp"

namespace edgemetrics::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Pair;

ReadResult read_zones(const std::vector<Node>& zones, int dimension = 3) {
  return ReadResult(parse_cgns_tree("a.cgns", serialized(file_of(zones, dimension))));
}

std::string refusal_of_section(const Node& elements) {
  return error_of<InvalidMesh>([&] { read_zones({lattice_zone("z", 2, false, 1, {elements})}); });
}

TEST(Cgns, ReadsAStructuredZoneAsABlock) {
  const ReadResult read = read_zones({structured_zone()});
  EXPECT_DOUBLE_EQ(read.volume, 2);
  EXPECT_THAT(read.faces, ElementsAre(Pair("0", 7), Pair("inlet", 1), Pair("roof", 2)));
  EXPECT_THAT(read.notes, IsEmpty());
}

TEST(Cgns, TakesTheGroupThatGmshNamesInsideAFamily) {
  const auto in_family = [](const char* name, int element) {
    Node faces = condition(name, "CellCenter", "PointRange", {element, element});
    faces.add({"FamilyName", "FamilyName_t", "C1", name});
    return faces;
  };
  const auto family = [](const char* name, const char* heading, const char* inner) {
    return Node{name, "Family_t", "MT", "", {{heading, "FamilyName_t", "C1", inner}}};
  };
  const ReadResult gmsh =
      read_zones({mixed_zone("z", {in_family("S_1", 2), in_family("S_2", 3), in_family("V_1", 1)}),
                  family("S_1", "wall", "wall"), family("S_2", "wall", "wall"),
                  family("V_1", "fluid", "fluid")});
  EXPECT_THAT(gmsh.faces, ElementsAre(Pair("0", 4), Pair("wall", 2)));
  EXPECT_THAT(gmsh.notes, IsEmpty());
  const ReadResult other = read_zones(
      {mixed_zone("z", {in_family("floor", 2), in_family("roof", 3)}),
       family("floor", "FamilyParent", "walls"), family("roof", "FamilyParent", "walls")});
  EXPECT_THAT(other.faces, ElementsAre(Pair("0", 4), Pair("floor", 1), Pair("roof", 1)));
}

TEST(Cgns, RecognisesStandardCellsAmongPolyhedra) {
  for (const bool with_offsets : {false, true}) {
    const ReadResult read = read_zones(
        {polygon_zone(with_offsets, {condition("ends", "FaceCenter", "PointRange", {1, 2})})});
    EXPECT_DOUBLE_EQ(read.volume, 0.5);
    EXPECT_THAT(read.faces, ElementsAre(Pair("ends", 2), Pair("faces", 3)));
    EXPECT_THAT(read.notes, IsEmpty());
  }
  Node open_cell = polygon_zone(true);
  open_cell.add(section("cells", 23, 6, 6, {1, -2, 3, 4}, {0, 4}));
  EXPECT_THAT(error_of<InvalidMesh>([&] { read_zones({open_cell}); }), HasSubstr("1 polyhedra"));
}

TEST(Cgns, BuildsPlaneCellsFromTheirEdges) {
  for (const auto& [type, with_parents, dimension] : {std::tuple{22, false, 2},
                                                      {22, false, 3},
                                                      {22, true, 2},
                                                      {22, true, 3},
                                                      {3, true, 2},
                                                      {3, false, 3}}) {
    const ReadResult read = read_zones({edge_zone(type, with_parents)}, dimension);
    EXPECT_DOUBLE_EQ(read.volume, 1);
    EXPECT_THAT(read.faces, ElementsAre(Pair("rim", 3), Pair("wall", 1)));
    EXPECT_THAT(read.notes, ElementsAre(HasSubstr("x and z are taken")));
  }
}

TEST(Cgns, TakesTheDimensionFromTheCells) {
  EXPECT_THAT(read_zones({mixed_zone("zone")}, 2).faces, ElementsAre(Pair("0", 4), Pair("all", 2)));
  Node sheet = whole("sheet", "Zone_t", {3, 1, 2, 2, 0, 1, 0, 0, 0},
                     {{"ZoneBC",
                       "ZoneBC_t",
                       "MT",
                       "",
                       {condition("wall", "Vertex", "PointRange", {1, 1, 1, 3, 1, 1})}}});
  sheet.add({"GridCoordinates",
             "GridCoordinates_t",
             "MT",
             "",
             {whole("CoordinateX", "DataArray_t", {0, 1, 2, 0, 1, 2}),
              whole("CoordinateZ", "DataArray_t", {0, 0, 0, 4, 4, 4})}});
  const ReadResult read = read_zones({sheet});
  EXPECT_DOUBLE_EQ(read.volume, 8);
  EXPECT_THAT(read.faces, ElementsAre(Pair("0", 4), Pair("wall", 2)));
}

TEST(Cgns, RefusesConditionsThatCoverTheZoneOverAndOver) {
  std::vector<Node> conditions;
  conditions.reserve(100);
  for (int i = 0; i < 100; ++i)
    conditions.push_back(
        condition(std::to_string(i).c_str(), "Vertex", "PointRange", {1, 1, 1, 100, 2, 2}));
  EXPECT_THAT(
      error_of<InvalidMesh>([&] { read_zones({lattice_zone("z", 100, true, 0, {}, conditions)}); }),
      HasSubstr("32 times over"));
}

TEST(Cgns, NotesEachConditionThatIsLeftOut) {
  const ReadResult read =
      read_zones({mixed_zone("zone", {condition("floor", "FaceCenter", "PointList", {2, 99}),
                                      condition("again", "Vertex", "PointList", {1, 2, 3, 4}),
                                      condition("corner", "Vertex", "PointList", {1})})});
  EXPECT_THAT(read.faces, ElementsAre(Pair("0", 4), Pair("all", 1), Pair("floor", 1)));
  EXPECT_THAT(read.notes, testing::UnorderedElementsAre(
                              testing::ContainsRegex("zone.*corner.*could not be placed"),
                              testing::ContainsRegex("floor.*1 entries"),
                              testing::ContainsRegex("again.*have taken all")));
}

TEST(Cgns, RefusalsNameTheSectionAndTheCause) {
  EXPECT_THAT(refusal_of_section(section("s", 10, 1, 2, {1, 2, 3, 5})),
              testing::ContainsRegex("s.*ends before element 2"));
  EXPECT_THAT(refusal_of_section(section("s", 10, 1, 1, {1, 2, 3, 5, 2, 3, 4, 8})),
              HasSubstr("more than its 1 elements"));
  EXPECT_THAT(refusal_of_section(section("s", 10, 1, 1, {1, 2, 3, 9})),
              HasSubstr("node 9 is out of range"));
  EXPECT_THAT(refusal_of_section(section("s", 99, 1, 1, {1, 2, 3, 5})), HasSubstr("the type 99"));
  EXPECT_THAT(refusal_of_section(section("s", 11, 1, 1, {1, 2, 3, 5, 1, 1, 1, 1, 1, 1})),
              HasSubstr("1 high-order elements of 10 nodes"));
}

#ifdef EDGEMETRICS_HAVE_CGNS

/// The library reads a name's full length, whatever it holds.
std::string padded(std::string name) {
  name.resize(CGIO_MAX_NAME_LENGTH + 1);
  return name;
}

/// A node of the type LK links to "FILE:PATH".
void write_node(int file, double root, const Node& tree) {
  std::array<double, cgns_most_depth + 1> ids{root};
  for (const Node::Entry& node : tree.entries) {
    const double parent = ids.at(node.depth - 1);
    double& id = ids.at(node.depth);
    const std::size_t colon = node.data.find(':');
    const auto count = cgsize_t(node.data.size() / (node.type == "C1" ? 1 : 4));
    ASSERT_EQ(node.type == "LK"
                  ? cgio_create_link(file, parent, padded(node.name).c_str(),
                                     node.data.substr(0, colon).c_str(),
                                     node.data.substr(colon + 1).c_str(), &id)
                  : cgio_new_node(file, parent, padded(node.name).c_str(),
                                  padded(node.label).c_str(), padded(node.type).c_str(),
                                  count > 0 ? 1 : 0, &count, node.data.data(), &id),
              CGIO_ERR_NONE);
  }
}

class CgnsFiles : public testing::TestWithParam<int> {
 protected:
  void SetUp() override { std::filesystem::create_directories(folder); }
  void TearDown() override { std::filesystem::remove_all(folder); }

  std::string write(const char* name, const std::vector<Node>& nodes) const {
    std::string path = folder / name;
    int file = 0;
    double root = 0;
    EXPECT_EQ(cgio_open_file(path.c_str(), CGIO_MODE_WRITE, GetParam(), &file), CGIO_ERR_NONE);
    cgio_get_root_id(file, &root);
    for (const Node& node : nodes) write_node(file, root, node);
    cgio_close_file(file);
    return path;
  }

  std::filesystem::path folder = fmt::format("{}/cgns-{}", testing::TempDir(), getpid());
};

TEST_P(CgnsFiles, ReadSeveralZonesAndNameFaces) {
  const Node wall = condition("wall", "FaceCenter", "PointList", {2});
  const ReadResult read(read_mesh(
      write("a.cgns", file_of({mixed_zone("first", {wall}), mixed_zone("second", {wall})}))));
  EXPECT_DOUBLE_EQ(read.volume, 2);
  EXPECT_THAT(read.faces, ElementsAre(Pair("0", 8), Pair("all", 2), Pair("wall", 2)));
}

TEST_P(CgnsFiles, FollowLinksToAMuchLargerGridFile) {
  const std::string grid = write("grid.cgns", file_of({lattice_zone("z", 20001, true, 0, {})}));
  Node zone = lattice_zone("z", 20001, true, 0, {});
  zone.add({"GridCoordinates", "", "LK", "grid.cgns:/Base/z/GridCoordinates"});
  const std::string solution = write("solution.cgns", file_of({zone}));
  EXPECT_NEAR(ReadResult(read_mesh(solution)).volume, 20000, 1e-8);
  std::filesystem::remove(grid);
  EXPECT_THAT(error_of<InvalidMesh>([&] { read_mesh(solution); }),
              HasSubstr("links to 'grid.cgns'"));
}

TEST_P(CgnsFiles, RefuseLinksThatMultiplyTheirNodes) {
  Node zone = mixed_zone("z");
  const auto link = [](int i, const char* to) {
    return Node{fmt::format("link{}", i), "", "LK", to};
  };
  for (int i = 0; i < 30; ++i) zone.add(link(i, ":/Base/z/all"));
  std::vector<Node> file = file_of({zone});
  for (int i = 0; i < 30; ++i) {
    file[1].add(link(i, ":/Base/z"));
    file.push_back(link(i, ":/Base"));
  }
  EXPECT_THAT(error_of<InvalidMesh>([&] { read_mesh(write("a.cgns", file)); }),
              HasSubstr("far more nodes than the file could hold"));
}

INSTANTIATE_TEST_SUITE_P(BothContainers, CgnsFiles, testing::Values(CGIO_FILE_ADF, CGIO_FILE_HDF5));

#endif

}  // namespace
}  // namespace edgemetrics::test
