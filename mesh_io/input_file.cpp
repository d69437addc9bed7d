#include "mesh_io/input_file.hpp"

#include <cerrno>
#include <cstring>
#include <filesystem>
#include <fstream>

#include "base/memory.hpp"
#include "edgemetrics/errors.hpp"

namespace edgemetrics {

std::size_t size_of_input(const std::string& path) {
  std::error_code error;
  const std::size_t size = std::filesystem::file_size(path, error);
  if (error) throw InvalidArgument(path + ": cannot read: " + error.message());
  return size;
}

InputFile::InputFile(const std::string& path) {
  const std::size_t size = size_of_input(path);
  require_memory(2.0 * double(size), "reading " + path);
  bytes_.resize(size);
  std::ifstream file(path, std::ios::binary);
  if (!file.read(bytes_.data(), std::streamsize(size))) {
    throw InvalidArgument(path + ": cannot read: " + std::strerror(errno));
  }
}

}  // namespace edgemetrics
