#include "mesh_io/input_file.hpp"

#include <cerrno>
#include <filesystem>
#include <fstream>

#include "base/memory.hpp"
#include "mesh_io/codecs.hpp"

namespace edgemetrics {

std::size_t size_of_input(const std::string& path) {
  std::error_code error;
  const std::size_t size = std::filesystem::file_size(path, error);
  if (error) throw UnreadableFile(path, error);
  if (!std::ifstream(path)) throw UnreadableFile(path, {errno, std::generic_category()});
  return size;
}

InputFile::InputFile(const std::string& path, bool is_gzip) {
  const std::size_t size = size_of_input(path);
  if (is_gzip && size > 0) {
    bytes_ = gunzip(path, size);
    return;
  }
  require_memory(2.0 * double(size), "reading " + path);
  bytes_.resize(size);
  std::ifstream file(path, std::ios::binary);
  errno = EIO;  // stays if the file has shrunk
  if (!file.read(bytes_.data(), std::streamsize(size)))
    throw UnreadableFile(path, {errno, std::generic_category()});
}

}  // namespace edgemetrics
