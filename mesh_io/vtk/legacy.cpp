// VTK's legacy format: lines of keywords, each followed by an array as text or as big-endian
// binary.
#include <iterator>
#include <sstream>

#include "mesh_io/codecs.hpp"
#include "mesh_io/pattern.hpp"
#include "mesh_io/vtk/dataset.hpp"

namespace edgemetrics {
namespace {

/// Names have their blanks written as %20.
std::string unescaped(std::string_view name) {
  std::string plain;
  for (std::size_t i = 0; i < name.size(); ++i) {
    unsigned code = 0;
    const char* const digits = name.data() + i + 1;
    const bool escaped = name[i] == '%' && i + 2 < name.size() &&
                         std::from_chars(digits, digits + 2, code, 16).ptr == digits + 2;
    plain.push_back(escaped ? char(code) : name[i]);
    if (escaped) i += 2;
  }
  return plain;
}

class LegacyVtkReader {
 public:
  LegacyVtkReader(const std::string& name, std::string_view bytes) : in_(name, bytes) {}

  MeshFile read() {
    if (!lower_case(in_.line()).starts_with("# vtk datafile"))
      in_.fail_at(1, "this is not a legacy VTK file");
    const std::string_view title = in_.line();
    if (!next_header() || (keyword_ != "ascii" && keyword_ != "binary"))
      in_.fail("expected ASCII or BINARY");
    binary_ = keyword_ == "binary";
    if (binary_) in_.begin_binary(false);
    while (next_header()) read_section();
    if (!has_points_) in_.fail("POINTS is missing: the file is truncated");
    if (polygonal_) {
      piece_.types = {{'i', 8}, std::move(types_)};
    } else if (piece_.types.size() != ends_.size() || ends_.empty()) {
      in_.fail(fmt::format(
          "there are {} CELLS but {} CELL_TYPES: the file is truncated or a count is wrong",
          ends_.size(), piece_.types.size()));
    }
    piece_.connectivity = {{'i', 8}, std::move(connectivity_)};
    piece_.ends = {{'i', 8}, std::move(ends_)};
    VtkDataset dataset(in_);
    dataset.add(piece_);
    return dataset.finish(field_data_, title.find("Created by Gmsh") != std::string_view::npos
                                           ? VtkProducer::gmsh
                                           : VtkProducer::unknown);
  }

 private:
  enum class Owner { dataset, points, cells };

  void split_line() {
    std::istringstream line{std::string(in_.rest_of_line())};
    words_.assign(std::istream_iterator<std::string>(line), {});
    keyword_ = words_.empty() ? "" : lower_case(words_[0]);
  }

  /// Reads the next line that is not blank. Binary data starts right after its ending. The format
  /// has no comments, but where a keyword is due they can do no harm.
  bool next_header() {
    if (in_.at_end()) return false;
    split_line();
    if (words_.empty()) in_.fail("expected a keyword");
    return true;
  }

  /// Does the same for an array of a FIELD, whose name may start like a comment.
  void next_array_header() {
    const auto is_count = [](const std::string& text) {
      return text.find_first_not_of("0123456789") == std::string::npos;
    };
    for (split_line(); words_.empty() || ((keyword_[0] == '#' || keyword_[0] == '%') &&
                                          (words_.size() != 4 || !is_count(words_[1] + words_[2])));
         split_line()) {
      if (in_.remaining() == 0) in_.fail("the file is truncated: it ends inside a FIELD");
      in_.line();
    }
  }

  std::string word(std::size_t i) const {
    if (i >= words_.size())
      in_.fail(fmt::format("the line of {} ends early", quoted_for_message(words_[0])));
    return words_[i];
  }
  std::size_t count(std::size_t i) const {
    const std::int64_t value = in_.integer_from(word(i), "a count");
    if (value < 0 || value > std::int64_t{1} << 40)
      in_.fail(fmt::format("the count {} is out of range", value));
    return std::size_t(value);
  }

