#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace edgemetrics {

/// If the first bytes show a format that the name's extension does not stand for, or the extension
/// one that we know and do not read: what it is, and what to do about it.
std::optional<std::string> real_format(const std::string& name, std::string_view bytes);

/// The same for a folder that holds a mesh.
std::optional<std::string> format_of_folder(const std::string& path);

}  // namespace edgemetrics
