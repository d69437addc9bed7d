// Medit / Gamma: .mesh is a stream of words, .meshb a chain of blocks. Both are 1-based, and every
// row ends in a reference, which is a face's tag.
#include "mesh_io/codecs.hpp"
#include "mesh_io/mesh_builder.hpp"

namespace edgemetrics {
namespace {

struct MeditKeyword {
  int code;
  const char* word;
  std::optional<Shape> shape{};  // none for what must be refused
};

constexpr int medit_dimension = 3, medit_vertices = 4, medit_end = 54;

constexpr std::array<MeditKeyword, 32> medit_elements{{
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
}};

class MeditReader {
 public:
  MeditReader(const std::string& name, std::string_view bytes) : in_(name, bytes), builder_(in_) {}

  MeshFile read_text() {
    Scanner ahead = in_;
    while (lower_case(ahead.word()) != "dimension") {
      if (ahead.at_end())
        ahead.fail("Dimension is missing: the file is truncated or is not a Medit mesh");
    }
    set_dimension(ahead, ahead.integer("the dimension"));
    while (!in_.at_end()) {
      const std::string word = lower_case(in_.word());
      if (word == "end") break;
      const MeditKeyword* keyword =
          find([&](const MeditKeyword& known) { return word == known.word; });
      if (word == "vertices") {
        read_vertices();
      } else if (keyword != nullptr) {
        read_elements(*keyword);
      }
      const bool rows_were_read = word == "vertices" || (keyword != nullptr && keyword->shape);
      if (rows_were_read && in_.at_number())
        in_.fail("the section has more numbers than its count allows");
    }
    return builder_.finish();
  }

  MeshFile read_binary() {
    const std::size_t offset_bytes = read_binary_header();
    bool has_dimension = false;
    while (in_.remaining() > 0) {
      const std::int64_t code = in_.binary_integer(4, "a block's code");
      if (code == medit_end) break;
      const auto next = offset_bytes == 4
                            ? std::uint64_t(in_.binary<std::uint32_t>("a block's offset"))
                            : in_.binary<std::uint64_t>("a block's offset");
      if (code == medit_dimension) {
        if (std::exchange(has_dimension, true)) in_.fail("Dimension comes twice");
        set_dimension(in_, in_.binary_integer(4, "the dimension"));
      } else if (code == medit_vertices) {
        if (!has_dimension) in_.fail("Vertices comes before Dimension");
        read_vertices();
      } else if (const MeditKeyword* keyword =
                     find([&](const MeditKeyword& known) { return code == known.code; })) {
        read_elements(*keyword);
      }
      if (next == 0) break;
      if (next < in_.offset())
        in_.fail(fmt::format("the next block's offset, {}, points backwards", next));
      in_.seek(next);
      if (in_.remaining() == 0)
        in_.fail("the file is truncated: it ends where a block should start");
    }
    return builder_.finish();
  }

 private:
  template <class Matches>
  static const MeditKeyword* find(const Matches& matches) {
    const auto found = std::find_if(medit_elements.begin(), medit_elements.end(), matches);
    return found == medit_elements.end() ? nullptr : &*found;
  }

  /// Returns the width of offsets.
  std::size_t read_binary_header() {
    binary_ = true;
    in_.begin_binary(false);
    const std::int64_t one = in_.binary_integer(4, "the byte-order mark");
    if (one != 1 && one != 1 << 24)
      in_.fail_at(0, "this is not a binary Medit mesh: it does not start with 1");
    in_.begin_binary(one != 1);
    const std::int64_t version = in_.binary_integer(4, "the version");
    if (version < 1 || version > 4)
      in_.fail_at(4, fmt::format("version {} is not supported, only 1 to 4", version));
    real_bytes_ = version == 1 ? 4 : 8;
    integer_bytes_ = version == 4 ? 8 : 4;
    return version >= 3 ? 8 : 4;
  }

  void set_dimension(const Scanner& where, std::int64_t dimension) {
    if (dimension != 2 && dimension != 3)
      where.fail(fmt::format("Dimension must be 2 or 3, not {}", dimension));
    builder_.coordinates = int(dimension);
  }

  std::int64_t integer(const char* what) {
    return binary_ ? in_.binary_integer(integer_bytes_, what) : in_.integer(what);
  }

  void read_vertices() {
    if (!builder_.points.empty()) in_.fail("Vertices comes twice");
    const auto width = std::size_t(builder_.coordinates);
    builder_.points.resize(width * in_.checked_count(integer("a count"),
                                                     width * real_bytes_ + integer_bytes_,
                                                     "vertices"));
    for (std::size_t i = 0; i < builder_.points.size(); ++i) {
      builder_.points[i] =
          binary_ ? in_.binary_real(real_bytes_, "a coordinate") : in_.real("a coordinate");
      if (i % width == width - 1) integer("a vertex's reference");
    }
  }

  void read_elements(const MeditKeyword& keyword) {
    const std::size_t corners = keyword.shape ? corners_of(*keyword.shape) : 0;
    const std::size_t count =
        in_.checked_count(integer("a count"), (corners + 1) * integer_bytes_, keyword.word);
    if (!keyword.shape) {
      const std::string_view word = keyword.word;
      const bool curved = word.back() <= '9';
      return builder_.count_unsupported(
          curved ? fmt::format("high-order {}", word.substr(0, word.size() - 2)) : keyword.word,
          count);
    }
    builder_.reserve(*keyword.shape, count);
    ElementNodes nodes{};
    for (std::size_t element = 0; element < count; ++element) {
      for (std::size_t i = 0; i < corners; ++i) nodes[i] = integer("a node number");
      builder_.add_element(*keyword.shape, nodes, integer("an element's reference"));
    }
  }

  Scanner in_;
  MeshBuilder builder_;
  bool binary_ = false;
  // In text, the least that a number and its separator take.
  std::size_t real_bytes_ = 2;
  std::size_t integer_bytes_ = 2;
};

}  // namespace

MeshFile parse_medit_text(const std::string& name, std::string_view bytes) {
  return MeditReader(name, bytes).read_text();
}

MeshFile parse_medit_binary(const std::string& name, std::string_view bytes) {
  return MeditReader(name, bytes).read_binary();
}

}  // namespace edgemetrics
