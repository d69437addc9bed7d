// Gets a file's tree (tree.hpp) through the library's low-level calls, which mind neither the
// file's version nor the width of its integers, and which follow links.
#include "mesh_io/codecs.hpp"

#ifdef EDGEMETRICS_HAVE_CGNS

#include <cgns_io.h>
#include <fcntl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <filesystem>
#include <set>

#include "base/memory.hpp"
#include "mesh_io/cgns/tree.hpp"
#include "mesh_io/input_file.hpp"
#include "mesh_io/names.hpp"

namespace edgemetrics {
namespace {

/// This runs in the child process.
class TreeSender {
 public:
  TreeSender(const std::string& path, int tree_pipe)
      : file_bytes_(size_of_input(path)), pipe_(tree_pipe) {
    cgio_path_add(std::filesystem::absolute(path).parent_path().c_str());
    check(cgio_open_file(path.c_str(), CGIO_MODE_READ, CGIO_FILE_NONE, &file_));
    check(cgio_get_file_type(file_, &container_));
    allow_for(path);
  }

  void send() {
    double root = 0;
    check(cgio_get_root_id(file_, &root));
    send_children(root, "", "", 1);
    refuse_if_plain_hdf5();
    write_all(pipe_, std::string(1, '\0'));
  }

  static void write_all(int descriptor, std::string_view bytes) {
    while (!bytes.empty()) {
      const ssize_t written = write(descriptor, bytes.data(), bytes.size());
      if (written < 0 && errno != EINTR) _exit(1);
      bytes.remove_prefix(std::size_t(std::max<ssize_t>(written, 0)));
    }
  }

 private:
  using Name = std::array<char, CGIO_MAX_NAME_LENGTH + 1>;

  /// This also grants the next call its time, since a damaged file can send the library round in
  /// circles.
  void check(int status) const {
    alarm(20 + unsigned(file_bytes_ >> 20));
    if (status == CGIO_ERR_NONE) return;
    std::array<char, CGIO_MAX_ERROR_LENGTH + 1> cause{};
    cgio_error_message(cause.data());
    throw InvalidMesh(fmt::format("{}the CGNS library cannot read it (truncated or damaged?): {}",
                                  where_, cause.data()));
  }

  /// On such a file version 3 of the library fails, and version 4 sees no nodes.
  void refuse_if_plain_hdf5() const {
    if (container_ != CGIO_FILE_HDF5 || met_cgns_node_) return;
    throw InvalidMesh(
        "this is plain HDF5 without CGNS's node labels, as meshio writes it, and no CGNS file; "
        "write .vtu or .msh instead");
  }

  /// Each label counts only under its proper parent, so a link to an ancestor leads nowhere.
  static bool is_wanted(std::string_view parent_label, std::string_view label) {
    static const std::map<std::string_view, std::set<std::string_view>> children{
        {"", {"CGNSLibraryVersion_t", "CGNSBase_t"}},
        {"CGNSBase_t", {"Zone_t", "Family_t", "DataClass_t", "DimensionalUnits_t"}},
        {"Family_t", {"FamilyName_t", "FamilyBC_t"}},
        {"Zone_t",
         {"ZoneType_t", "GridCoordinates_t", "Elements_t", "ZoneBC_t", "ZoneGridConnectivity_t",
          "DataClass_t", "DimensionalUnits_t"}},
        {"GridCoordinates_t", {"DataArray_t", "Rind_t", "DataClass_t", "DimensionalUnits_t"}},
        {"DataArray_t", {"DataConversion_t", "DataClass_t", "DimensionalUnits_t"}},
        {"Elements_t", {"DataArray_t", "IndexRange_t", "Rind_t"}},
        {"ZoneGridConnectivity_t",
         {"GridConnectivity1to1_t", "GridConnectivity_t", "OversetHoles_t"}},
        // The library writes the label of a Transform in quotes.
        {"GridConnectivity1to1_t",
         {"IndexRange_t", "\"int[IndexDimension]\"", "int[IndexDimension]",
          "GridConnectivityProperty_t"}},
        {"GridConnectivity_t",
         {"IndexRange_t", "IndexArray_t", "GridLocation_t", "GridConnectivityType_t",
          "GridConnectivityProperty_t"}},
        {"GridConnectivityProperty_t", {"Periodic_t", "AverageInterface_t"}},
        {"OversetHoles_t", {"IndexRange_t", "IndexArray_t", "GridLocation_t"}},
        {"ZoneBC_t", {"BC_t"}},
        {"BC_t", {"IndexRange_t", "IndexArray_t", "GridLocation_t", "FamilyName_t"}}};
    const auto found = children.find(parent_label);
    return found != children.end() && found->second.contains(label);
  }

