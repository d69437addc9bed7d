// Medit / Gamma: .mesh is a stream of words, .meshb a chain of blocks. Both are 1-based, and every
// row ends in a reference, which is a face's tag.
#include "mesh_io/codecs.hpp"
#include "mesh_io/medit_keywords.hpp"

namespace edgemetrics {
namespace {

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
      if (word == "end") {
        refuse_cells_after_end();
        break;
      }
      const MeditKeyword* keyword =
          find([&](const MeditKeyword& known) { return word == known.word; });
      if (word == "vertices") {
        read_vertices();
      } else if (keyword != nullptr) {
        read_elements(*keyword);
      } else if (word[0] >= 'a' && word[0] <= 'z' && in_.at_number()) {
        inspect_text_section(word);
      }
      const bool rows_were_read = word == "vertices" || (keyword != nullptr && keyword->shape);
      if (rows_were_read && in_.at_number())
        in_.fail("the section has more numbers than its count allows");
    }
    builder_.describe_further_tags();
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
      } else if (code > medit_last_known || adds_medit_nodes(code, "")) {
        inspect_binary_section(code, next == 0 ? in_.offset() + in_.remaining() : next);
      }
      if (next == 0) break;
      if (next < in_.offset())
        in_.fail(fmt::format("the next block's offset, {}, points backwards", next));
      in_.seek(next);
      if (in_.remaining() == 0)
        in_.fail("the file is truncated: it ends where a block should start");
    }
    builder_.describe_further_tags();
    return builder_.finish();
  }

 private:
  template <class Matches>
  static const MeditKeyword* find(const Matches& matches) {
    const auto found = std::find_if(medit_elements.begin(), medit_elements.end(), matches);
    return found == medit_elements.end() ? nullptr : &*found;
  }

  void refuse_cells_after_end() {
    while (!in_.at_end()) {
      const std::string word = lower_case(in_.word());
      if (find([&](const MeditKeyword& known) { return word == known.word; }) != nullptr &&
          in_.at_number())
        in_.fail(quoted_for_message(word) + " comes after End, where it would be lost");
    }
  }

  /// `numbers` is how many the section holds, its count included, if all are whole.
  void judge_unknown(const std::string& section, bool adds_nodes, std::uint64_t place,
                     std::int64_t count, std::optional<std::size_t> numbers) {
    if (count == 0) return;
    if (adds_nodes) {
      builder_.note_at(place, "left out: " + section + ", so the cells are taken as linear");
    } else if (count > 0 && numbers && (*numbers - 1) % std::size_t(count) == 0 &&
               (*numbers - 1) / std::size_t(count) >= 4) {
      in_.fail_at(place, section + " is unknown, and its rows may be cells");
    } else {
      builder_.note_at(place, "left out: " + section + ", which is unknown");
    }
  }

  void inspect_text_section(const std::string& word) {
    if (word.starts_with("periodic")) builder_.extras.lose("its periodic links");
    if (is_medit_annotation(word)) return;
    const std::uint64_t place = in_.place();
    std::int64_t count = -1;
    std::size_t numbers = 0;
    bool whole = true;
    for (; in_.at_number(); ++numbers) {
      const std::string_view number = in_.word();
      if (numbers == 0) std::from_chars(number.data(), number.data() + number.size(), count);
      whole &= number.find_first_not_of("-0123456789") == std::string_view::npos;
    }
    judge_unknown("the section " + quoted_for_message(word), adds_medit_nodes(0, word), place,
                  count, whole ? std::optional(numbers) : std::nullopt);
  }

  void inspect_binary_section(std::int64_t code, std::uint64_t end) {
    Scanner rows = in_;
    const std::size_t numbers =
        end > in_.offset()
            ? std::min<std::size_t>(end - in_.offset(), in_.remaining()) / integer_bytes_
            : 0;
    if (numbers == 0) return;
    const std::int64_t count = rows.binary_integer(integer_bytes_, "a count");
    // Halves of reals are far larger than node numbers and references.
    bool whole = true;
    for (std::size_t i = 1; i < numbers && whole; ++i)
      whole = std::uint64_t(rows.binary_integer(integer_bytes_, "a number")) <=
              std::max<std::size_t>(builder_.node_count(), 1 << 24);
    judge_unknown(fmt::format("the block of code {}", code), adds_medit_nodes(code, ""),
                  in_.place(), count, whole ? std::optional(numbers) : std::nullopt);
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
    builder_.precision = precision_of(real_bytes_);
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
      if (keyword.plural != nullptr) return builder_.count_unsupported(keyword.plural, count);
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
  // In a text file, a number and its separator take at least this much.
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
