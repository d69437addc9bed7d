#include "mesh_io/zip.hpp"

#include <zip.h>
#include <zlib.h>

#include "base/memory.hpp"
#include "base/parallel.hpp"
#include "edgemetrics/errors.hpp"

namespace edgemetrics {
namespace {

using U16 = std::uint16_t;
using U32 = std::uint32_t;
using U64 = std::uint64_t;

constexpr U32 local_signature = 0x04034b50, central_signature = 0x02014b50,
              end_signature = 0x06054b50;
constexpr U32 end64_signature = 0x06064b50, locator_signature = 0x07064b50;
constexpr U32 see_zip64 = 0xffffffff;
constexpr U16 zip64_field = 1, zip64_version = 45;

U32 checksum_of(U32 so_far, const void* data, std::size_t size) {
  if (size == 0) return so_far;
  const int parts = size < (1U << 24) ? 1 : default_threads();
  std::vector<uLong> sums(parts);
  run_parts(parts, parts, [&](int part) {
    const Range range = share(size, part, parts);
    sums[part] = crc32_z(0, static_cast<const Bytef*>(data) + range.begin, range.size());
  });
  for (int part = 0; part < parts; ++part) {
    so_far = U32(crc32_combine(so_far, sums[part], z_off_t(share(size, part, parts).size())));
  }
  return so_far;
}

}  // namespace

ZipReader::ZipReader(std::string name, std::string_view bytes)
    : name_(std::move(name)), archive_bytes_(bytes.size()), archive_(nullptr, zip_discard) {
  zip_source_t* const source = zip_source_buffer_create(bytes.data(), bytes.size(), 0, nullptr);
  if (source == nullptr) throw std::bad_alloc();
  archive_.reset(zip_open_from_source(source, ZIP_RDONLY, nullptr));
  if (archive_) return;
  zip_source_free(source);
  throw InvalidMesh(fmt::format(
      "{}: byte {}: no ZIP directory: the file is truncated, damaged or not an .npz archive", name_,
      bytes.size()));
}

std::vector<std::string> ZipReader::names() const {
  std::vector<std::string> all;
  for (zip_int64_t i = 0; i < zip_get_num_entries(archive_.get(), 0); ++i) {
    if (const char* name = zip_get_name(archive_.get(), i, ZIP_FL_ENC_RAW)) all.emplace_back(name);
  }
  return all;
}

std::optional<Array<char>> ZipReader::read(const std::string& member) const {
  zip_stat_t entry;
  if (zip_stat(archive_.get(), member.c_str(), 0, &entry) != 0) return std::nullopt;
  const auto fail = [&](const std::string& cause) {
    throw InvalidMesh(fmt::format("{}: {} {}", name_, member, cause));
  };
  constexpr U64 best_ratio_of_deflate = 1032;
  if (entry.size / best_ratio_of_deflate > std::min<U64>(entry.comp_size, archive_bytes_))
    fail("claims more bytes than it could hold");
  if (entry.size > 1U << 26) require_memory(double(entry.size), "unpacking " + name_);
  const std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> file(
      zip_fopen_index(archive_.get(), entry.index, 0), zip_fclose);
  if (!file) fail(fmt::format("cannot be unpacked: {}", zip_strerror(archive_.get())));
  Array<char> bytes(entry.size);
  if (zip_fread(file.get(), bytes.data(), bytes.size()) != std::ssize(bytes))
    fail("is damaged: it does not unpack");
    // libzip compares the checksum at the end of the data. A fuzzer cannot forge checksums, and
    // would never get past this one.
#ifndef FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION
  if (char beyond = 0; zip_fread(file.get(), &beyond, 1) != 0)
    fail("is damaged: its checksum is wrong");
#endif
  return bytes;
}

void ZipWriter::write_shared_fields(const Entry& entry, U16 extra_bytes) {
  constexpr U16 first_of_january_1980 = 0x21;
  put(zip64_version, U16{0}, U16{0}, U16{0}, first_of_january_1980, entry.checksum, see_zip64,
      see_zip64, U16(entry.name.size()), extra_bytes);
}

void ZipWriter::add(const std::string& name, std::string_view head,
                    std::span<const std::byte> body) {
  const U32 checksum =
      checksum_of(checksum_of(0, head.data(), head.size()), body.data(), body.size());
  const Entry& entry =
      entries_.emplace_back(Entry{name, checksum, head.size() + body.size(), file_.size()});
  put(local_signature);
  write_shared_fields(entry, 20);
  file_.write(name);
  put(zip64_field, U16{16}, entry.size, entry.size);
  file_.write(head);
  file_.write(body);
}

void ZipWriter::finish() {
  const U64 directory = file_.size();
  for (const Entry& entry : entries_) {
    put(central_signature, zip64_version);
    write_shared_fields(entry, 28);
    put(U16{0}, U16{0}, U16{0}, U32{0}, see_zip64);
    file_.write(entry.name);
    put(zip64_field, U16{24}, entry.size, entry.size, entry.offset);
  }
  const U64 end = file_.size();
  const U64 count = entries_.size();
  put(end64_signature, U64{44}, zip64_version, zip64_version, U32{0}, U32{0}, count, count,
      end - directory, directory);
  put(locator_signature, U32{0}, end, U32{1});
  put(end_signature, U16{0}, U16{0}, U16(count), U16(count), U32(end - directory),
      U32(std::min<U64>(directory, see_zip64)), U16{0});
}

}  // namespace edgemetrics