  /// Links can show one node many times over, so the limits follow from the files' sizes.
  void allow_for(const std::filesystem::path& file) {
    constexpr double best_compression = 1032, bytes_per_node = 16;  // a real node takes over 200
    std::error_code error;
    if (!files_.insert(std::filesystem::canonical(file, error)).second) return;
    const auto size = double(size_of_input(file));
    nodes_left_ += size / bytes_per_node;
    bytes_left_ += size * best_compression;
  }

  void allow_for_link_to(const std::string& name) {
    if (name.empty() || !linked_names_.insert(name).second) return;
    std::vector<char> found(CGIO_MAX_FILE_LENGTH + 1);
    for (const auto& parent : files_) {
      if (cgio_find_file(parent.c_str(), name.c_str(), CGIO_FILE_NONE, CGIO_MAX_FILE_LENGTH,
                         found.data()) == CGIO_ERR_NONE)
        return allow_for(found.data());
    }
  }

  /// The file that a node links to; empty if it is in this one.
  std::string linked_file(double id) const {
    int length = 0;
    check(cgio_is_link(file_, id, &length));
    if (length == 0) return "";
    std::vector<char> other(CGIO_MAX_FILE_LENGTH + 1), node(CGIO_MAX_LINK_LENGTH + 1);
    check(cgio_get_link(file_, id, other.data(), node.data()));
    return other.data();
  }

  Array<char> data_of(double id, const std::string& type) {
    if (type.size() != 2 || std::string_view("IURC").find(type[0]) == std::string_view::npos)
      return {};
    int rank = 0;
    std::array<cgsize_t, CGIO_MAX_DIMENSIONS> sizes{};
    check(cgio_get_dimensions(file_, id, &rank, sizes.data()));
    double bytes = rank > 0 ? type[1] - '0' : 0;
    for (int i = 0; i < rank; ++i) bytes *= double(sizes.at(i));
    bytes_left_ -= bytes;
    if (bytes < 0 || bytes_left_ < 0)
      throw InvalidMesh(fmt::format("{}{:.0f} bytes cannot fit in the file", where_, bytes));
    if (bytes > 1 << 26) require_memory(3 * bytes, where_ + "this array");
    Array<char> data(static_cast<std::size_t>(bytes));
    if (data.empty()) return data;
    alarm(20 + unsigned(data.size() >> 20));
#ifdef EDGEMETRICS_CGIO_READS_UNTYPED
    check(cgio_read_all_data(file_, id, data.data()));
#else
    check(cgio_read_all_data_type(file_, id, type.c_str(), data.data()));
#endif
    return data;
  }

  // NOLINTNEXTLINE(misc-no-recursion): to cgns_most_depth
  void send_children(double parent, const std::string& path, std::string_view parent_label,
                     std::size_t depth) {
    int count = 0;
    check(cgio_number_children(file_, parent, &count));
    if (count <= 0 || depth > cgns_most_depth) return;
    std::vector<double> ids(count);
    check(cgio_children_ids(file_, parent, 1, count, &count, ids.data()));
    for (const double id : std::span(ids).first(std::min<std::size_t>(count, ids.size()))) {
      Name name{}, label{}, type{};
      const int status = cgio_get_name(file_, id, name.data());
      if (status != CGIO_ERR_NONE && depth == 1) refuse_if_plain_hdf5();
      check(status);
      const std::string own_path = path + "/" + name.data();
      where_ = quoted_for_message(own_path, 200) + ": ";
      if (--nodes_left_ < 0)
        throw InvalidMesh(where_ + "its links lead to far more nodes than the file could hold");
      const std::string other_file = linked_file(id);
      if (!other_file.empty())
        where_ += "it links to " + quoted_for_message(other_file, 200) + ", and ";
      check(cgio_get_label(file_, id, label.data()));
      if (!is_wanted(parent_label, label.data())) continue;
      met_cgns_node_ = true;
      check(cgio_get_data_type(file_, id, type.data()));
      allow_for_link_to(other_file);
      {
        const Array<char> data = data_of(id, type.data());
        std::string head;
        append_cgns_head(head, depth, name.data(), label.data(), type.data(), data.size());
        write_all(pipe_, head);
        write_all(pipe_, {data.data(), data.size()});
      }
      send_children(id, own_path, label.data(), depth + 1);
    }
  }

