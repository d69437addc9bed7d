// Gmsh 2.2, 4.0 and 4.1, text and binary. Nodes are numbered by rising tag; a face's tag is its
// first physical group.
#include "mesh_io/codecs.hpp"
#include "mesh_io/gmsh_entities.hpp"
#include "mesh_io/gmsh_partitions.hpp"
#include "mesh_io/gmsh_tables.hpp"

namespace edgemetrics {
namespace {

class GmshReader {
 public:
  GmshReader(const std::string& name, std::string_view bytes)
      : in_(name, bytes), builder_(in_), entities_(builder_) {}

  MeshFile read() {
    builder_.start_zone(0);
    while (!in_.at_end()) {
      const std::string section(in_.word());
      if (!section.starts_with('$')) {
        in_.fail("expected a Gmsh section such as $MeshFormat, but found " +
                 quoted_for_message(section));
      }
      const std::string closing = "$End" + section.substr(1);
      if (!read_section(section)) {
        describe_skipped(section);
        in_.skip_past(closing);
      } else if (in_.at_end()) {
        in_.fail("the file is truncated: it ends before " + closing);
      } else if (const std::string_view found = in_.word(); found != closing) {
        in_.fail(fmt::format("expected {} but found {}: a count is wrong", closing,
                             quoted_for_message(found)));
      }
    }
    return finish();
  }

 private:
  MeshFile finish() {
    std::vector<ListedElement>& listed = builder_.extras.gmsh.elements;
    if (!node_tags_.rising()) builder_.reorder_nodes(node_tags_.positions_by_tag());
    append(listed, builder_.lower_elements());
    if (version_ == 22 && entities_.groups_in(builder_.cell_dimension()).size() > 1)
      append(listed, builder_.drop_cells_repeated_by_tag());
    partitions_.describe(builder_);
    entities_.describe();
    MeshFile file = builder_.finish();
    for (std::int64_t& tag : file.mesh.labels.tags)
      tag = file.extras.gmsh.entities[tag].first_group();
    return file;
  }

  void describe_skipped(const std::string& section) {
    constexpr std::array<std::string_view, 4> without_bearing{
        "$Comments", "$Comment", "$Parametrizations", "$GhostElements"};
    if (std::ranges::find(without_bearing, section) != without_bearing.end()) return;
    if (Scanner ahead = in_; section == "$Periodic" && ahead.word() == "0") return;
    builder_.extras.lose("its section " + quoted_for_message(section));
  }

  /// Returns false for a section that is of no use here.
  bool read_section(const std::string& section) {
    const bool nodes = section == "$Nodes" || section == "$ParametricNodes";
    const bool entities = section == "$Entities" || section == "$PartitionedEntities";
    if (section == "$MeshFormat") {
      read_format();
    } else if (section == "$PhysicalNames") {
      read_names();
    } else if (section != "$Elements" && lower_case(section) == "$elements") {
      in_.fail(quoted_for_message(section) +
               " may hold cells, but the section's name is $Elements");
    } else if (section == "$NOD" || section == "$ELM") {
      in_.fail("Gmsh format 1 is not supported; save the mesh as 2.2 or 4.1");
    } else if (!nodes && section != "$Elements" && !(entities && version_ != 22)) {
      return false;
    } else if (version_ == 0) {
      in_.fail(section + " comes before $MeshFormat");
    } else if (version_ == 22) {
      nodes ? read_nodes_v2(section != "$Nodes") : read_elements_v2();
    } else {
      if (binary_) in_.enter_binary_block();
      entities ? read_entities(section != "$Entities") : read_blocks(nodes);
    }
    return true;
  }

  std::int64_t int32(const char* what) {
    return binary_ ? in_.binary_integer(4, what) : in_.integer(what);
  }
  std::int64_t size(const char* what) {
    return binary_ ? in_.binary_integer(size_bytes_, what) : in_.integer(what);
  }
  std::int64_t item_tag(const char* what) { return version_ == 41 ? size(what) : int32(what); }
  std::size_t count(const char* things) { return in_.checked_count(size("a count"), 2, things); }
  void skip_reals(std::int64_t reals) {
    for (std::int64_t i = 0; i < reals; ++i) binary_ ? in_.bytes(8, "a number") : in_.word();
  }
  /// Gmsh marks reversed entities with a minus sign.
  std::int64_t physical_tag() {
    const std::int64_t tag = int32("a physical tag");
    if (!std::in_range<std::int32_t>(tag))
      in_.fail(fmt::format("the physical tag {} is out of range", tag));
    return std::abs(tag);
  }

