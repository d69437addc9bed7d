// VTK's XML format for unstructured grids. pugixml expands no entities but XML's own five, and
// opens no other file.
#include <fmt/ranges.h>

#include <pugixml.hpp>
#include <set>

#include "mesh_io/codecs.hpp"
#include "mesh_io/vtk/binary_blocks.hpp"
#include "mesh_io/vtk/dataset.hpp"

namespace edgemetrics {
namespace {

class VtuReader {
 public:
  VtuReader(const std::string& name, std::string_view bytes)
      : in_(name, ""), limit_(bytes.size()), written_by_us_(bytes.starts_with(our_vtu_start)) {
    in_.begin_binary(false);
    parse_xml(bytes);
    const pugi::xml_node root = document_.child("VTKFile");
    grid_ = root.child("UnstructuredGrid");
    if (!grid_) fail(root, "this is not a VTK file with an UnstructuredGrid");
    swapped_ = (choice(root, "byte_order", {"LittleEndian", "BigEndian"}) == 1) !=
               (std::endian::native == std::endian::big);
    encoding_.header = {'u', choice(root, "header_type", {"UInt32", "UInt64"}) == 0 ? 4U : 8U,
                        swapped_};
    encoding_.compressor = Compressor(
        choice(root, "compressor",
               {"", "vtkZLibDataCompressor", "vtkLZ4DataCompressor", "vtkLZMADataCompressor"}));
    appended_base64_ = choice(root.child("AppendedData"), "encoding", {"base64", "raw"}) == 0;
    if (const auto second = grid_.next_sibling("UnstructuredGrid"))
      fail(second, "UnstructuredGrid comes twice");
  }

  MeshFile read() const {
    VtkDataset dataset(in_);
    for (const pugi::xml_node piece : grid_.children("Piece")) dataset.add(read_piece(piece));
    return dataset.finish(arrays_in(grid_.child("FieldData")),
                          written_by_us_ ? VtkProducer::edgemetrics : VtkProducer::unknown);
  }

 private:
  [[noreturn]] void fail(pugi::xml_node node, const std::string& cause) const {
    in_.fail_at(std::uint64_t(std::max<std::ptrdiff_t>(node.offset_debug(), 0)), cause);
  }

  /// Appended data need not be XML, so the parser gets only what comes before it.
  void parse_xml(std::string_view bytes) {
    const std::size_t tag = bytes.find("<AppendedData");
    const std::size_t tag_end = bytes.find('>', tag);
    const std::size_t mark =
        bytes.find_first_not_of(" \t\r\n", tag_end == bytes.npos ? tag_end : tag_end + 1);
    if (mark != bytes.npos && bytes[mark] == '_') {
      appended_ = bytes.substr(mark + 1);
      xml_ = std::string(bytes.substr(0, tag_end + 1)) + "</AppendedData></VTKFile>";
    } else {
      xml_ = bytes;
    }
    const auto parsed = document_.load_buffer_inplace(
        xml_.data(), xml_.size(), pugi::parse_escapes | pugi::parse_cdata, pugi::encoding_utf8);
    if (!parsed)
      in_.fail_at(std::uint64_t(parsed.offset),
                  fmt::format("the XML is truncated or damaged: {}", parsed.description()));
  }

  /// The position of an attribute's value among the choices; 0 if it is absent.
  std::size_t choice(pugi::xml_node node, const char* attribute,
                     std::initializer_list<std::string_view> choices) const {
    const std::string_view value = node.attribute(attribute).as_string(choices.begin()->data());
    const auto* const found = std::find(choices.begin(), choices.end(), value);
    if (found == choices.end())
      fail(node,
           fmt::format("{} is {}, which is not supported", attribute, quoted_for_message(value)));
    return std::size_t(found - choices.begin());
  }

  std::size_t count_in(pugi::xml_node node, const char* attribute,
                       const char* otherwise = "") const {
    Scanner words("", node.attribute(attribute).as_string(otherwise));
    const std::string_view text = words.word();
    std::size_t count = 0;
    const auto parsed = std::from_chars(text.data(), text.data() + text.size(), count);
    if (parsed.ec != std::errc{} || parsed.ptr != text.data() + text.size() ||
        count > std::size_t{1} << 60)
      fail(node, fmt::format("{} must be a count, but is {}", attribute, quoted_for_message(text)));
    return count;
  }

  static bool holds_bits(pugi::xml_node array) {
    return std::string_view(array.attribute("type").as_string()) == "Bit";
  }

  /// Returns nothing for strings.
  std::optional<NumberType> type_of(pugi::xml_node array) const {
    if (holds_bits(array)) return NumberType{'u', 1};
    const std::string_view name = array.attribute("type").as_string();
    for (const std::size_t bytes : {1, 2, 4, 8}) {
      for (const auto& [kind, stem] : {std::pair{'i', "Int"}, {'u', "UInt"}, {'f', "Float"}}) {
        if (name == fmt::format("{}{}", stem, 8 * bytes) && (kind != 'f' || bytes >= 4))
          return NumberType{kind, bytes, swapped_};
      }
    }
    return std::nullopt;
  }

