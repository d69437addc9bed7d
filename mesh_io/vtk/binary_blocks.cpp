#include "mesh_io/vtk/binary_blocks.hpp"

#include <fmt/format.h>
#include <libdeflate.h>
#include <lz4.h>
#include <lzma.h>

#include "base/memory.hpp"
#include "base/parallel.hpp"
#include "mesh_io/vtk/kinds.hpp"

namespace edgemetrics {
namespace {

/// Reads raw bytes or base64. Padding may stand anywhere, since some writers encode the header
/// apart.
class ByteSource {
 public:
  ByteSource(std::string_view data, bool base64, InflationLimit& limit)
      : data_(data), base64_(base64), limit_(limit) {}

  Array<char> take(std::uint64_t count) {
    if (count > data_.size() + spare_.size()) fail_short();
    limit_.take(double(count));
    Array<char> bytes(count);
    if (base64_) {
      decode(bytes.data(), bytes.data() + count);
    } else {
      std::copy_n(data_.data(), count, bytes.data());
      data_.remove_prefix(count);
    }
    return bytes;
  }

 private:
  static constexpr std::uint32_t not_a_digit = 1 << 24;
  static constexpr auto digit_bits = [] {
    std::array<std::array<std::uint32_t, 256>, 4> bits{};
    for (int position = 0; position < 4; ++position) {
      bits[position].fill(not_a_digit);
      for (std::uint32_t i = 0; i < base64_digits.size(); ++i)
        bits[position][static_cast<unsigned char>(base64_digits[i])] = i << (18 - 6 * position);
    }
    return bits;
  }();

  /// What a digit at this position adds to its group's 24 bits.
  static std::uint32_t bits_of(char digit, int position) {
    return digit_bits[position][static_cast<unsigned char>(digit)];
  }
  [[noreturn]] static void fail_short() { throw InvalidMesh("is truncated: its data ends early"); }

  /// Decodes groups of four digits, up to the first that holds anything else. Returns how many it
  /// decoded.
  static std::size_t decode_groups(const char* in, char* out, std::size_t groups) {
    const auto bits_at = [](const char* digits) {
      return bits_of(digits[0], 0) | bits_of(digits[1], 1) | bits_of(digits[2], 2) |
             bits_of(digits[3], 3);
    };
    std::size_t group = 0;
    // Two groups to a store, whose last two bytes the next group overwrites.
    for (; std::endian::native == std::endian::little && group + 2 < groups;
         group += 2, in += 8, out += 6) {
      const std::uint64_t first = bits_at(in), second = bits_at(in + 4);
      if ((first | second) >= not_a_digit) break;
      const std::uint64_t bytes = __builtin_bswap64(first << 40 | second << 16);
      std::memcpy(out, &bytes, sizeof bytes);
    }
    for (; group < groups; ++group, in += 4, out += 3) {
      const std::uint32_t bits = bits_at(in);
      if (bits >= not_a_digit) return group;
      out[0] = char(bits >> 16);
      out[1] = char(bits >> 8);
      out[2] = char(bits);
    }
    return groups;
  }

  /// The same in parallel, once a long start has shown that the text is not broken into lines.
  static std::size_t decode_many_groups(const char* in, char* out, std::size_t groups) {
    constexpr std::size_t trial = 1 << 18;
    const std::size_t first = decode_groups(in, out, std::min(groups, trial));
    if (first < trial) return first;
    const int threads = default_threads();
    std::vector<std::size_t> stops(threads, groups);
    run_parts(threads, threads, [&](int part) {
      const Range own = share(groups - first, part, threads);
      const std::size_t at = first + own.begin;
      const std::size_t done = decode_groups(in + 4 * at, out + 3 * at, own.size());
      if (done < own.size()) stops[part] = at + done;
    });
    return *std::min_element(stops.begin(), stops.end());
  }

  void decode(char* out, char* end) {
    while (out != end) {
      if (!spare_.empty()) {
        *out++ = spare_.front();
        spare_.erase(0, 1);
        continue;
      }
      const std::size_t groups = decode_many_groups(
          data_.data(), out, std::min<std::size_t>(data_.size() / 4, (end - out) / 3));
      data_.remove_prefix(4 * groups);
      out += 3 * groups;
      if (out != end) decode_odd_group();
    }
  }

