// The sections of a Medit file, by libMeshb's codes and, in lower case, its words.
#pragma once

#include "mesh_io/mesh_builder.hpp"
#include "mesh_io/pattern.hpp"

namespace edgemetrics {

struct MeditKeyword {
  int code;
  const char* word;
  std::optional<Shape> shape{};  // none for what must be refused
  const char* plural = nullptr;  // where the word does not tell
};

inline constexpr int medit_dimension = 3, medit_vertices = 4, medit_end = 54;

inline constexpr std::array<MeditKeyword, 38> medit_elements{{
    {5, "edges", Shape::line},
    {6, "triangles", Shape::triangle},
    {8, "tetrahedra", Shape::tetrahedron},
    {8, "tetrahedrons", Shape::tetrahedron},
    {7, "quadrilaterals", Shape::quad},
    {9, "prisms", Shape::prism},
    {9, "pentahedra", Shape::prism},
    {10, "hexahedra", Shape::hexahedron},
    {49, "pyramids", Shape::pyramid},
    {46, "polyhedra"},
    {47, "polygons"},
    {24, "trianglesp2"},
    {25, "edgesp2"},
    {27, "quadrilateralsq2"},
    {30, "tetrahedrap2"},
    {33, "hexahedraq2"},
    {86, "prismsp2"},
    {87, "pyramidsp2"},
    {88, "quadrilateralsq3"},
    {89, "quadrilateralsq4"},
    {90, "trianglesp3"},
    {91, "trianglesp4"},
    {92, "edgesp3"},
    {93, "edgesp4"},
    {96, "tetrahedrap3"},
    {97, "tetrahedrap4"},
    {98, "hexahedraq3"},
    {99, "hexahedraq4"},
    {100, "pyramidsp3"},
    {101, "pyramidsp4"},
    {102, "prismsp3"},
    {103, "prismsp4"},
    {200, "prisms9", {}, "high-order prisms"},
    {201, "hexahedra12", {}, "high-order hexahedra"},
    {202, "quadrilaterals6", {}, "high-order quadrilaterals"},
    {203, "boundarypolygonheaders", {}, "polygons"},
    {205, "innerpolygonheaders", {}, "polygons"},
    {207, "polyhedraheaders", {}, "polyhedra"},
}};

/// The last code that libMeshb 7 defines. Up to there, all that hold cells are listed above.
inline constexpr int medit_last_known = 217;

/// Sections that add nodes to the cells' own, and so make them high-order.
inline bool adds_medit_nodes(std::int64_t code, const std::string& word) {
  return (code >= 34 && code <= 39) || word.starts_with("extraverticesat");
}

/// Sections that describe geometry, solutions or flags, and hold no cells.
inline bool is_medit_annotation(const std::string& word) {
  static const Pattern known(
      "^((meshversion|dimension|corners|ridges|required|tangent|normal|angleof|subdomain|fault_|"
      "bounding|"
      "private|iterations|time|comments|periodic|bezier|byteflow|floatingpoint|boundarylayers|"
      "referencestrings|domains|identifier|geometry|parallel|equivalent|cracked|physicsreference|"
      "coarsehexahedra|[id]refgroups|(ho|[id])?solat|hvertices|metricvertices|meshsupport|"
      "includefile).*|"
      ".*(ongeometr|onsupport).*|.*(ordering|gid|referenceelement|polygonvertices|polyhedrafaces))"
      "$");
  return word.size() < 100 && known.is_in(word);
}

}  // namespace edgemetrics
