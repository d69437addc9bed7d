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

#ifdef EDGEMETRICS_HAVE_CGNS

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
