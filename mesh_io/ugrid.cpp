// UGRID (AFLR3, FUN3D): seven counts and then bare arrays, 1-based. The suffix gives the encoding.
#include <fmt/ranges.h>

#include <cmath>

#include "mesh_io/codecs.hpp"
#include "mesh_io/fortran_list.hpp"
#include "mesh_io/mesh_builder.hpp"
#include "mesh_io/pattern.hpp"

namespace edgemetrics {
namespace {

struct UgridEncoding {
  bool binary = false;
  bool swapped = false;
  bool records = false;        // Fortran's, each wrapped in its length
  std::size_t real_bytes = 2;  // in text, the least a number and its separator take
  std::size_t integer_bytes = 2;
  std::size_t stem_length = 0;
};

UgridEncoding ugrid_encoding(const std::string& name) {
  static const Pattern suffix(R"((\.(l?)([br])([48])(l?))?\.ugrid(64)?(\.gz)?$)");
  const std::vector<std::string> parts = suffix.search(lower_case(name));
  UgridEncoding encoding{.stem_length = name.size() - parts.at(0).size()};
  if (parts[1].empty()) return encoding;
  encoding.binary = true;
  encoding.swapped = (parts[2] == "l") != (std::endian::native == std::endian::little);
  encoding.records = parts[3] == "r";
  encoding.real_bytes = parts[4] == "8" ? 8 : 4;
  encoding.integer_bytes = parts[5] == "l" || !parts[6].empty() ? 8 : 4;
  return encoding;
}

/// The file as one stream of numbers, however it is cut into records.
class UgridValues {
 public:
  UgridValues(Scanner& in, const UgridEncoding& encoding, std::string_view bytes)
      : in_(in), encoding_(encoding) {
    if (!encoding.binary && FortranList::is_needed_for(bytes)) list_.emplace(in);
    if (!encoding.binary) return;
    in.begin_binary(encoding.swapped);
    in.seek(0);
  }

  std::int64_t integer(const char* what) {
    if (!encoding_.binary) return list_ ? list_->integer(what) : in_.integer(what);
    return encoding_.integer_bytes == 4 ? next<std::int32_t>(what) : next<std::int64_t>(what);
  }

  double coordinate() {
    const char* const what = "a coordinate";
    if (!encoding_.binary) return list_ ? list_->real(what) : in_.real(what);
    return in_.finite(encoding_.real_bytes == 4 ? next<float>(what) : next<double>(what), what);
  }

  bool at_end() {
    if (!encoding_.binary) return list_ ? list_->at_end() : in_.at_end();
    return in_.remaining() <= (encoding_.records ? 4 : 0);
  }

  /// A repeat count lets ids, and equal coordinates, take next to no space.
  bool may_repeat() const { return list_.has_value(); }

  /// How many integers the rest of the file has space for. Fortran's records delimit themselves.
  double unread() {
    if (encoding_.binary)
      return encoding_.records ? 0 : double(in_.remaining()) / double(encoding_.integer_bytes);
    if (list_) return list_->skip_rest();
    double words = 0;
    for (; !in_.at_end(); ++words) in_.word();
    return words;
  }

  /// The last record must be whole even if its tail is not needed.
  void finish() {
    if (!encoding_.records) return;
    in_.bytes(left_in_record_, "the end of the record");
    close_record();
  }

 private:
  template <class T>
  T next(const char* what) {
    if (!encoding_.records) return in_.binary<T>(what);
    // Compilers split records beyond 2 GB at any byte.
    std::array<char, sizeof(T)> raw{};
    for (std::size_t have = 0; have < raw.size();) {
      if (left_in_record_ == 0) open_record();
      const std::string_view piece = in_.bytes(std::min(raw.size() - have, left_in_record_), what);
      have += piece.copy(raw.data() + have, piece.size());
      left_in_record_ -= piece.size();
    }
    if (encoding_.swapped) std::reverse(raw.begin(), raw.end());
    return std::bit_cast<T>(raw);
  }

  std::size_t length_word() {
    return std::size_t(std::abs(in_.binary_integer(4, "a record length")));
  }

  void close_record() {
    if (length_word() != record_length_)
      in_.fail("a Fortran record's two lengths differ: is the suffix right?");
  }

  void open_record() {
    const bool first = in_.offset() == 0;
    if (!first) close_record();
    left_in_record_ = record_length_ = length_word();
    if (lengths_are_wrong_ && in_.remaining() > 4) left_in_record_ = in_.remaining() - 4;
    const std::size_t header_bytes = 7 * encoding_.integer_bytes;
    if (!first || record_length_ == header_bytes) return;
    // meshio frames the header and the mesh as it should, but with wrong lengths.
    Scanner ahead = in_;
    ahead.bytes(header_bytes, "the header");
    lengths_are_wrong_ = ahead.binary_integer(4, "a record length") == std::int64_t(record_length_);
    if (lengths_are_wrong_) left_in_record_ = header_bytes;
  }

