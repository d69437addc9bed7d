#include "mesh_io/codecs.hpp"

#include <fmt/format.h>
#include <zlib.h>

#include <memory>

#include "base/memory.hpp"
#include "mesh_io/input_file.hpp"
#include "mesh_io/scanner.hpp"

namespace edgemetrics {

std::string without_gzip_ending(const std::string& name) {
  return lower_case(name).ends_with(".gz") ? name.substr(0, name.size() - 3) : name;
}

Array<char> gunzip(const std::string& path, std::size_t packed_bytes) {
  constexpr std::size_t most_inflation = 1000, step = std::size_t{1} << 20;
  const std::unique_ptr<gzFile_s, int (*)(gzFile)> archive(gzopen(path.c_str(), "rbe"), gzclose);
  if (!archive) throw UnreadableFile(path, {errno, std::generic_category()});
  const auto fail = [&](const char* cause) {
    throw InvalidMesh(fmt::format("{}: byte {}: {}", path, gzoffset(archive.get()), cause));
  };
  if (gzdirect(archive.get()) != 0)
    throw InvalidMesh(path + ": byte 0: this is no gzip archive; take the .gz off its name");
  Array<char> out;
  for (int read = 1; read > 0;) {
    const std::size_t size = out.size();
    if (size + step > out.capacity()) {
      const std::size_t capacity = std::max(2 * out.capacity(), 4 * packed_bytes + step);
      require_memory(double(capacity), "unpacking " + path);
      out.reserve(capacity);
    }
    out.resize(size + step);
    read = gzread(archive.get(), &out[size], step);
    out.resize(size + std::size_t(std::max(read, 0)));
    if (out.size() > most_inflation * std::size_t(gzoffset(archive.get())) + step)
      fail("it would unpack to more than 1000 times its size");
  }
  int status = Z_OK;
  gzerror(archive.get(), &status);
  if (status != Z_OK)
    fail(status == Z_BUF_ERROR ? "the gzip archive is truncated" : "the gzip archive is damaged");
  return out;
}

}  // namespace edgemetrics
