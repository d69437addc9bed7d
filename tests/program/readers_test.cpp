#include <regex>

#include "mesh_io/codecs.hpp"
#include "support/meshes.hpp"
#include "support/sample_files.hpp"

namespace edgemetrics::test {
namespace {

using testing::ContainsRegex;
using testing::ElementsAre;
using testing::HasSubstr;

void expect_the_sample(const std::string& name, const std::string& bytes) {
  SCOPED_TRACE(name);
  const Mesh mesh = parse_mesh(name, bytes).mesh;
  EXPECT_THAT(mesh.points, ElementsAre(0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 1, 1, 1, 1));
  EXPECT_THAT(mesh.simplices, ElementsAre(0, 1, 2, 3, 1, 2, 3, 4));
  EXPECT_THAT(tags_of_faces(mesh, Faces{{2, 1, 0, 0, 1, 3}}), ElementsAre(1, 0));
  if (!name.ends_with(".su2") && !name.ends_with(".msh")) return;
  EXPECT_THAT(mesh.labels.names, ElementsAre(testing::Pair(1, "wall")));
}

std::string replaced(const std::string& text, const char* pattern, const char* with) {
  return std::regex_replace(text, std::regex(pattern), with);
}

std::string refusal(const std::string& name, const std::string& bytes) {
  return error_of<InvalidMesh>([&] {
    MeshFile file = parse_mesh(name, bytes);
    file.origin.explaining([&] { return build_topology(file.mesh, 1); });
  });
}

TEST(Readers, TakeEveryFormatAndEncoding) {
  for (const auto& [name, bytes] : sample_files()) expect_the_sample(name, bytes);
  expect_the_sample("A.SU2", sample_su2);
  expect_the_sample("A.LB8.UGRID", sample_files().at("a.lb8.ugrid"));
}

TEST(Readers, TakeTextAsPeopleSaveIt) {
  for (const char* name :
       {"a.su2", "a.mesh", "a.ugrid", "text2.2.msh", "text4.msh", "text4.1.msh"}) {
    const std::string text = sample_files().at(name);
    for (const char* ending : {"\r\n", "\r", "\r\r\n", " \t\n\n", "\n% note\n", "\n  # note\n"})
      expect_the_sample(name, replaced(text, "\n", ending));
    expect_the_sample(name, "\xEF\xBB\xBF" + text);
    expect_the_sample(name, replaced(text, " ", "\t"));
    expect_the_sample(name, text.substr(0, text.size() - 1));
    expect_the_sample(name, replaced(text, "(\n|\n50 )1 1 1 ", "$1+1.D0 10d-1 .1E+01 "));
    std::string wide = "\xff\xfe";
    for (const char letter : text) wide += {letter, '\0'};
    EXPECT_THAT(refusal(name, wide), HasSubstr("in UTF-16; save it as UTF-8"));
  }
}

TEST(Readers, NeverMisreadATruncatedFile) {
  for (const auto& [name, bytes] : sample_files()) {
    for (std::size_t size = 0; size < bytes.size(); ++size) {
      const std::string start = bytes.substr(0, size);
      const std::string error = refusal(name, start);
      if (error != "no error") {
        EXPECT_THAT(error, ContainsRegex(name + ": (line|byte) [0-9]+: "));
      } else if (name != "a.mesh") {
        // Only optional parts were lost.
        EXPECT_THAT(parse_mesh(name, start).mesh.simplices, ElementsAre(0, 1, 2, 3, 1, 2, 3, 4))
            << name << " " << size;
      }
    }
  }
}

TEST(Readers, NoticeDigitsLostFromTheLastNode) {
  std::string text = "12 1 0 1 0 0 0\n";
  for (int node = 1; node <= 12; ++node)
    text += fmt::format("{} {} {}\n", node, node * node, node * node * node);
  EXPECT_EQ(refusal("a.ugrid", text + "2 4 12\n1\n2 3 4 12"), "no error");
  EXPECT_EQ(refusal("a.ugrid", text + "2 4 1\n1\n2 3 4 1"), "no error");
  EXPECT_THAT(refusal("a.ugrid", text + "2 4 12\n1\n2 3 4 1"),
              HasSubstr("truncated inside its last number"));
}

TEST(Readers, RefusalsGiveTheLineAndTheCause) {
  const auto su2 = [](const char* pattern, const char* with) {
    return refusal("a.su2", replaced(sample_su2, pattern, with));
  };
  EXPECT_THAT(su2("10 1 2 3 4", "10 1 2 3 5"), HasSubstr("a.su2: line 5: node 5 is out of range"));
  EXPECT_THAT(su2("10 1 2 3 4", "10 1 2 3 4294967300"),
              HasSubstr("line 5: node 4294967300 is out of range"));
  EXPECT_THAT(su2("10 1 2 3 4 1", "10 1 2 3"),
              HasSubstr("line 5: the line ends before a node number"));
  EXPECT_THAT(su2("1 1 1 4", "1 nan 1"), HasSubstr("line 11: a coordinate is not finite"));
  EXPECT_THAT(su2("1 1 1 4", "1 1e999 1"), HasSubstr("line 11: a coordinate is not finite"));
  EXPECT_THAT(su2("1 1 1 4", "1 1,5 1"),
              HasSubstr("line 11: expected a coordinate, a number, but found '1,5'"));
  EXPECT_THAT(su2("NPOIN= 5", "NPOIN= 99999999999"),
              HasSubstr("line 6: 99999999999 points cannot fit"));
  EXPECT_THAT(su2("NELEM= 2", "NELEM= 1"),
              HasSubstr("line 5: the list has more rows than its count"));
  EXPECT_THAT(su2("NELEM= 2", "NELEM= 4\n24 0 1 2 3 4 0\n14 0 1 2 3 4"),
              HasSubstr("1 high-order or unknown elements of type 24 (beside 1 triangles, 2 "
                        "tetrahedra, 1 pyramids)"));
  EXPECT_THAT(su2("NELEM= 2", "NELEM= 3\n13 0 1 2 3 4 0"),
              HasSubstr("line 4: this prism is collapsed to 5 distinct nodes"));
  EXPECT_THAT(su2("NELEM= 2", "NELEM= 3\n10 1 2 3 4"),
              ContainsRegex("line 6: cell 2 .* shared by three cells"));
  EXPECT_THAT(su2("NDIME= 3", "NDIME= 2"), HasSubstr("need 3 coordinates"));
  EXPECT_THAT(su2("5 0 1 2", "10 0 1 2 4"), HasSubstr("line 14: the marker lists cells"));
  EXPECT_THAT(refusal("a.mesh", replaced(sample_medit, "Corners 1 1",
                                         "TetrahedraP2 1 1 2 3 4 5 1 2 3 4 5 0")),
              HasSubstr("1 high-order tetrahedra"));
  EXPECT_THAT(refusal("a.mesh", replaced(sample_medit, "Tetrahedra 2", "Tetrahedra 1")),
              HasSubstr("more numbers than its count"));
  EXPECT_THAT(refusal("a.msh", replaced(sample_gmsh("2.2", {}), "40 50", "40 45")),
              HasSubstr("node 45 is out of range"));
  EXPECT_THAT(refusal("a.b8.ugrid", sample_files().at("a.lb8.ugrid")), HasSubstr("wrong encoding"));
}

TEST(Readers, NameTheRealFormatOfAMisnamedFile) {
  EXPECT_THAT(refusal("a.su2", sample_gmsh("2.2", {})), HasSubstr("Gmsh"));
  EXPECT_THAT(refusal("a.msh", sample_files().at("a.vtk")), HasSubstr("VTK"));
  EXPECT_THAT(refusal("a.vtk", sample_vtu), HasSubstr(".vtu"));
}

TEST(Readers, TakeFortransListsInUgrid) {
  const Mesh mesh = parse_mesh("a.ugrid",
                               "4, 2,0, 1, 3*0\n3*0. 1.,3*0.,1.,3*0. 1\n"
                               "1 2 3, 1 2 4,\n2*7\n1,2,3,4\n")
                        .mesh;
  EXPECT_THAT(mesh.points, ElementsAre(0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 1));
  EXPECT_THAT(mesh.labels.tags, ElementsAre(7, 7));
  EXPECT_THAT(refusal("a.ugrid", replaced(sample_files().at("a.ugrid"), "\n1 1 1", "\n1,5 1")),
              HasSubstr("line 6: this line has values apart by blanks and by commas"));
}

TEST(Readers, TellPlanarFromCurved) {
  const std::string flat =
      "Dimension 3 Vertices 5  0 0 7 0  1 0 7 0  0 1 7 0  1 1 7 0  5 5 5 0 Triangles 2 1 2 3 0 2 4 "
      "3 0";
  EXPECT_THAT(parse_mesh("a.mesh", flat).mesh.points, ElementsAre(0, 0, 1, 0, 0, 1, 1, 1, 5, 5));
  EXPECT_THAT(refusal("a.mesh", replaced(flat, "1 1 7", "1 1 7.000001")),
              HasSubstr("curved or tilted surface"));
}

TEST(Readers, NameTheKindsOfVtkFileThatNeedConverting) {
  for (const char* name : {"a.pvtu", "a.VTM", "a.vts"})
    EXPECT_THAT(refusal(name, "x"),
                testing::ContainsRegex("VTK " + lower_case(name + 1) + ".*ParaView"));
  EXPECT_THAT(refusal("a.vtk", "<?xml?>\n<VTKFile type=\"PUnstructuredGrid\">"),
              HasSubstr(".pvtu"));
}

TEST(Readers, JoinSu2ZonesAndSkipWhatIsNotMesh) {
  const std::string zone =
      "NDIME=2\nNPOIN=3 3\n0 0\n1 0\n0 1\nNELEM=1\n5 0 1 2\nNMARK=2\nMARKER_TAG=far field % "
      "outer\nMARKER_ELEMS=1\n3 0 1\n"
      "MARKER_TAG=SEND_RECEIVE\nMARKER_ELEMS=1\nSEND_TO= 1\n1 0 0\nFFD_CORNER_POINTS=1\n1 2 3\n";
  const Mesh mesh = parse_mesh("a.su2", "NZONE=2\nIZONE=1\n" + zone + "IZONE=2\n" + zone).mesh;
  EXPECT_THAT(mesh.simplices, ElementsAre(0, 1, 2, 3, 4, 5));
  EXPECT_THAT(mesh.labels.faces.simplices, ElementsAre(0, 1, 3, 4));
  EXPECT_EQ(mesh.labels.names.at(1), "far field");
  EXPECT_THAT(refusal("a.su2", "NZONE=2\nIZONE=1\n" + zone), HasSubstr("truncated"));
  EXPECT_THAT(
      refusal("a.su2", "IZONE=1\n" + replaced(zone, "5 0 1 2", "5 0 1 3") + "IZONE=2\n" + zone),
      HasSubstr("node 3 is out of range"));
}

TEST(Readers, TakeUgridNamesFromMapbc) {
  EXPECT_EQ(mapbc_path_for("dir/Wing.LB8.ugrid"), "dir/Wing.mapbc");
  EXPECT_THAT(parse_mapbc("a.mapbc", "2\n1 4000 upper wall\n7 5000\n"),
              ElementsAre(testing::Pair(1, "upper wall")));
}

}  // namespace
}  // namespace edgemetrics::test
