// Error text for the code that is installed as the library, which may not depend on fmt.
#pragma once

#include <locale>
#include <sstream>
#include <string>

namespace edgemetrics {

template <class... Pieces>
[[gnu::cold, gnu::noinline]] std::string message(const Pieces&... pieces) {
  std::ostringstream text;
  text.imbue(std::locale::classic());
  (text << ... << pieces);
  return text.str();
}

}  // namespace edgemetrics
