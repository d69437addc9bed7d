// One small mesh in every format and encoding: for the reader tests, and as the fuzzers' seeds.
// It has two tetrahedra, of volume 1/6 and 1/3, and the face (0, 1, 2) has a tag.
#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <map>
#include <string>

namespace edgemetrics::test {

inline constexpr std::array<std::array<double, 3>, 5> sample_points{
    {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {1, 1, 1}}};
inline constexpr std::array<std::array<int, 4>, 2> sample_cells{{{1, 2, 3, 4}, {2, 3, 4, 5}}};

/// Writes numbers as text or as binary of either byte order.
struct Encoder {
  bool binary = false;
  bool big_endian = false;
  std::string bytes{};

  template <class T>
  Encoder& put(std::initializer_list<double> values) {
    for (const double value : values) {
      auto raw = std::bit_cast<std::array<char, sizeof(T)>>(T(value));
      if (big_endian) std::reverse(raw.begin(), raw.end());
      bytes += binary ? std::string(raw.data(), raw.size()) : fmt::format("{} ", value);
    }
    return *this;
  }
  Encoder& ints(int width, std::initializer_list<double> values) {
    return width == 4 ? put<std::int32_t>(values) : put<std::int64_t>(values);
  }
  Encoder& reals(int width, std::initializer_list<double> values) {
    return width == 4 ? put<float>(values) : put<double>(values);
  }
  Encoder& point(int width, std::size_t i) {
    return reals(width, {sample_points[i][0], sample_points[i][1], sample_points[i][2]});
  }
  Encoder& cell(int width, std::size_t i, double scale = 1) {
    for (const int node : sample_cells[i]) ints(width, {node * scale});
    return *this;
  }
  Encoder& row() { return binary ? *this : text("\n"); }
  Encoder& text(const std::string& words) {
    bytes += words;
    return *this;
  }
};

inline const char* const sample_su2 =
    "% two cells\nNDIME= 3\nNELEM= 2\n10 0 1 2 3 0\n10 1 2 3 4 1\nNPOIN= 5\n0 0 0 0\n1 0 0 1\n0 1 "
    "0 2\n0 0 1 3\n"
    "1 1 1 4\nNMARK= 1\nMARKER_TAG= wall\nMARKER_ELEMS= 1\n5 0 1 2\n";

inline const char* const sample_medit =
    "MeshVersionFormatted 2\nDimension 3\n# two cells\nVertices\n5\n0 0 0 0\n1 0 0 0\n0 1 0 0\n0 0 "
    "1 0\n1 1 1 0\n"
    "Corners 1 1\nTriangles 1\n1 2 3 1\nTetrahedra 2\n1 2 3 4 0\n2 3 4 5 0\nEnd\n";

/// Node tags are 10 to 50, listed backwards; in 2.2 the first cell is repeated for a second group.
inline std::string sample_gmsh(const std::string& version, Encoder out, int size = 8) {
  const bool v2 = version == "2.2";
  const bool v41 = version == "4.1";
  const int tag = v41 ? size : 4;
  out.text(fmt::format("$MeshFormat\n{} {} {}\n", version, int(out.binary), size));
  if (out.binary) out.ints(4, {1}).text("\n");
  out.text("$EndMeshFormat\n$PhysicalNames\n2\n2 1 \"wall\"\n3 1 \"fluid\"\n$EndPhysicalNames\n");
  if (!v2) {
    out.text("$Entities\n").ints(size, {1, 0, 1, 0}).row().ints(4, {1}).reals(8, {0, 0, 0});
    if (!v41) out.reals(8, {0, 0, 0});
    out.ints(size, {0})
        .row()
        .ints(4, {6})
        .reals(8, {0, 0, 0, 1, 1, 0})
        .ints(size, {1})
        .ints(4, {1})
        .ints(size, {0});
    out.text("\n$EndEntities\n");
  }
  const auto block = [&](double dimension, double entity, double kind, double count) {
    out.ints(4, {v41 ? dimension : entity, v41 ? entity : dimension, kind})
        .ints(size, {count})
        .row();
  };
  const auto section = [&](const char* name, double blocks, double count) {
    out.text(name);
    v2    ? out.text(fmt::format("{}\n", count))
    : v41 ? out.ints(size, {blocks, count, 1, 50}).row()
          : out.ints(size, {blocks, count}).row();
  };
  section("$Nodes\n", 1, 5);
  if (!v2) block(3, 1, 0, 5);
  if (v41) out.ints(size, {50, 40, 30, 20, 10}).row();
  for (std::size_t i = 5; i > 0; --i)
    (v41 ? out : out.ints(4, {10.0 * double(i)})).point(8, i - 1).row();
  section("\n$EndNodes\n$Elements\n", 2, v2 ? 4 : 3);
  const auto element = [&](double type, double group) -> Encoder& {
    if (!v2) return out.ints(tag, {9});
    return out.binary ? out.ints(4, {type, 1, 2, 9, group, 1})
                      : out.ints(4, {9, type, 2, group, 1});
  };
  if (!v2) block(2, 6, 2, 1);
  element(2, 1).ints(tag, {10, 20, 30}).row();
  if (!v2) block(3, 1, 4, 2);
  element(4, 1).cell(tag, 0, 10).row();
  element(4, 1).cell(tag, 1, 10).row();
  if (v2) element(4, 2).cell(tag, 0, 10).row();
  return out.text("\n$EndElements\n").bytes;
}

inline std::string sample_ugrid(const Encoder& style, int real, int integer, bool records) {
  Encoder head = style, body = style, file = style;
  head.ints(integer, {5, 1, 0, 2, 0, 0, 0}).row();
  for (std::size_t i = 0; i < 5; ++i) body.point(real, i).row();
  body.ints(integer, {1, 2, 3, 1}).row().cell(integer, 0).row().cell(integer, 1).row();
  if (!records) return head.bytes + body.bytes;
  for (const std::string& record : {head.bytes, body.bytes})
    file.ints(4, {double(record.size())}).text(record).ints(4, {double(record.size())});
  return file.bytes;
}

inline std::string sample_meshb(int version, bool big_endian) {
  const int integer = version == 4 ? 8 : 4;
  const int offset = version >= 3 ? 8 : 4;
  const Encoder style{true, big_endian};
  Encoder file = style, vertices = style;
  const auto block = [&](double code, const Encoder& content) {
    file.ints(4, {code});
    file.ints(offset, {double(file.bytes.size() + offset + content.bytes.size())})
        .text(content.bytes);
  };
  file.ints(4, {1, double(version)});
  block(3, Encoder(style).ints(4, {3}));
  vertices.ints(integer, {5});
  for (std::size_t i = 0; i < 5; ++i) vertices.point(version == 1 ? 4 : 8, i).ints(integer, {0});
  block(4, vertices);
  block(126, Encoder(style).text("skipped"));
  block(6, Encoder(style).ints(integer, {1, 1, 2, 3, 1}));
  block(8, Encoder(style)
               .ints(integer, {2})
               .cell(integer, 0)
               .ints(integer, {0})
               .cell(integer, 1)
               .ints(integer, {0}));
  return file.ints(4, {54}).bytes;
}

inline const char* const sample_vtu = R"(<?xml version="1.0"?>
<VTKFile type="UnstructuredGrid" byte_order="LittleEndian"><UnstructuredGrid>
<Piece NumberOfPoints="5" NumberOfCells="3"><Points>
<DataArray type="Float64" NumberOfComponents="3" format="ascii">
0 0 0 1 0 0 0 1 0 0 0 1
1 1 1 </DataArray></Points><Cells>
<DataArray type="Int64" Name="connectivity" format="ascii">0 1 2 3 1 2 3 4 0 1 2</DataArray>
<DataArray type="Int64" Name="offsets" format="ascii">4 8 11</DataArray>
<DataArray type="UInt8" Name="types" format="binary">AwAAAAoKBQ==</DataArray></Cells>
<CellData><DataArray type="Int32" Name="marker" format="ascii">0 0 1</DataArray></CellData>
</Piece></UnstructuredGrid></VTKFile>
)";

