#include "mesh_io/codecs.hpp"

#define ZLIB_CONST
#include <fmt/format.h>
#include <zlib.h>

#include <memory>

#include "base/memory.hpp"
#include "edgemetrics/errors.hpp"
#include "mesh_io/scanner.hpp"

namespace edgemetrics {

std::string without_gzip_ending(const std::string& name) {
  return lower_case(name).ends_with(".gz") ? name.substr(0, name.size() - 3) : name;
}

Array<char> gunzip(const std::string& name, std::string_view bytes) {
  constexpr std::size_t most_inflation = 1000, step = std::size_t{1} << 20;
  constexpr int with_gzip_header = 16 + MAX_WBITS;
  z_stream stream{};
  if (inflateInit2(&stream, with_gzip_header) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, int (*)(z_streamp)> ends_it(&stream, inflateEnd);
  Array<char> out;
  std::size_t read = 0;
  const auto fail = [&](const char* cause) {
    throw InvalidMesh(fmt::format("{}: byte {}: {}", name, read, cause));
  };
  if (!bytes.starts_with("\x1f\x8b")) fail("this is no gzip archive; take the .gz off its name");
  for (;;) {
    if (out.size() + step > out.capacity()) {
      const std::size_t room = std::max(2 * out.capacity(), 4 * bytes.size() + step);
      require_memory(double(room), "unpacking " + name);
      out.reserve(room);
    }
    out.resize(out.size() + step);
    stream.next_in = reinterpret_cast<const Bytef*>(bytes.data() + read);
    stream.avail_in = uInt(std::min(bytes.size() - read, step));
    stream.next_out = reinterpret_cast<Bytef*>(out.data() + out.size() - step);
    stream.avail_out = uInt(step);
    const int status = inflate(&stream, Z_NO_FLUSH);
    read = std::size_t(reinterpret_cast<const char*>(stream.next_in) - bytes.data());
    out.resize(out.size() - stream.avail_out);
    if (out.size() > most_inflation * read + step)
      fail("it would unpack to more than 1000 times its size");
    if (status == Z_STREAM_END) {
      // Tape archives pad with zeros.
      if (bytes.find_first_not_of('\0', read) == std::string_view::npos) return out;
      inflateReset(&stream);
    } else if (status != Z_OK) {
      fail(status == Z_BUF_ERROR ? "the gzip archive is truncated" : "the gzip archive is damaged");
    }
  }
}

}  // namespace edgemetrics