  void read_format() {
    const double version = in_.real("the format version");
    version_ = version >= 2 && version < 3 ? 22 : version == 4 ? 40 : version == 4.1 ? 41 : 0;
    if (version_ == 0)
      in_.fail(
          fmt::format("Gmsh format {} is not supported; save the mesh as 2.2 or 4.1", version));
    binary_ = in_.integer("the file type") != 0;
    size_bytes_ = std::size_t(in_.integer("the data size"));
    if (!binary_) return;
    if (size_bytes_ != 8 && (size_bytes_ != 4 || version_ != 41))
      in_.fail("the data size must be 8, or 4 in format 4.1");
    in_.enter_binary_block();
    in_.begin_binary(false);
    const std::int64_t one = int32("the byte-order mark");
    if (one != 1 && one != 1 << 24) in_.fail("the byte-order mark is not 1");
    in_.begin_binary(one != 1);
  }

  void read_names() {
    for (std::size_t left = in_.checked_count(in_.integer("a count"), 6, "names"); left > 0;
         --left) {
      const auto dimension = int(in_.integer("a dimension"));
      const std::int64_t tag = in_.integer("a physical tag");
      std::string_view name = in_.rest_of_line();
      if (name.starts_with('"') && name.rfind('"') > 0) name = name.substr(1, name.rfind('"') - 1);
      builder_.names[{dimension, tag}] = name;
    }
  }

  void read_entities(bool partitioned) {
    if (partitioned) {
      partitions_.declare(size("the number of partitions"), in_.place());
      for (std::size_t left = count("ghost entities"); left > 0; --left) {
        partitions_.add_ghost_entity(int32("an entity tag"));
        int32("a partition");
      }
    }
    std::array<std::size_t, 4> counts{};
    for (std::size_t& entities : counts) entities = count("entities");
    for (int dimension = 0; dimension < 4; ++dimension) {
      for (std::size_t left = counts[dimension]; left > 0; --left) {
        const std::int64_t entity = int32("an entity tag");
        if (partitioned) {
          int32("a parent's dimension");
          int32("a parent's tag");
          for (std::size_t owners = count("partitions"); owners > 0; --owners)
            partitions_.add_owner(dimension, entity, int32("a partition"));
        }
        skip_reals(dimension == 0 && version_ == 41 ? 3 : 6);
        for (std::size_t groups = count("physical tags"); groups > 0; --groups) {
          const std::int64_t group = physical_tag();
          entities_.add_group(dimension, entity, group, in_.place());
        }
        for (std::size_t bounds = dimension > 0 ? count("tags") : 0; bounds > 0; --bounds)
          int32("a tag");
      }
    }
  }

  void read_node_tag() {
    const std::int64_t tag = item_tag("a node tag");
    if (!node_tags_.add(tag)) in_.fail(fmt::format("node {} is defined twice", tag));
  }

  void read_position() {
    for (int axis = 0; axis < 3; ++axis) {
      builder_.points.push_back(binary_ ? in_.binary_real(8, "a coordinate")
                                        : in_.real("a coordinate"));
    }
  }

  void read_nodes_v2(bool parametric) {
    std::size_t left = in_.checked_count(in_.integer("a count"), 8, "nodes");
    if (binary_) in_.enter_binary_block();
    for (; left > 0; --left) {
      read_node_tag();
      read_position();
      if (!parametric) continue;
      const std::int64_t dimension = int32("a dimension");
      int32("an entity tag");
      skip_reals(dimension < 3 ? dimension : 0);
    }
  }