  std::size_t file_bytes_;
  int pipe_;
  int file_ = 0;
  int container_ = 0;
  bool met_cgns_node_ = false;
  std::string where_;
  std::set<std::filesystem::path> files_;
  std::set<std::string> linked_names_;
  double nodes_left_ = 0;
  double bytes_left_ = 0;
};

/// Sends the tree down one pipe, and then "ok" or the cause of a failure down the other.
[[noreturn]] void run_child(const std::string& path, int tree_pipe, int verdict_pipe) {
  const int nowhere = open("/dev/null", O_WRONLY);
  dup2(nowhere, STDOUT_FILENO);
  dup2(nowhere, STDERR_FILENO);
  std::signal(SIGALRM, SIG_DFL);
  alarm(60);
  std::string verdict = "ok";
  try {
    TreeSender(path, tree_pipe).send();
  } catch (const std::exception& error) {
    verdict = error.what();
  }
  close(tree_pipe);
  TreeSender::write_all(verdict_pipe, verdict);
  _exit(0);
}

class Pipe {
 public:
  Pipe() {
    if (pipe2(ends_.data(), O_CLOEXEC) != 0)
      throw Error(fmt::format("cannot make a pipe: {}", std::strerror(errno)));
  }
  Pipe(const Pipe&) = delete;
  Pipe& operator=(const Pipe&) = delete;
  ~Pipe() {
    for (const int end : ends_) {
      if (end >= 0) close(end);
    }
  }

  int inlet() const { return ends_[1]; }

  Array<char> read_to_end(std::size_t expected_bytes) {
    close(std::exchange(ends_[1], -1));
    Array<char> bytes(expected_bytes + 1);
    for (std::size_t size = 0;;) {
      if (size == bytes.size()) bytes.resize(2 * size);
      const ssize_t count = read(ends_[0], &bytes[size], bytes.size() - size);
      if (count > 0) size += std::size_t(count);
      if (count > 0 || (count < 0 && errno == EINTR)) continue;
      bytes.resize(size);
      return bytes;
    }
  }

 private:
  std::array<int, 2> ends_{-1, -1};
};

}  // namespace

MeshFile read_cgns(const std::string& path) {
  const std::size_t file_bytes = size_of_input(path);
  Pipe tree_pipe, verdict_pipe;
  const pid_t child = fork();
  if (child < 0)
    throw Error(
        fmt::format("{}: cannot start a process to read it: {}", path, std::strerror(errno)));
  if (child == 0) run_child(path, tree_pipe.inlet(), verdict_pipe.inlet());
  // Most of a large file can be solutions, which are not sent.
  const Array<char> tree = tree_pipe.read_to_end(std::min(file_bytes, std::size_t{1} << 30));
  const Array<char> said = verdict_pipe.read_to_end(1000);
  waitpid(child, nullptr, 0);
  const std::string verdict(said.begin(), said.end());
  if (verdict.empty())
    throw InvalidMesh(path + ": the file is damaged: the CGNS library fails on it");
  if (verdict != "ok") throw InvalidMesh(path + ": " + printable(verdict));
  return parse_cgns_tree(path, {tree.data(), tree.size()});
}

}  // namespace edgemetrics

#else

namespace edgemetrics {

MeshFile read_cgns(const std::string& path) {
  throw InvalidMesh(path +
                    ": this build has no CGNS reader; install the CGNS library, and build again "
                    "with EDGEMETRICS_CGNS on");
}

}  // namespace edgemetrics

#endif