  /// Decodes a group that has white space or padding, or the last group.
  void decode_odd_group() {
    unsigned bits = 0;
    int digits = 0;
    for (; digits < 4 && !data_.empty(); data_.remove_prefix(1)) {
      limit_.take(1);
      if (data_.front() == '=' && digits > 0) break;
      if (data_.front() == '=' || static_cast<unsigned char>(data_.front()) <= ' ') continue;
      bits |= bits_of(data_.front(), digits++);
      if (bits >= not_a_digit)
        throw InvalidMesh("ends early, or has a character that is not base64");
    }
    if (digits < 2) fail_short();
    for (int i = 1; i < digits; ++i) spare_.push_back(char(bits >> (24 - 8 * i)));
  }

  std::string_view data_;
  bool base64_;
  InflationLimit& limit_;
  std::string spare_;  // decoded but not yet taken
};

bool inflate_block(Compressor compressor, std::span<const char> stored, std::span<char> out) {
  const auto* const from = reinterpret_cast<const unsigned char*>(stored.data());
  auto* const to = reinterpret_cast<unsigned char*>(out.data());
  if (compressor == Compressor::zlib) {
    // On whole blocks libdeflate takes less than half of zlib's time.
    const std::unique_ptr<libdeflate_decompressor, void (*)(libdeflate_decompressor*)> inflater(
        libdeflate_alloc_decompressor(), libdeflate_free_decompressor);
    if (!inflater) throw std::bad_alloc();
    return libdeflate_zlib_decompress(inflater.get(), from, stored.size(), to, out.size(),
                                      nullptr) == LIBDEFLATE_SUCCESS;
  }
  if (compressor == Compressor::lz4) {
    return std::max(stored.size(), out.size()) <= LZ4_MAX_INPUT_SIZE &&
           LZ4_decompress_safe(stored.data(), out.data(), int(stored.size()), int(out.size())) ==
               int(out.size());
  }
  std::uint64_t dictionary_limit = std::uint64_t{128} << 20;  // twice the highest preset's
  std::size_t read = 0, written = 0;
  return lzma_stream_buffer_decode(&dictionary_limit, 0, nullptr, from, &read, stored.size(), to,
                                   &written, out.size()) == LZMA_OK &&
         written == out.size();
}

}  // namespace

void InflationLimit::take(double bytes) {
  left_ -= bytes;
  if (left_ < 0)
    throw InvalidMesh(fmt::format(
        "would take the file's arrays past {} times the file's size, which is the limit",
        most_per_file));
}

Array<char> decode_blocks(std::string_view data, const BlockEncoding& encoding, double most_bytes,
                          InflationLimit& limit) {
  ByteSource source(data, encoding.base64, limit);
  const auto next_size = [&] {
    const std::int64_t size =
        Numbers(encoding.header, source.take(encoding.header.bytes)).integer(0);
    if (size < 0) throw InvalidMesh("has a size beyond any file");
    return std::size_t(size);
  };
  const auto require_declared = [&](double bytes) {
    if (bytes > most_bytes)
      throw InvalidMesh(fmt::format(
          "claims to have {:.0f} bytes, but the counts leave room for {:.0f}", bytes, most_bytes));
  };
  if (encoding.compressor == Compressor::none) {
    const std::size_t size = next_size();
    require_declared(double(size));
    return source.take(size);
  }

  const std::size_t blocks = next_size(), block_size = next_size(), last = next_size();
  if (blocks == 0) return {};
  const std::size_t last_size = last == 0 ? block_size : last;
  const double total = double(blocks - 1) * double(block_size) + double(last_size);
  std::vector<std::size_t> stored_before{0};
  while (stored_before.size() <= blocks) {
    limit.take(100);  // a block takes time, however small
    stored_before.push_back(std::min(stored_before.back() + next_size(), data.size() + 1));
  }
  if (total > double(InflationLimit::most_per_array) * double(stored_before.back())) {
    throw InvalidMesh(
        fmt::format("claims to unpack from {} bytes to {:.0f}, which is more than {} times as many",
                    stored_before.back(), total, InflationLimit::most_per_array));
  }
  require_declared(total);
  limit.take(total);
  const Array<char> stored = source.take(stored_before.back());
  if (total > 1 << 26) require_memory(total, "unpacking an array");
  Array<char> bytes((blocks - 1) * block_size + last_size);
  parallel_for(blocks, total > 1 << 22 ? default_threads() : 1, [&](std::size_t block) {
    const auto out =
        std::span(bytes).subspan(block * block_size, block + 1 < blocks ? block_size : last_size);
    const auto in = std::span(stored).subspan(stored_before[block],
                                              stored_before[block + 1] - stored_before[block]);
    if (!out.empty() && !inflate_block(encoding.compressor, in, out))
      throw InvalidMesh(fmt::format("is damaged: its block {} does not unpack", block));
  });
  return bytes;
}

}  // namespace edgemetrics