  void read_elements_v2() {
    std::size_t left = in_.checked_count(in_.integer("a count"), 8, "elements");
    if (binary_) in_.enter_binary_block();
    std::vector<std::int64_t> further_tags;
    while (left > 0) {
      if (!binary_) int32("an element tag");
      const std::int64_t code = int32("an element type");
      const std::size_t run = binary_ ? in_.checked_count(int32("a count"), 8, "elements") : 1;
      const std::size_t tags = in_.checked_count(int32("a count"), 2, "tags");
      if (run > left) in_.fail("there are more elements than the section's count");
      for (std::size_t element = 0; element < run; ++element, --left) {
        if (binary_) int32("an element tag");
        const std::int64_t physical = tags > 0 ? physical_tag() : 0;
        further_tags.resize(std::max<std::size_t>(tags, 1) - 1);
        for (std::int64_t& tag : further_tags) tag = int32("a tag");
        const ElementKind* const kind = find_kind(gmsh_kinds, code);
        const int dimension = kind != nullptr && kind->shape ? table_of(*kind->shape).dimension : 0;
        if (tags > 3) partitions_.add_tagged(dimension, further_tags[2], in_.place());
        const std::int64_t entity = tags > 1 ? further_tags[0] : 1;
        read_element_nodes(code, entities_.tag_of(dimension, entity, physical), run - element);
      }
    }
  }

  void read_blocks(bool nodes) {
    const char* const things = nodes ? "nodes" : "elements";
    const std::size_t blocks = count("blocks");
    const std::size_t declared = count(things);
    for (int i = 0; i < 2 && version_ == 41; ++i) size("a tag");
    std::size_t total = 0;
    for (std::size_t block = 0; block < blocks; ++block) {
      std::int64_t dimension = int32("a block header");
      std::int64_t entity = int32("a block header");
      if (version_ == 40) std::swap(dimension, entity);
      if (dimension < 0 || dimension > 3)
        in_.fail(fmt::format("a block has dimension {}", dimension));
      const std::int64_t kind = int32("a block header");
      const std::size_t items = count(things);
      total += items;
      nodes ? read_node_block(items, kind != 0 ? dimension : 0)
            : read_element_block(items, kind, int(dimension), entity);
    }
    if (total != declared)
      in_.fail(fmt::format("the section declares {} {} but holds {}", declared, things, total));
  }

  void read_node_block(std::size_t nodes, std::int64_t parameters) {
    for (std::size_t i = 0; i < nodes && version_ == 41; ++i) read_node_tag();
    for (std::size_t i = 0; i < nodes; ++i) {
      if (version_ == 40) read_node_tag();
      read_position();
      skip_reals(parameters);
    }
  }

  void read_element_block(std::size_t elements, std::int64_t code, int dimension,
                          std::int64_t entity) {
    const std::int64_t tag = entities_.tag_of(dimension, entity);
    partitions_.add_block(dimension, entity, elements);
    builder_.adding_ghosts = partitions_.holds_ghosts(dimension, entity);
    for (; elements > 0; --elements) {
      item_tag("an element tag");
      read_element_nodes(code, tag, elements);
    }
    builder_.adding_ghosts = false;
  }

  void read_element_nodes(std::int64_t code, std::int64_t tag, std::size_t left_in_run) {
    const ElementKind* kind = find_kind(gmsh_kinds, code);
    if (kind == nullptr) {
      builder_.adding_ghosts = false;
      builder_.count_unsupported(fmt::format("high-order or unknown elements of type {}", code),
                                 binary_ ? left_in_run : 1);
      // Without its size, binary data cannot be followed any further.
      if (binary_) builder_.refuse_unsupported();
      in_.rest_of_line();
    } else if (kind->unsupported != nullptr) {
      builder_.count_unsupported(kind->unsupported, 1);
      for (int i = 0; i < kind->nodes; ++i) item_tag("a node tag");
    } else {
      ElementNodes nodes{};
      for (int i = 0; i < kind->nodes; ++i) {
        const std::int64_t node = item_tag("a node tag");
        nodes[i] = node_tags_.find(node);
        if (nodes[i] < 0)
          in_.fail(fmt::format("node {} is out of range: no node has that tag", node));
      }
      if (kind->shape) return builder_.add_element(*kind->shape, nodes, tag);
      builder_.extras.gmsh.elements.push_back({std::nullopt, {Index(nodes[0])}, tag});
    }
  }

  Scanner in_;
  MeshBuilder builder_;
  int version_ = 0;  // 22, 40 or 41
  bool binary_ = false;
  std::size_t size_bytes_ = 8;
  NodeTags node_tags_;
  GmshEntities entities_;
  GmshPartitions partitions_;
};

}  // namespace

MeshFile parse_gmsh(const std::string& name, std::string_view bytes) {
  return GmshReader(name, bytes).read();
}

}  // namespace edgemetrics