  Numbers decode(pugi::xml_node array, const NumberType& type, std::size_t format,
                 std::size_t most_values) const {
    const auto from_blocks = [&](std::string_view data, bool base64) {
      const Numbers values(type,
                           decode_blocks(data, {encoding_.header, encoding_.compressor, base64},
                                         double(most_values) * double(type.bytes), limit_));
      return holds_bits(array) ? unpack_bits(values, most_values) : values;
    };
    if (format == 2) {
      const std::size_t offset = count_in(array, "offset");
      if (offset > appended_.size())
        throw InvalidMesh("starts past the end of the appended data: the file is truncated");
      return from_blocks(appended_.substr(offset), appended_base64_);
    }
    // Comments and information keys can stand between runs of text.
    std::vector<std::string_view> runs;
    for (const pugi::xml_node child : array.children()) {
      if (child.type() != pugi::node_element) runs.emplace_back(child.value());
    }
    const std::string joined = runs.size() == 1 ? "" : fmt::format("{}", fmt::join(runs, " "));
    const std::string_view text = runs.size() == 1 ? runs[0] : joined;
    if (format == 1) return text.empty() ? Numbers() : from_blocks(text, true);
    Scanner words("in its text", text);
    return read_text_numbers(words, type.kind != 'f', std::nullopt);
  }

  Numbers load(pugi::xml_node array, std::size_t most_values) const {
    const std::string title =
        "the array " + quoted_for_message(array.attribute("Name").as_string(array.parent().name()));
    const auto type = type_of(array);
    if (!type)
      fail(array,
           title + " has the type " + quoted_for_message(array.attribute("type").as_string()));
    const std::size_t format = choice(array, "format", {"ascii", "binary", "appended"});
    try {
      return decode(array, *type, format, most_values);
    } catch (const InvalidMesh& error) {
      fail(array, title + " " + error.what());
    }
  }

  std::vector<VtkArray> arrays_in(pugi::xml_node parent) const {
    std::vector<VtkArray> arrays;
    std::set<std::string_view> declared;  // as GlobalIds, for instance
    for (const pugi::xml_attribute role : parent.attributes()) {
      if (std::string_view(role.name()) != "Scalars") declared.insert(role.value());
    }
    for (const pugi::xml_node node : parent.children()) {
      VtkArray array{node.attribute("Name").as_string(),
                     false,
                     node.attribute("NumberOfComponents").as_ullong(1),
                     {}};
      if (const auto type = type_of(node)) {
        array.countable = type->kind != 'f' && !holds_bits(node) && !declared.contains(array.name);
        array.load = [this, node](std::size_t most_values) { return load(node, most_values); };
      }
      array.declared_as_global_ids =
          !array.name.empty() && array.name == parent.attribute("GlobalIds").as_string();
      arrays.push_back(std::move(array));
    }
    return arrays;
  }

  VtkPiece read_piece(pugi::xml_node node) const {
    const std::size_t points = count_in(node, "NumberOfPoints"),
                      cells = count_in(node, "NumberOfCells", "0");
    const auto required = [&](pugi::xml_node array, const char* name, bool needed,
                              std::size_t most_values) {
      if (!array && needed) fail(node, fmt::format("the piece lacks its {}", name));
      return array.empty() ? Numbers() : load(array, most_values);
    };
    const auto of_cells = [&](const char* name, std::size_t most_values) {
      return required(node.child("Cells").find_child_by_attribute("DataArray", "Name", name), name,
                      cells > 0, most_values);
    };
    const pugi::xml_node coordinates = node.child("Points").child("DataArray");
    VtkPiece piece;
    piece.points = required(coordinates, "points", points > 0, 3 * points);
    piece.ends = of_cells("offsets", cells + 1);
    const std::int64_t entries =
        piece.ends.size() > 0 ? piece.ends.integer(piece.ends.size() - 1) : 0;
    piece.connectivity = of_cells("connectivity", std::size_t(std::max<std::int64_t>(entries, 0)));
    piece.types = of_cells("types", cells);
    piece.cell_data = arrays_in(node.child("CellData"));
    piece.point_data = arrays_in(node.child("PointData"));
    if (const auto type = type_of(coordinates); type && type->kind == 'f')
      piece.precision = precision_of(type->bytes);
    if (piece.points.size() != 3 * points)
      fail(node,
           fmt::format("the piece declares {} points but holds {} coordinates, not three each",
                       points, piece.points.size()));
    if (piece.types.size() != cells)
      fail(node,
           fmt::format("the piece declares {} cells but holds {}", cells, piece.types.size()));
    return piece;
  }

  Scanner in_;
  mutable InflationLimit limit_;
  bool written_by_us_;
  std::string xml_;
  pugi::xml_document document_;
  pugi::xml_node grid_;
  std::string_view appended_;
  bool appended_base64_ = false;
  bool swapped_ = false;
  BlockEncoding encoding_{};
};

}  // namespace

MeshFile parse_vtu(const std::string& name, std::string_view bytes) {
  return VtuReader(name, bytes).read();
}

}  // namespace edgemetrics