  Scanner& in_;
  UgridEncoding encoding_;
  std::optional<FortranList> list_;
  std::size_t record_length_ = 0;
  std::size_t left_in_record_ = 0;
  bool lengths_are_wrong_ = false;
};

/// After the cells may come a count and an id per cell, which become the cells' tags.
void read_volume_ids(UgridValues values, MeshBuilder& builder) {
  std::vector<std::int64_t> ids;
  std::size_t cells = 0;
  for (const Shape shape : ugrid_cells) cells += builder.count_of(shape);
  try {
    while (ids.size() <= cells && !values.at_end()) ids.push_back(values.integer("a volume id"));
  } catch (const InvalidMesh&) {
    return;  // note_odd_tail speaks of a tail that is no such record
  }
  if (ids.size() <= cells) return;
  const std::int64_t* id = &ids[1];
  for (const Shape shape : ugrid_cells) {
    for (std::size_t row = 0; row < builder.count_of(shape); ++row)
      builder.set_tag(shape, row, *id++);
  }
}

/// After the cells may come a count, an id per cell, two flags per face, and then reals. Anything
/// else suggests that a count in the header is too small.
void note_odd_tail(UgridValues& values, const std::array<std::int64_t, 7>& counts,
                   MeshBuilder& builder) {
  const auto faces = double(counts[1] + counts[2]),
             cells = double(counts[3] + counts[4] + counts[5] + counts[6]);
  const std::uint64_t place = builder.here();
  const double tail = values.unread();
  if (tail <= 1 || tail == 1 + cells || tail == 1 + cells + faces || tail >= 1 + cells + 2 * faces)
    return;
  builder.note_at(
      place,
      fmt::format("left out: {} numbers after the cells, which fit none of the optional records; "
                  "are the counts in the header right?",
                  tail));
}

}  // namespace

MeshFile parse_ugrid(const std::string& name, std::string_view bytes) {
  const UgridEncoding encoding = ugrid_encoding(name);
  Scanner in(name, bytes);
  UgridValues values(in, encoding, bytes);
  MeshBuilder builder(in);
  builder.node_order = NodeOrder::ugrid;
  if (encoding.binary) builder.precision = precision_of(encoding.real_bytes);

  std::array<std::int64_t, 7> counts{};
  for (std::int64_t& count : counts) count = values.integer("a count in the header");
  constexpr std::array<double, 7> integers_each{0, 4, 5, 4, 5, 6, 8};
  double needed = 3.0 * double(counts[0]) * double(encoding.real_bytes);
  for (std::size_t i = 0; i < counts.size(); ++i)
    needed += integers_each[i] * double(counts[i]) * double(encoding.integer_bytes);
  if (*std::min_element(counts.begin(), counts.end()) < 0 ||
      needed > double(in.remaining()) * (values.may_repeat() ? 8 : 1)) {
    in.fail(fmt::format(
        "the counts {} cannot fit in the remaining {} bytes: the file is truncated, or its suffix "
        "names the wrong encoding",
        fmt::join(counts, " "), in.remaining()));
  }

  builder.points.resize(3 * std::size_t(counts[0]));
  for (double& coordinate : builder.points) coordinate = values.coordinate();
  const auto read_elements = [&](Shape shape, std::int64_t count, bool tagged) {
    builder.reserve(shape, std::size_t(count));
    ElementNodes nodes{};
    for (; count > 0; --count) {
      for (std::size_t i = 0; i < corners_of(shape); ++i)
        nodes[i] = values.integer("a node number");
      builder.add_element(shape, nodes, tagged ? values.integer("a boundary id") : 0);
    }
  };
  const std::int64_t* count = &counts[1];
  for (const Shape shape : ugrid_faces) read_elements(shape, *count++, false);
  for (const Shape shape : ugrid_faces) {
    for (std::size_t face = 0; face < builder.count_of(shape); ++face)
      builder.set_tag(shape, face, values.integer("a surface id"));
  }
  for (const Shape shape : ugrid_cells) read_elements(shape, *count++, false);

  // Only in 2D does a trailing record matter: it lists the boundary edges.
  const bool planar = counts[3] + counts[4] + counts[5] + counts[6] == 0;
  if (planar && counts[1] + counts[2] > 0 && !values.at_end()) {
    builder.require_flat();
    const std::int64_t edges = values.integer("the number of boundary edges");
    read_elements(
        Shape::line,
        std::int64_t(in.checked_count(edges, 3 * encoding.integer_bytes, "boundary edges")), true);
  }
  if (!planar) {
    const Scanner after_cells = in;
    read_volume_ids(values, builder);
    in = after_cells;
    note_odd_tail(values, counts, builder);
  }
  values.finish();
  builder.describe_further_tags();
  return builder.finish();
}

std::string mapbc_path_for(const std::string& ugrid_path) {
  return ugrid_path.substr(0, ugrid_encoding(ugrid_path).stem_length) + ".mapbc";
}

std::map<std::int64_t, std::string> parse_mapbc(const std::string& name, std::string_view bytes) {
  Scanner in(name, bytes);
  std::map<std::int64_t, std::string> names;
  std::size_t left = in.checked_count(in.integer("the number of boundaries"), 4, "boundaries");
  for (in.rest_of_line(); left > 0; --left) {
    const std::int64_t tag = in.integer("a surface id");
    in.require_on_line("a condition code");
    in.integer("a condition code");
    if (const std::string_view family = in.rest_of_line(); !family.empty()) names[tag] = family;
  }
  return names;
}

}  // namespace edgemetrics
