// Every row of ../shared/meshes/awkward/README.md.
#include <filesystem>

#include "support/read_result.hpp"

namespace edgemetrics::test {
namespace {

using testing::ContainsRegex;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Pair;

class AwkwardMeshes : public testing::Test {
 protected:
  void SetUp() override {
    if (!std::filesystem::exists(SHARED_MESHES "/awkward"))
      GTEST_SKIP() << "../shared/meshes is absent";
  }
  static ReadResult read(const std::string& name) {
    return ReadResult(read_mesh(SHARED_MESHES "/awkward/" + name));
  }
  static std::string refusal(const std::string& name) {
    return error_of<InvalidMesh>([&] { read(name); });
  }
};

TEST_F(AwkwardMeshes, AreRefusedWithTheirRealContent) {
  EXPECT_THAT(refusal("tet-plus-polyhedron.mesh"), HasSubstr("1 polyhedra"));
  EXPECT_THAT(refusal("fluent.msh"), HasSubstr("Fluent"));
  EXPECT_THAT(refusal("freefem.msh"), HasSubstr("FreeFem"));
  EXPECT_THAT(refusal("mfem.mesh"), HasSubstr("MFEM"));
}

TEST_F(AwkwardMeshes, GiveNotesOnWhatIsLeftOut) {
  const ReadResult stray = read("stray-marker-face.su2");
  EXPECT_DOUBLE_EQ(stray.volume, 2);
  EXPECT_THAT(stray.notes, testing::Contains(ContainsRegex("line 17: .*'inlet'.*nodes 3 1")));
  const ReadResult usm3d = read("usm3d.ugrid");
  EXPECT_DOUBLE_EQ(usm3d.volume, 6);
  EXPECT_THAT(usm3d.notes, ElementsAre(HasSubstr("usm3d.mapbc: line 3")));
  EXPECT_THAT(read("partition-with-ghosts.msh").notes,
              testing::Contains(ContainsRegex("one partition .* 8 ghost cells")));
}

TEST_F(AwkwardMeshes, OfLegacyVtkKeepTheirTags) {
  EXPECT_THAT(read("cycle.vtk").faces, ElementsAre(Pair("1", 4), Pair("2", 20)));
  for (const char* name : {"greek-array-name.vtk", "tags-as-colours.vtk", "variant-array.vtk"})
    EXPECT_THAT(read(name).faces, ElementsAre(Pair("1", 2), Pair("2", 2))) << name;
  EXPECT_DOUBLE_EQ(read("meta-cr.vtk").volume, 2);
}

#ifdef EDGEMETRICS_HAVE_VTK

TEST_F(AwkwardMeshes, OfVtuAreReadWithTheRightNotes) {
  const ReadResult apart = read("dup-nodes.vtu");
  EXPECT_THAT(apart.faces, ElementsAre(Pair("0", 48)));
  EXPECT_THAT(apart.notes, ElementsAre(HasSubstr("56 boundary nodes coincide")));
  EXPECT_THAT(read("hanging-hex.vtu").notes,
              ElementsAre(ContainsRegex("cell 0: 5 boundary nodes are hanging.* at .1, 0, 0.5.")));
  EXPECT_THAT(read("cycle-over-name.vtu").faces, ElementsAre(Pair("inlet", 2), Pair("wall", 2)));
  EXPECT_DOUBLE_EQ(read("z-float32.vtu").volume, 2);
  const ReadResult upright = read("xz.vtu");
  EXPECT_DOUBLE_EQ(upright.volume, 2);
  EXPECT_THAT(upright.notes, ElementsAre(HasSubstr("x and z are taken")));
}

#endif
#ifdef EDGEMETRICS_HAVE_CGNS

TEST_F(AwkwardMeshes, OfCgnsInTwoDimensionsOrOtherUnitsAreRead) {
  for (const char* name : {"ngon2d-edges.cgns", "quads-base3.cgns"}) {
    const ReadResult plane = read(name);
    EXPECT_EQ(plane.cells, 4) << name;
    EXPECT_DOUBLE_EQ(plane.volume, 2) << name;
    EXPECT_THAT(plane.notes, testing::IsEmpty()) << name;
  }
  EXPECT_THAT(read("quads-base3.cgns").faces, testing::Contains(Pair("wall", 2)));
  const ReadResult scaled = read("data-conversion.cgns");
  EXPECT_DOUBLE_EQ(scaled.volume, 1e-9 / 6);
}

TEST_F(AwkwardMeshes, OfCgnsGetTheRightConditions) {
  EXPECT_THAT(read("overlapping-conditions.cgns").faces,
              ElementsAre(Pair("all", 10), Pair("patch", 2)));
  EXPECT_THAT(read("vertex-conditions.cgns").faces,
              ElementsAre(Pair("0", 8), Pair("floor", 2), Pair("roof", 2)));
  EXPECT_THAT(read("family-names.cgns").faces, ElementsAre(Pair("wing", 4)));
}

TEST_F(AwkwardMeshes, OfCgnsGetTheRightCells) {
  for (const char* name : {"old-mixed-int64.cgns", "version-4.2.cgns", "tets-as-ngon.cgns"}) {
    const ReadResult box = read(name);
    EXPECT_DOUBLE_EQ(box.volume, 6) << name;
    EXPECT_EQ(box.cells, 6) << name;
    EXPECT_THAT(box.notes, testing::IsEmpty()) << name;
  }
  const ReadResult first = read("two-bases.cgns");
  EXPECT_DOUBLE_EQ(first.volume, 6);
  EXPECT_THAT(first.notes, ElementsAre(HasSubstr("left out: 'Copy'")));
  EXPECT_THAT(refusal("meshio.cgns"), HasSubstr("as meshio writes it"));
}

#endif

}  // namespace
}  // namespace edgemetrics::test
