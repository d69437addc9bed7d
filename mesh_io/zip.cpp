#include "mesh_io/zip.hpp"

#define ZLIB_CONST
#include <zlib.h>

#include "base/memory.hpp"
#include "base/parallel.hpp"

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

bool inflate_exactly(std::string_view stored, Array<char>& out) {
  z_stream stream{};
  if (inflateInit2(&stream, -MAX_WBITS) != Z_OK) return false;
  stream.next_in = reinterpret_cast<const Bytef*>(stored.data());
  stream.next_out = reinterpret_cast<Bytef*>(out.data());
  int status = Z_OK;
  while (status == Z_OK) {
    stream.avail_in = uInt(std::min<U64>(stored.size() - stream.total_in, 1U << 30));
    stream.avail_out = uInt(std::min<U64>(out.size() - stream.total_out, 1U << 30));
    status = inflate(&stream, Z_NO_FLUSH);
  }
  const bool whole = status == Z_STREAM_END && stream.total_out == out.size();
  inflateEnd(&stream);
  return whole;
}

}  // namespace

ZipReader::ZipReader(const std::string& name, std::string_view bytes) : in_(name, bytes) {
  in_.begin_binary(std::endian::native != std::endian::little);
  const std::size_t end = bytes.rfind("PK\x05\x06");
  if (end == std::string_view::npos) {
    in_.fail_at(bytes.size(), "no ZIP directory: the file is truncated or is not an .npz archive");
  }
  in_.seek(end + 10);
  U64 count = in_.binary<U16>("the ZIP directory");
  in_.bytes(4, "the ZIP directory");
  U64 directory = in_.binary<U32>("the ZIP directory");
  in_.bytes(in_.binary<U16>("the ZIP directory"), "the archive's comment");
  if (end >= 20 && bytes.substr(end - 20).starts_with("PK\x06\x07")) {
    in_.seek(end - 12);
    in_.seek(in_.binary<U64>("the ZIP directory"));
    expect_signature(end64_signature);
    in_.bytes(28, "the ZIP directory");
    count = in_.binary<U64>("the ZIP directory");
    in_.bytes(8, "the ZIP directory");
    directory = in_.binary<U64>("the ZIP directory");
  }
  for (in_.seek(directory); count > 0; --count) read_entry();
}

void ZipReader::expect_signature(U32 signature) {
  if (in_.binary<U32>("a ZIP record") != signature)
    in_.fail("the ZIP archive is damaged: a record is not where it should be");
}

void ZipReader::read_entry() {
  const char* const what = "a ZIP directory entry";
  expect_signature(central_signature);
  Entry entry{};
  in_.bytes(6, what);
  entry.method = in_.binary<U16>(what);
  in_.bytes(4, what);
  entry.checksum = in_.binary<U32>(what);
  entry.stored_size = in_.binary<U32>(what);
  entry.size = in_.binary<U32>(what);
  const U16 name_bytes = in_.binary<U16>(what);
  const U16 extra_bytes = in_.binary<U16>(what);
  const U16 comment_bytes = in_.binary<U16>(what);
  in_.bytes(8, what);
  entry.header_offset = in_.binary<U32>(what);
  const std::string name(in_.bytes(name_bytes, what));
  const std::size_t extra_end = in_.offset() + extra_bytes;
  while (in_.offset() + 4 <= extra_end) {
    const U16 field = in_.binary<U16>(what);
    const U16 field_bytes = in_.binary<U16>(what);
    const std::size_t field_end = in_.offset() + field_bytes;
    for (U64* value : {&entry.size, &entry.stored_size, &entry.header_offset}) {
      if (field == zip64_field && *value == see_zip64) *value = in_.binary<U64>(what);
    }
    in_.seek(field_end);
  }
  in_.seek(extra_end + comment_bytes);
  entries_[name] = entry;
}

std::optional<ZipReader::Member> ZipReader::read(const std::string& name) {
  const auto found = entries_.find(name);
  if (found == entries_.end()) return std::nullopt;
  const Entry& entry = found->second;
  in_.seek(entry.header_offset);
  expect_signature(local_signature);
  in_.bytes(22, "a ZIP header");
  const std::size_t name_bytes = in_.binary<U16>("a ZIP header");
  in_.bytes(name_bytes + in_.binary<U16>("a ZIP header"), "a ZIP header");
  Member member{in_.offset(), in_.bytes(entry.stored_size, "the end of an array"), {}};
  if (entry.method == Z_DEFLATED) {
    constexpr U64 best_ratio = 1032;
    if (entry.size / best_ratio > entry.stored_size)
      in_.fail_at(member.offset, name + " claims more bytes than it could hold");
    if (entry.size > 1U << 26) require_memory(double(entry.size), "unpacking " + in_.file_name());
    member.inflated.resize(entry.size);
    if (!inflate_exactly(member.bytes, member.inflated))
      in_.fail_at(member.offset, name + " is damaged: it does not unpack");
    member.bytes = {member.inflated.data(), member.inflated.size()};
  } else if (entry.method != 0) {
    in_.fail_at(member.offset, name + " is compressed by a method that numpy does not write");
  }
  // A fuzzer cannot forge checksums, and would never get past this one.
#ifndef FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION
  if (checksum_of(0, member.bytes.data(), member.bytes.size()) != entry.checksum) {
    in_.fail_at(member.offset, name + " is damaged: its checksum is wrong");
  }
#endif
  return member;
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
