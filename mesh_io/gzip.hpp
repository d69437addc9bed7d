#pragma once

#include <string>
#include <string_view>

#include "base/array.hpp"

namespace edgemetrics {

/// The name without a last ".gz", in either case.
std::string without_gzip_ending(const std::string& name);

/// All members of the archive, one after another. Throws InvalidMesh, naming the file and the byte.
Array<char> gunzip(const std::string& name, std::string_view bytes);

}  // namespace edgemetrics
