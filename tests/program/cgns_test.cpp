#ifdef EDGEMETRICS_HAVE_CGNS

#include <cgnslib.h>

#include <filesystem>

#include "mesh_io/formats.hpp"
#include "support/meshes.hpp"

namespace edgemetrics::test {
namespace {

/// Two zones of one tetrahedron each, in a mixed section with two faces and maybe a quadrilateral.
std::string write_cgns(int container, bool with_quadrilateral) {
  std::string path = fmt::format("{}/sample-{}.cgns", testing::TempDir(), getpid());
  int file = 0, base = 0, zone = 0, number = 0;
  cg_set_file_type(container);
  EXPECT_EQ(cg_open(path.c_str(), CG_MODE_WRITE, &file), CG_OK);
  cg_base_write(file, "base", 3, 3, &base);
  for (const char* name : {"first", "second"}) {
    const std::array<cgsize_t, 3> sizes{4, 1, 0};
    cg_zone_write(file, base, name, sizes.data(), CGNS_ENUMV(Unstructured), &zone);
    for (int axis = 0; axis < 3; ++axis) {
      std::array<float, 4> values{};
      values.at(axis + 1) = float(zone);
      cg_coord_write(file, base, zone, CGNS_ENUMV(RealSingle),
                     fmt::format("Coordinate{}", "XYZ"[axis]).c_str(), values.data(), &number);
    }
    const std::vector<cgsize_t> data{10, 1, 2, 3, 4, 5, 1, 2, 3, 5, 1, 2, 4, 7, 1, 2, 3, 4},
        offsets{0, 5, 9, 13, 18};
    cg_poly_section_write(file, base, zone, "all", CGNS_ENUMV(MIXED), 1, with_quadrilateral ? 4 : 3,
                          0, data.data(), offsets.data(), &number);
    const cgsize_t face = 2;
    cg_boco_write(file, base, zone, "wall", CGNS_ENUMV(BCWall), CGNS_ENUMV(PointList), 1, &face,
                  &number);
    cg_boco_gridlocation_write(file, base, zone, number, CGNS_ENUMV(FaceCenter));
  }
  cg_close(file);
  return path;
}

TEST(Cgns, JoinsZonesAndNamesFacesInBothContainers) {
  for (const int container : {CG_FILE_ADF, CG_FILE_HDF5}) {
    const std::string path = write_cgns(container, false);
    const Mesh mesh = read_mesh(path).mesh;
    EXPECT_THAT(mesh.simplices, testing::ElementsAre(0, 1, 2, 3, 4, 5, 6, 7));
    EXPECT_EQ(mesh.points.back(), 2);
    EXPECT_THAT(mesh.labels.tags, testing::ElementsAre(1, 2, 1, 2));
    EXPECT_THAT(mesh.labels.names,
                testing::ElementsAre(testing::Pair(1, "wall"), testing::Pair(2, "all")));
    std::filesystem::remove(path);
  }
}

TEST(Cgns, TakesQuadrilateralsAsFaces) {
  const std::string path = write_cgns(CG_FILE_ADF, true);
  EXPECT_THAT(read_mesh(path).mesh.labels.faces.quads,
              testing::ElementsAre(0, 1, 2, 3, 4, 5, 6, 7));
  std::filesystem::remove(path);
}

}  // namespace
}  // namespace edgemetrics::test

#endif