  NumberType type_named(const std::string& name) const {
    static const Pattern sized("^vtktype(u?)(int|float)(8|16|32|64)$");
    static const std::map<std::string, std::size_t, std::less<>> sizes{
        {"char", 1},      {"signed_char", 1}, {"short", 2},    {"int", 4},
        {"vtkidtype", 4}, {"long", 8},        {"long_long", 8}};
    const bool swapped = std::endian::native == std::endian::little;
    if (name == "float" || name == "double") return {'f', name == "float" ? 4U : 8U, swapped};
    if (const auto parts = sized.search(name.substr(0, 20));
        !parts.empty() && (parts[2] == "int" || std::stoul(parts[3]) >= 32))
      return {parts[2] == "float" ? 'f'
              : parts[1] == "u"   ? 'u'
                                  : 'i',
              std::stoul(parts[3]) / 8, swapped};
    const bool is_unsigned = name.starts_with("unsigned_");
    const auto size = sizes.find(std::string_view(name).substr(is_unsigned ? 9 : 0));
    if (size == sizes.end()) in_.fail("the type " + quoted_for_message(name) + " is not supported");
    return {is_unsigned ? 'u' : 'i', size->second, swapped};
  }

  void skip_strings(std::size_t values, bool as_lines) {
    for (in_.line(); values > 0; --values) {
      if (as_lines) {
        if (in_.remaining() == 0) in_.require_on_line("a string");
        in_.line();
        continue;
      }
      // The two highest bits of a length say whether it takes 8, 4, 2 or 1 bytes.
      const auto first = in_.binary<std::uint8_t>("a string");
      std::uint64_t length = first & 0x3fU;
      for (int left = (8 >> (first >> 6)) - 1; left > 0; --left)
        length = length << 8 | in_.binary<std::uint8_t>("a string");
      in_.bytes(length, "a string");
    }
  }

  /// VTK 9.1 writes a bit per tuple, whatever their width. A line ending and a word follow.
  std::size_t bytes_of_bits(std::size_t tuples, std::size_t values) const {
    const std::size_t few = (tuples + 7) / 8, all = (values + 7) / 8;
    const std::string_view rest = Scanner(in_).bytes(in_.remaining(), "");
    const auto is_text = [](char c) { return c == '\n' || (c >= ' ' && c <= '~'); };
    return few < std::min(all, rest.size()) && rest[few] == '\n' &&
                   std::ranges::all_of(rest.substr(few, 8), is_text)
               ? few
               : all;
  }

  /// Passes over the array that follows the present line.
  VtkArray next_array(std::size_t tuples, std::size_t components, const std::string& type_name) {
    const std::string lower = lower_case(type_name);
    if (double(tuples) * double(components) > 8.0 * double(in_.remaining()))
      in_.fail(
          fmt::format("{} values cannot fit in the remaining {} bytes: the file is truncated or "
                      "the count is wrong",
                      double(tuples) * double(components), in_.remaining()));
    const std::size_t values = tuples * components;
    if (lower == "string" || lower == "utf8_string" || lower == "variant") {
      skip_strings(values, !binary_ || lower == "variant");
      return {"", false, components, {}};
    }
    const bool bits = lower == "bit";
    const NumberType type = type_named(bits ? "unsigned_char" : lower);
    VtkArray array{"", type.kind != 'f' && !bits, components, {}};
    if (binary_) {
      if (values > 0) in_.enter_binary_block();
      const Numbers numbers(type,
                            in_.bytes(bits ? bytes_of_bits(tuples, values) : values * type.bytes,
                                      "the end of an array"));
      array.load = [numbers, bits, values](std::size_t /*most_values*/) {
        return bits ? unpack_bits(numbers, values) : numbers;
      };
    } else {
      array.load = [start = in_, whole = type.kind != 'f', values](std::size_t /*most_values*/) {
        Scanner from = start;
        return read_text_numbers(from, whole, values);
      };
      for (std::size_t i = 0; i < values; ++i) {
        if (in_.word().empty()) in_.fail("the file is truncated: it ends inside an array");
      }
    }
    return array;
  }

