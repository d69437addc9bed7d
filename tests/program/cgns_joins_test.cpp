// What a CGNS file states about its zones: connections, rind, holes, degenerate sides and units.
#include "mesh_io/codecs.hpp"
#include "support/cgns_trees.hpp"
#include "support/read_result.hpp"

namespace edgemetrics::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Pair;

using Point = std::array<double, 3>;
using Numbers32 = std::vector<std::int32_t>;

MeshFile parsed(const std::vector<Node>& zones) {
  return parse_cgns_tree("a.cgns", serialized(file_of(zones)));
}

/// point(i, j, k) counts from 0.
template <class Place>
Node coordinates_of(std::array<int, 3> sides, const Place& point) {
  std::array<std::vector<double>, 3> axes;
  for (int node = 0; node < sides[0] * sides[1] * sides[2]; ++node) {
    const int row = node / sides[0], layer = row / sides[1];
    const Point x = point(double(node % sides[0]), double(row % sides[1]), double(layer));
    for (int axis = 0; axis < 3; ++axis) axes.at(axis).push_back(x.at(axis));
  }
  Node grid{"GridCoordinates", "GridCoordinates_t", "MT", ""};
  for (int axis = 0; axis < 3; ++axis)
    grid.add(
        {std::string("Coordinate") + "XYZ"[axis], "DataArray_t", "R8", bytes_of(axes.at(axis))});
  return grid;
}

template <class Place>
Node block(const char* name, std::array<int, 3> sides, const Place& point,
           const std::vector<Node>& connections = {}) {
  return whole(name, "Zone_t",
               {sides[0], sides[1], sides[2], sides[0] - 1, sides[1] - 1, sides[2] - 1, 0, 0, 0},
               {coordinates_of(sides, point),
                {"ZoneGridConnectivity", "ZoneGridConnectivity_t", "MT", "", connections}});
}

Point lattice(double i, double j, double k) { return {i, j, k}; }

Node one_to_one(const char* donor, const Numbers32& own, const Numbers32& other,
                const Numbers32& transform = {1, 2, 3}) {
  return {
      "cut",
      "GridConnectivity1to1_t",
      "C1",
      donor,
      {whole("PointRange", "IndexRange_t", own), whole("PointRangeDonor", "IndexRange_t", other),
       whole("Transform", "int[IndexDimension]", transform)}};
}

Node abutting(const char* donor, const char* type, const char* location, const Numbers32& own,
              const Numbers32& other) {
  Node node{"cut",
            "GridConnectivity_t",
            "C1",
            donor,
            {{"GridConnectivityType", "GridConnectivityType_t", "C1", type},
             {"GridLocation", "GridLocation_t", "C1", location},
             whole("PointList", "IndexArray_t", own)}};
  if (!other.empty()) node.add(whole("PointListDonor", "IndexArray_t", other));
  return node;
}

/// The unit cube of mixed_zone, lifted.
Node cube_at(const char* name, double height, const std::vector<Node>& connections = {}) {
  Node zone = mixed_zone(name);
  zone.add(coordinates_of({2, 2, 2}, [&](double i, double j, double k) {
    return Point{i, j, k + height};
  }));
  zone.add({"ZoneGridConnectivity", "ZoneGridConnectivity_t", "MT", "", connections});
  return zone;
}

TEST(CgnsJoins, FollowTheTransformAndKeepTheOrderOfTheOtherNodes) {
  // The second block's indices run along -y, z and -x, and its far side meets the first block.
  const Node rotated = block("b", {3, 4, 2}, [](double i, double j, double k) {
    return Point{2 - k + 1e-9, 2 - i, j};
  });
  for (const Numbers32& donor_range : {Numbers32{3, 1, 2, 1, 4, 2}, Numbers32{1, 1, 2, 3, 4, 2}}) {
    const MeshFile file =
        parsed({block("a", {2, 3, 4}, lattice,
                      {one_to_one("Base/b", {2, 1, 1, 2, 3, 4}, donor_range, {-3, -1, 2})}),
                rotated});
    const ReadResult read(file);
    EXPECT_THAT(read.faces, ElementsAre(Pair("0", 32)));
    EXPECT_THAT(read.notes, IsEmpty());
    ASSERT_EQ(file.mesh.node_count(), 36);
    EXPECT_THAT(std::span(file.mesh.points).subspan(std::size_t{3} * 23, 6),
                ElementsAre(1, 2, 3, 2 + 1e-9, 2, 0));
  }
}

TEST(CgnsJoins, TakePointsOrFacesWithOrWithoutTheDonors) {
  for (const Node& connection :
       {abutting("b", "Abutting1to1", "Vertex", {5, 6, 7, 8}, {1, 2, 3, 4}),
        abutting("b", "Abutting1to1", "FaceCenter", {3}, {2}),
        abutting("b", "Abutting1to1", "FaceCenter", {3}, {})}) {
    const MeshFile file = parsed({cube_at("a", 0, {connection}), cube_at("b", 1)});
    EXPECT_EQ(file.mesh.node_count(), 12);
    EXPECT_THAT(ReadResult(file).faces, ElementsAre(Pair("0", 8), Pair("all", 2)));
  }
}

