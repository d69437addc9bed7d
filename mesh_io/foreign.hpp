// What a file is, if its ending does not name one of our formats.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include "base/array.hpp"

namespace edgemetrics {

/// If the first bytes show a format that the name's extension does not stand for, or the extension
/// one that we know and do not read: what it is, and what to do about it.
std::optional<std::string> real_format(const std::string& name, std::string_view bytes);

/// The same for a folder that holds a mesh.
std::optional<std::string> format_of_folder(const std::string& path);

/// The name without a last ".gz", in either case.
std::string without_gzip_ending(const std::string& name);

/// All members of the archive, one after another. Throws InvalidMesh, naming the file and the byte.
Array<char> gunzip(const std::string& name, std::string_view bytes);

}  // namespace edgemetrics