  /// VTK stores scalars of the type unsigned char as colours, and as text divides them by 255.
  VtkArray next_colors(std::size_t tuples, std::size_t components) {
    VtkArray array = next_array(tuples, components, binary_ ? "unsigned_char" : "float");
    if (binary_) return array;
    array.countable = true;
    array.load = [fractions = array.load](std::size_t most_values) {
      const Numbers values = fractions(most_values);
      Array<double> bytes(values.size());
      for (std::size_t i = 0; i < bytes.size(); ++i) bytes[i] = std::round(255 * values.real(i));
      return Numbers({'f', 8}, std::move(bytes));
    };
    return array;
  }

  Numbers next_numbers(std::size_t values, const std::string& type_name) {
    const VtkArray array = next_array(values, 1, type_name);
    if (!array.load) in_.fail("expected numbers, not " + quoted_for_message(type_name));
    return array.load(values);
  }

  bool next_is(std::string_view keyword) const {
    Scanner ahead = in_;
    return lower_case(ahead.word()) == keyword;
  }

  /// Names of components, a line each, and information keys, up to a blank line.
  void skip_metadata(std::size_t components) {
    in_.line();
    for (std::string line; !(line = lower_case(in_.line())).empty();) {
      for (std::size_t left = line == "component_names" ? components : 0;
           left > 0 && in_.remaining() > 0; --left)
        in_.line();
    }
  }

  void skip_any_metadata(std::size_t components) {
    Scanner ahead = in_;
    while (ahead.remaining() > 0 && Scanner(ahead).rest_of_line().empty()) ahead.line();
    if (lower_case(ahead.rest_of_line()) != "metadata") return;
    in_ = ahead;
    skip_metadata(components);
  }

  Numbers next_list(const char* keyword, std::size_t values) {
    if (!next_header() || keyword_ != keyword)
      in_.fail(fmt::format("expected the cells' {}", keyword));
    Numbers numbers = next_numbers(values, word(1));
    skip_any_metadata(1);
    return numbers;
  }

  /// Version 5 has offsets and connectivity; before it, each cell's count stands before its nodes.
  void read_cells(std::int64_t type) {
    const std::size_t first = count(1), second = count(2);
    if (next_is("offsets")) {
      const Numbers offsets = next_list("offsets", first),
                    nodes = next_list("connectivity", second);
      if (first > 0 &&
          (offsets.integer(0) != 0 || offsets.integer(first - 1) != std::int64_t(second)))
        in_.fail("the offsets do not span the connectivity");
      for (std::size_t i = 1; i < first; ++i)
        ends_.push_back(std::ssize(connectivity_) + offsets.integer(i));
      for (std::size_t i = 0; i < second; ++i) connectivity_.push_back(nodes.integer(i));
    } else {
      const Numbers rows = next_numbers(second, "int");
      std::size_t at = 0;
      for (std::size_t cell = 0; cell < first; ++cell) {
        if (at == second || std::uint64_t(rows.integer(at)) >= second - at)
          in_.fail(fmt::format("the list ends inside cell {}", cell));
        for (std::int64_t left = rows.integer(at++); left > 0; --left)
          connectivity_.push_back(rows.integer(at++));
        ends_.push_back(std::ssize(connectivity_));
      }
      if (at != second) in_.fail(fmt::format("the list has more rows than its count of {}", first));
    }
    if (polygonal_) types_.resize(ends_.size(), type);
  }

  void keep(const std::string& name, VtkArray array) {
    skip_any_metadata(array.components);
    array.name = unescaped(name);
    std::vector<VtkArray>& list = owner_ == Owner::cells    ? piece_.cell_data
                                  : owner_ == Owner::points ? piece_.point_data
                                                            : field_data_;
    list.push_back(std::move(array));
  }

