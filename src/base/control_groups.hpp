// The limits that Linux control groups, version 1 or 2, put on this process. `root` holds proc/ and
// sys/. Each function gives infinity where there is no limit.
#pragma once

#include <filesystem>
#include <string>

namespace edgemetrics {

/// Bytes that can still be taken before a group is killed or throttled.
double memory_left_in_groups(const std::filesystem::path& root = "/");

/// How many CPUs' worth of time the process may use.
double cpu_quota(const std::filesystem::path& root = "/");

/// The number after the word `key` in a file, or its first word if `key` is empty.
double number_in_file(const std::filesystem::path& path, const std::string& key, double otherwise);

}  // namespace edgemetrics
