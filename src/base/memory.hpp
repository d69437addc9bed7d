#pragma once

#include <filesystem>
#include <string>

namespace edgemetrics {

/// Bytes this process can still take: the least that the system, its control groups (version 1 or
/// 2) and its address-space limit allow. `root` holds proc/ and sys/.
double available_memory(const std::filesystem::path& root = "/");

/// The most this process has held so far, in bytes.
double peak_memory();

/// Returns text such as "1.5 GB".
std::string readable_bytes(double bytes);

/// Throws TooLarge, with both sizes, unless `bytes` more are available.
void require_memory(double bytes, const std::string& purpose);

}  // namespace edgemetrics