  /// An attribute that says it is something else holds tags only under a tag's name.
  void keep_declared(std::size_t components, const std::string& type) {
    VtkArray array = next_array(tuples_, components, type);
    array.countable = false;
    array.declared_as_global_ids = keyword_ == "global_ids";
    keep(word(1), std::move(array));
  }

  void read_attribute() {
    static const std::map<std::string, std::size_t, std::less<>> widths{
        {"vectors", 3},    {"normals", 3},      {"tensors", 9},   {"tensors6", 6},
        {"global_ids", 1}, {"pedigree_ids", 1}, {"edge_flags", 1}};
    if (keyword_ == "field") {
      for (std::size_t left = count(2); left > 0; --left) {
        next_array_header();
        if (keyword_ != "null_array" || words_.size() > 1)
          keep(word(0), next_array(count(2), count(1), word(3)));
      }
    } else if (keyword_ == "scalars") {
      const std::string name = word(1), type = word(2);
      const std::size_t components = words_.size() > 3 ? count(3) : 1;
      if (next_is("lookup_table")) next_header();
      keep(name, next_array(tuples_, components, type));
    } else if (keyword_ == "color_scalars") {
      keep(word(1), next_colors(tuples_, count(2)));
    } else if (keyword_ == "lookup_table") {
      next_colors(count(2), 4);
    } else if (keyword_ == "texture_coordinates") {
      keep_declared(count(2), word(3));
    } else if (const auto width = widths.find(keyword_); width != widths.end()) {
      keep_declared(width->second, word(2));
    } else if (keyword_ == "metadata") {
      skip_metadata(1);
    } else {
      in_.fail("expected a keyword but found " + quoted_for_message(words_[0]) +
               ": is a count wrong?");
    }
  }

  void read_section() {
    static const std::map<std::string, std::int64_t, std::less<>> polygonal_types{
        {"vertices", 2}, {"lines", 4}, {"polygons", 7}, {"triangle_strips", 6}};
    if (keyword_ == "dataset") {
      polygonal_ = lower_case(word(1)) == "polydata";
      if (!polygonal_ && lower_case(word(1)) != "unstructured_grid")
        in_.fail("this is a VTK " + quoted_for_message(word(1)) +
                 "; save it as an UNSTRUCTURED_GRID");
    } else if (keyword_ == "points") {
      if (std::exchange(has_points_, true)) in_.fail("POINTS comes twice");
      piece_.points = next_numbers(3 * count(1), word(2));
      // As text, VTK writes 6 digits of a float and 11 of a double.
      const std::size_t bytes = lower_case(word(2)) == "float" ? 4 : 8;
      piece_.precision = binary_ ? precision_of(bytes) : bytes == 4 ? 5e-6 : 5e-11;
      skip_any_metadata(3);
    } else if (polygonal_ ? polygonal_types.contains(keyword_) : keyword_ == "cells") {
      read_cells(polygonal_ ? polygonal_types.at(keyword_) : 0);
    } else if (keyword_ == "cell_types") {
      piece_.types = next_numbers(count(1), "int");
    } else if (keyword_ == "cell_data" || keyword_ == "point_data") {
      owner_ = keyword_ == "cell_data" ? Owner::cells : Owner::points;
      tuples_ = count(1);
    } else {
      read_attribute();
    }
  }

  Scanner in_;
  bool binary_ = false;
  bool polygonal_ = false;
  bool has_points_ = false;
  std::vector<std::string> words_;  // of the present line
  std::string keyword_;
  Owner owner_ = Owner::dataset;
  std::size_t tuples_ = 0;  // of each attribute
  Array<std::int64_t> connectivity_, ends_, types_;
  VtkPiece piece_;
  std::vector<VtkArray> field_data_;
};

}  // namespace

MeshFile parse_legacy_vtk(const std::string& name, std::string_view bytes) {
  return LegacyVtkReader(name, bytes).read();
}

}  // namespace edgemetrics