inline std::string sample_vtk(Encoder out, bool with_offsets) {
  out.text(fmt::format(
      "# vtk DataFile Version {}\ntwo cells\n{}\nDATASET UNSTRUCTURED_GRID\nPOINTS 5 double\n",
      with_offsets ? "5.1" : "4.2", out.binary ? "BINARY" : "ASCII"));
  for (std::size_t i = 0; i < 5; ++i) out.point(8, i).row();
  if (with_offsets) {
    out.text("\nCELLS 4 11\nOFFSETS vtktypeint64\n").ints(8, {0, 4, 8, 11});
    out.text("\nCONNECTIVITY vtktypeint64\n").ints(8, {0, 1, 2, 3, 1, 2, 3, 4, 0, 1, 2});
  } else {
    out.text("\nCELLS 3 14\n").ints(4, {4, 0, 1, 2, 3, 4, 1, 2, 3, 4, 3, 0, 1, 2});
  }
  out.text("\nCELL_TYPES 3\n").ints(4, {10, 10, 5}).text("\nCELL_DATA 3\n");
  out.text(with_offsets ? "FIELD data 1\nmarker 1 3 int\n"
                        : "SCALARS marker int\nLOOKUP_TABLE default\n");
  return out.ints(4, {0, 0, 1}).text("\n").bytes;
}

/// By file name.
inline std::map<std::string, std::string> sample_files() {
  std::map<std::string, std::string> files{
      {"a.su2", sample_su2}, {"a.mesh", sample_medit}, {"a.ugrid", sample_ugrid({}, 8, 4, false)}};
#ifdef EDGEMETRICS_HAVE_VTK
  files["a.vtu"] = sample_vtu;
#endif
  files["a.vtk"] = sample_vtk({}, false);
  files["offsets.vtk"] = sample_vtk({}, true);
  files["binary.vtk"] = sample_vtk({true, true}, false);
  files["binary-offsets.vtk"] = sample_vtk({true, true}, true);
  for (const char* version : {"2.2", "4", "4.1"})
    files[fmt::format("text{}.msh", version)] = sample_gmsh(version, {});
  for (const bool big : {false, true}) {
    const char* const order = big ? "" : "l";
    const Encoder style{true, big};
    for (const char* version : {"2.2", "4", "4.1"})
      files[fmt::format("{}b{}.msh", order, version)] = sample_gmsh(version, style);
    files[fmt::format("{}b-size4.msh", order)] = sample_gmsh("4.1", style, 4);
    for (int version = 1; version <= 4; ++version)
      files[fmt::format("{}b{}.meshb", order, version)] = sample_meshb(version, big);
    for (const int real : {4, 8}) {
      files[fmt::format("a.{}b{}.ugrid", order, real)] = sample_ugrid(style, real, 4, false);
      files[fmt::format("a.{}r{}.ugrid", order, real)] = sample_ugrid(style, real, 4, true);
    }
    files[fmt::format("a.{}b8l.ugrid", order)] = files[fmt::format("a.{}b8.ugrid64", order)] =
        sample_ugrid(style, 8, 8, false);
  }
  return files;
}

}  // namespace edgemetrics::test
