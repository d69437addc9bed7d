// CGNS, through its library. All unstructured zones become one mesh of disjoint parts. A face is
// named by the boundary condition that lists it, or else by its section.
#include "mesh_io/codecs.hpp"

#ifdef EDGEMETRICS_HAVE_CGNS

#include <cgnslib.h>
#include <fcntl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cmath>

#include "mesh_io/input_file.hpp"
#include "mesh_io/mesh_builder.hpp"

namespace edgemetrics {
namespace {

using CgnsName = std::array<char, 33>;

constexpr std::array<ElementKind, 7> cgns_kinds{{{3, Shape::line},
                                                 {5, Shape::triangle},
                                                 {7, Shape::quad},
                                                 {10, Shape::tetrahedron},
                                                 {12, Shape::pyramid},
                                                 {14, Shape::prism},
                                                 {17, Shape::hexahedron}}};

class CgnsReader {
 public:
  explicit CgnsReader(const std::string& path)
      : file_bytes_(size_of_input(path)), in_(path, ""), builder_(in_) {
    builder_.place_unit = "element";
    check(cg_open(path.c_str(), CG_MODE_READ, &file_));
  }
  CgnsReader(const CgnsReader&) = delete;
  CgnsReader& operator=(const CgnsReader&) = delete;
  ~CgnsReader() { cg_close(file_); }

  MeshFile read() {
    int bases = 0;
    check(cg_nbases(file_, &bases));
    for (base_ = 1; base_ <= bases; ++base_) {
      CgnsName name{};
      int coordinates = 0, zones = 0;
      check(cg_base_read(file_, base_, name.data(), &cell_dimension_, &coordinates));
      check(cg_nzones(file_, base_, &zones));
      for (zone_ = 1; zone_ <= zones; ++zone_) read_zone(coordinates);
    }
    return builder_.finish();
  }

 private:
  struct Condition {
    cgsize_t last;
    std::int64_t tag;
  };

  [[noreturn]] void fail(const std::string& cause) const {
    throw InvalidMesh(in_.file_name() + ": " + where_ + cause);
  }
  void check(int status) const {
    if (status != CG_OK)
      fail(fmt::format("the CGNS library cannot read it (truncated, damaged or too new?): {}",
                       cg_get_error()));
  }
  /// HDF5 may compress, so the bound is generous.
  std::size_t checked_count(cgsize_t count) const {
    if (count < 0 || std::size_t(count) > 16 * file_bytes_)
      fail(fmt::format("a count of {} cannot fit in the file", count));
    return std::size_t(count);
  }

  void read_zone(int coordinates) {
    CgnsName name{};
    std::array<cgsize_t, 9> sizes{};
    CGNS_ENUMT(ZoneType_t) type{};
    check(cg_zone_read(file_, base_, zone_, name.data(), sizes.data()));
    where_ = fmt::format("zone {}: ", quoted_for_message(name.data()));
    check(cg_zone_type(file_, base_, zone_, &type));
    if (type != CGNS_ENUMV(Unstructured))
      fail("it is structured; only unstructured zones are supported");
    builder_.start_zone(1);
    read_coordinates(sizes[0], coordinates);
    read_conditions();
    int sections = 0;
    check(cg_nsections(file_, base_, zone_, &sections));
    for (int section = 1; section <= sections; ++section) read_section(section);
  }

  void read_coordinates(cgsize_t nodes, int coordinates) {
    constexpr std::array<const char*, 3> names{"CoordinateX", "CoordinateY", "CoordinateZ"};
    std::vector<double> values(checked_count(nodes));
    const std::size_t start = builder_.points.size();
    builder_.points.resize(start + 3 * values.size(), 0.0);
    for (int axis = 0; axis < std::min(coordinates, 3); ++axis) {
      const cgsize_t first = 1;
      check(cg_coord_read(file_, base_, zone_, names.at(axis), CGNS_ENUMV(RealDouble), &first,
                          &nodes, values.data()));
      for (std::size_t node = 0; node < values.size(); ++node) {
        if (!std::isfinite(values[node]))
          fail(fmt::format("node {}: a coordinate is not finite (NaN or infinity)", node + 1));
        builder_.points[start + 3 * node + axis] = values[node];
      }
    }
  }