TEST(CgnsJoins, LeaveApartWhatIsNotOneToOneOrDoesNotMeet) {
  const ReadResult mismatched(
      parsed({cube_at("a", 0, {abutting("b", "Abutting", "FaceCenter", {3}, {})}),
              cube_at("b", 1, {abutting("a", "Abutting", "FaceCenter", {2}, {})})}));
  EXPECT_THAT(mismatched.faces,
              ElementsAre(Pair("0", 8), Pair("a/cut", 1), Pair("all", 2), Pair("b/cut", 1)));
  const ReadResult periodic(parsed(
      {block("a", {2, 2, 2}, lattice, {one_to_one("a", {1, 1, 1, 1, 2, 2}, {2, 1, 1, 2, 2, 2})})}));
  EXPECT_THAT(periodic.faces, ElementsAre(Pair("0", 5), Pair("cut", 1)));
  EXPECT_THAT(periodic.notes, ElementsAre(HasSubstr("taken as periodic")));
  EXPECT_THAT(ReadResult(parsed({cube_at("a", 0), cube_at("b", 1)})).notes,
              ElementsAre(HasSubstr("8 boundary nodes coincide")));
}

TEST(CgnsJoins, RefuseRangesThatDoNotFit) {
  const auto refusal = [](const Numbers32& donor_range) {
    return error_of<InvalidMesh>([&] {
      parsed({block("a", {3, 3, 3}, lattice, {one_to_one("a", {1, 1, 1, 1, 3, 3}, donor_range)})});
    });
  };
  EXPECT_THAT(refusal({3, 1, 1, 3, 2, 3}), HasSubstr("differ in size"));
  EXPECT_THAT(refusal({4, 1, 1, 4, 3, 3}), HasSubstr("index 4 lies outside"));
}

TEST(CgnsJoins, CloseADegenerateSideIntoPrisms) {
  Node wedge = block("a", {3, 3, 2}, [](double radius, double angle, double k) {
    return Point{radius * std::cos(angle), radius * std::sin(angle), 1e-9 * k};
  });
  Node axis{"axis", "BC_t", "C1", "BCDegenerateLine"};
  axis.add(whole("PointRange", "IndexRange_t", {1, 1, 1, 1, 3, 2}));
  wedge.add({"ZoneBC", "ZoneBC_t", "MT", "", {axis}});
  const MeshFile file = parsed({wedge});
  EXPECT_EQ(file.mesh.node_count(), 14);
  EXPECT_EQ(file.mesh.others[Shape::prism].size(), 12);
  EXPECT_THAT(ReadResult(file).notes, IsEmpty());
}

TEST(CgnsGhosts, AreLeftOutInOversetHolesAndAtRindNodes) {
  const auto holes = [](const char* location, const Numbers32& point) {
    return Node{"holes",
                "OversetHoles_t",
                "MT",
                "",
                {{"GridLocation", "GridLocation_t", "C1", location},
                 whole("PointList", "IndexArray_t", point)}};
  };
  EXPECT_EQ(
      ReadResult(parsed({block("a", {5, 2, 2}, lattice, {holes("Vertex", {4, 1, 1})})})).cells, 2);
  EXPECT_EQ(
      ReadResult(parsed({block("a", {5, 2, 2}, lattice, {holes("CellCenter", {4, 1, 1})})})).cells,
      3);
  Node grid = coordinates_of({2, 2, 3}, lattice);
  grid.add(whole("Rind", "Rind_t", {0, 4}));
  Node zone = lattice_zone(
      "a", 2, false, 1,
      {section("cells", 17, 1, 2, {1, 2, 4, 3, 5, 6, 8, 7, 5, 6, 8, 7, 9, 10, 12, 11})},
      {condition("roof", "Vertex", "PointList", {5, 6, 7, 8})});
  zone.add(grid);
  const ReadResult read(parsed({zone}));
  EXPECT_DOUBLE_EQ(read.volume, 1);
  EXPECT_THAT(read.faces, ElementsAre(Pair("0", 5), Pair("roof", 1)));
}

TEST(CgnsPolyhedra, ThatRepeatNodesCollapse) {
  const Node zone = lattice_zone("a", 2, false, 1,
                                 {section("faces", 22, 1, 6, {1, 3, 3, 2, 5, 6, 7, 7, 1, 2, 6, 5,
                                                              2, 3, 7, 6, 3, 3, 7, 7, 3, 1, 5, 7},
                                          {0, 4, 8, 12, 16, 20, 24}),
                                  section("cells", 23, 7, 7, {1, 2, 3, 4, 5, 6}, {0, 6})});
  const ReadResult read(parsed({zone}));
  EXPECT_DOUBLE_EQ(read.volume, 0.5);
  EXPECT_THAT(read.faces, ElementsAre(Pair("faces", 5)));
}

TEST(CgnsUnits, AreThoseOfTheFirstZoneAndMustBeKnownIfTheyDiffer) {
  const auto in = [](const char* length, Node zone) {
    zone.add({"DimensionalUnits", "DimensionalUnits_t", "C1",
              fmt::format("{:32}{:128}", "Kilogram", length)});
    return zone;
  };
  const Node inches = in("Inch", cube_at("a", 0)), feet = in("Foot", cube_at("b", 5));
  EXPECT_DOUBLE_EQ(ReadResult(parsed({inches, feet})).volume, 1 + 12 * 12 * 12);
  EXPECT_DOUBLE_EQ(ReadResult(parsed({feet, cube_at("c", 9)})).volume, 2);
  EXPECT_THAT(error_of<InvalidMesh>([&] {
                parsed({inches, feet, cube_at("c", 9)});
              }),
              HasSubstr("several units of length"));
}

}  // namespace
}  // namespace edgemetrics::test
