#include "mesh_io/codecs.hpp"
#include "mesh_io/su2_markers.hpp"
#include "mesh_io/text_rows.hpp"
#include "mesh_io/vtk/kinds.hpp"

namespace edgemetrics {
namespace {

using TagNames = std::map<std::int64_t, std::string>;

/// SU2 takes a marker's name as one word, and markers of one name as one. A name that is fit
/// already has the first claim to it, and one from an SU2 file stands in that file's configuration
/// too.
TagNames marker_names(const MeshOutput& output) {
  TagNames wanted = output.source != nullptr ? output.tag_names : TagNames(), names;
  for (const std::int64_t tag : output.boundary_tags) wanted.try_emplace(tag);
  for (auto& [tag, name] : wanted) {
    if (const auto named = output.tag_names.find(tag); named != output.tag_names.end())
      name = named->second;
  }
  const auto is_blank = [](unsigned char letter) { return letter <= ' '; };
  std::set<std::string> taken;
  for (const auto& [tag, name] : wanted) {
    const bool fit = output.source != nullptr || std::ranges::none_of(name, is_blank);
    if (fit && !name.empty() && taken.insert(name).second) names[tag] = name;
  }
  for (const auto& [tag, name] : wanted) {
    if (names.contains(tag)) continue;
    std::string word = !name.empty() ? name : tag == 0 ? "untagged" : std::to_string(tag);
    std::ranges::replace_if(word, is_blank, '_');
    while (!taken.insert(word).second) word += fmt::format("_{}", tag);
    names[tag] = word;
    if (!name.empty())
      output.leave_out(fmt::format("the name {}, which becomes {}", quoted_for_message(name),
                                   quoted_for_message(word)));
  }
  return names;
}

class Su2Writer {
 public:
  Su2Writer(OutputFile& file, const MeshOutput& output)
      : file_(file), output_(output), mesh_(output.mesh), names_(marker_names(output)) {}

  void write() {
    if (output_.source == nullptr) return write_zone({mesh_.node_count(), {}, {}, {}}, 0);
    const std::vector<Su2Zone>& zones = output_.source->extras.su2_zones;
    number_within(zones);
    if (zones.size() > 1) file_.print("NZONE= {}\n", zones.size());
    for (Index zone = 0; zone < zones.size(); ++zone) {
      if (zones.size() > 1) file_.print("IZONE= {}\n", zone + 1);
      write_zone(zones[zone], zone);
    }
  }

 private:
  /// Renumbering mixes the zones' nodes, and each zone counts its own from 0.
  void number_within(const std::vector<Su2Zone>& zones) {
    new_numbers_ = output_.new_node_numbers();
    zones_.resize(mesh_.node_count());
    for (Index node = 0, zone = 0; node < zones_.size(); ++node) {
      while (node >= zones[zone].end_node) ++zone;
      zones_[new_numbers_[node]] = zone;
    }
    std::vector<Index> counts(zones.size(), 0);
    for (const Index zone : zones_) numbers_in_zone_.push_back(counts[zone]++);
  }

  bool is_in(Index zone, std::size_t node) const { return zones_.empty() || zones_[node] == zone; }
  Index number_of(Index node) const { return zones_.empty() ? node : numbers_in_zone_[node]; }

  void print_element(Text& text, const Sections& sections, std::size_t row) const {
    const Shape shape = sections.holding(row).shape;
    auto element = in_file_order(NodeOrder::su2, shape, sections[row]);
    for (std::size_t i = 0; i < element.size; ++i) element.nodes[i] = number_of(element.nodes[i]);
    text << code_for(vtk_kinds, shape) << ' ';
    text.join(element, ' ') << '\n';
  }

  void print_lines(const std::vector<Su2Zone::Line>& lines) {
    for (const Su2Zone::Line& line : lines) {
      file_.write(line.text);
      if (line.node != no_index) file_.print("{}", number_of(new_numbers_[line.node]));
      file_.print("{}\n", line.after_node);
    }
  }

  void write_zone(const Su2Zone& zone, Index number) {
    const bool in_space = output_.source != nullptr && output_.source->extras.plane;
    const std::size_t width = in_space ? 3 : mesh_.dimension;
    file_.print("NDIME= {}\n", width);
    print_lines(zone.before_markers);

    const Sections cells = mesh_.sections();
    std::size_t count = 0;
    for (std::size_t cell = 0; cell < cells.rows(); ++cell) count += is_in(number, cells[cell][0]);
    file_.print("NELEM= {}\n", count);
    print_rows(file_, cells.rows(), [&](Text& text, std::size_t cell) {
      if (is_in(number, cells[cell][0])) print_element(text, cells, cell);
    });

    file_.print("NPOIN= {}\n", zone.end_node - std::exchange(nodes_written_, zone.end_node));
    print_rows(file_, mesh_.node_count(), [&](Text& text, std::size_t node) {
      if (!is_in(number, node)) return;
      const std::array<double, 3> point = output_.point_in_space(node);
      text.join(std::span(point).first(width), ' ') << '\n';
    });
    write_markers(zone, number);
    print_lines(zone.after_markers);
  }

  void write_markers(const Su2Zone& zone, Index number) {
    const Sections boundary = output_.boundary.sections(mesh_.dimension);
    std::map<std::int64_t, std::vector<std::size_t>> faces_by_tag;
    for (std::size_t face = 0; face < boundary.rows(); ++face) {
      if (is_in(number, boundary[face][0]))
        faces_by_tag[output_.boundary_tags[face]].push_back(face);
    }
    std::vector<std::int64_t> tags;
    std::set<std::int64_t> listed{0};
    for (const std::int64_t tag : zone.markers) {
      if (listed.insert(tag).second) tags.push_back(tag);
    }
    for (const auto& entry : faces_by_tag) {
      if (listed.insert(entry.first).second) tags.push_back(entry.first);
    }
    if (output_.source == nullptr) note_lost_numbers(tags);
    // Untagged faces come last, so that tags 1, 2, ... read back unchanged.
    if (faces_by_tag.contains(0)) tags.push_back(0);
    file_.print("NMARK= {}\n", tags.size());
    for (const std::int64_t tag : tags) {
      const std::vector<std::size_t>& faces = faces_by_tag[tag];
      file_.print("MARKER_TAG= {}\nMARKER_ELEMS= {}\n", names_.at(tag), faces.size());
      print_rows(file_, faces.size(),
                 [&](Text& text, std::size_t i) { print_element(text, boundary, faces[i]); });
    }
  }

  void note_lost_numbers(const std::vector<std::int64_t>& tags) const {
    std::vector<std::string> names;
    names.reserve(tags.size());
    for (const std::int64_t tag : tags) names.push_back(names_.at(tag));
    if (tags_of_su2_markers(names) != tags) output_.leave_out("the numbers of its named tags");
  }

  OutputFile& file_;
  const MeshOutput& output_;
  const MeshView& mesh_;
  TagNames names_;
  // These three are empty unless the source is an SU2 file.
  Array<Index> new_numbers_, zones_, numbers_in_zone_;
  std::size_t nodes_written_ = 0;
};

}  // namespace

void write_su2(OutputFile& file, const MeshOutput& output) {
  require_at_most_3d(file, output);
  Su2Writer(file, output).write();
}

}  // namespace edgemetrics