  /// Only conditions given on elements can name faces.
  void read_conditions() {
    conditions_.clear();
    int count = 0;
    check(cg_nbocos(file_, base_, zone_, &count));
    for (int number = 1; number <= count; ++number) {
      CgnsName name{};
      CGNS_ENUMT(BCType_t) type{};
      CGNS_ENUMT(PointSetType_t) set{};
      CGNS_ENUMT(DataType_t) normal_type{};
      CGNS_ENUMT(GridLocation_t) location{};
      cgsize_t entries = 0, normals = 0;
      std::array<int, 3> normal_index{};
      int datasets = 0;
      check(cg_boco_info(file_, base_, zone_, number, name.data(), &type, &set, &entries,
                         normal_index.data(), &normals, &normal_type, &datasets));
      check(cg_boco_gridlocation_read(file_, base_, zone_, number, &location));
      if (location == CGNS_ENUMV(Vertex) && set != CGNS_ENUMV(ElementRange) &&
          set != CGNS_ENUMV(ElementList))
        continue;
      std::vector<cgsize_t> elements(checked_count(entries));
      if (elements.empty()) continue;
      check(cg_boco_read(file_, base_, zone_, number, elements.data(), nullptr));
      const std::int64_t tag = builder_.tag_for_name(name.data());
      if (set == CGNS_ENUMV(ElementRange) || set == CGNS_ENUMV(PointRange)) {
        conditions_[elements.front()] = {elements.back(), tag};
      } else {
        for (const cgsize_t element : elements) conditions_[element] = {element, tag};
      }
    }
  }

  std::int64_t face_tag(cgsize_t element, const char* section_name) {
    auto after = conditions_.upper_bound(element);
    if (after != conditions_.begin() && element <= (--after)->second.last) return after->second.tag;
    return builder_.tag_for_name(section_name);
  }

  static std::string plural_of(CGNS_ENUMT(ElementType_t) type) {
    return fmt::format("high-order or polyhedral elements of type {}", cg_ElementTypeName(type));
  }

  void read_section(int section) {
    CgnsName name{};
    CGNS_ENUMT(ElementType_t) type{};
    cgsize_t first = 0, last = 0, size = 0;
    int boundary = 0, has_parents = 0;
    check(cg_section_read(file_, base_, zone_, section, name.data(), &type, &first, &last,
                          &boundary, &has_parents));
    const std::size_t count = checked_count(last - first + 1);
    builder_.place = std::uint64_t(first);
    if (type == CGNS_ENUMV(NGON_n) || type == CGNS_ENUMV(NFACE_n))
      return builder_.count_unsupported(plural_of(type), count);
    check(cg_ElementDataSize(file_, base_, zone_, section, &size));
    std::vector<cgsize_t> data(checked_count(size));
    const bool mixed = type == CGNS_ENUMV(MIXED);
    std::vector<cgsize_t> offsets(mixed ? count + 1 : 0);
    check(mixed ? cg_poly_elements_read(file_, base_, zone_, section, data.data(), offsets.data(),
                                        nullptr)
                : cg_elements_read(file_, base_, zone_, section, data.data(), nullptr));
    std::size_t at = 0;
    for (std::size_t i = 0; i < count; ++i, ++builder_.place) {
      if (mixed && at < data.size()) {
        if (data[at] < 0 || data[at] >= NofValidElementTypes)
          fail(fmt::format("element {} has no valid type", builder_.place));
        type = CGNS_ENUMT(ElementType_t)(data[at++]);
      }
      int corners = 0;
      check(cg_npe(type, &corners));
      if (corners <= 0 || data.size() - at < std::size_t(corners))
        fail(fmt::format("the section ends before element {}", builder_.place));
      if (const ElementKind* kind = find_kind(cgns_kinds, type)) {
        ElementNodes nodes{};
        std::copy_n(&data[at], corners, nodes.begin());
        const bool face = table_of(*kind->shape).dimension == cell_dimension_ - 1;
        builder_.add_element(*kind->shape, nodes,
                             face ? face_tag(cgsize_t(builder_.place), name.data()) : 0);
      } else if (type != CGNS_ENUMV(NODE)) {
        builder_.count_unsupported(plural_of(type), 1);
      }
      at += std::size_t(corners);
    }
  }

  std::size_t file_bytes_;
  Scanner in_;
  MeshBuilder builder_;
  int file_ = 0;
  int base_ = 0;
  int zone_ = 0;
  int cell_dimension_ = 0;
  std::string where_;
  std::map<cgsize_t, Condition> conditions_;  // by first element
};

/// The library trusts its input and can crash or exit on a damaged file, so a child process reads
/// the file first.
bool library_survives(const std::string& path) {
  constexpr int survived = 42;
  const pid_t child = fork();
  if (child < 0) return true;
  if (child == 0) {
    const int nowhere = open("/dev/null", O_WRONLY);
    dup2(nowhere, STDOUT_FILENO);
    dup2(nowhere, STDERR_FILENO);
    try {
      CgnsReader(path).read();
    } catch (const std::exception&) {
      _exit(survived);  // the parent will meet the same error and report it
    }
    _exit(survived);
  }
  int status = 0;
  return waitpid(child, &status, 0) < 0 || (WIFEXITED(status) && WEXITSTATUS(status) == survived);
}

}  // namespace

MeshFile read_cgns(const std::string& path) {
  if (!library_survives(path))
    throw InvalidMesh(path + ": the file is damaged: the CGNS library fails on it");
  return CgnsReader(path).read();
}

}  // namespace edgemetrics

#else

namespace edgemetrics {

MeshFile read_cgns(const std::string& path) {
  throw InvalidMesh(path + ": this build has no CGNS support; install libcgns-dev and build again");
}

}  // namespace edgemetrics

#endif
