#include "kernels/common/reference/check.hpp"

#include <iomanip>

#include "base/message.hpp"

namespace edgemetrics {

std::string describe(const Check& check) {
  if (std::isinf(check.tolerance_used)) {
    return message(check.name, ": ", check.entry_kind, " ", check.entry,
                   " is unwritten or wholly wrong");
  }
  return message(check.name, ": ", check.entry_kind, " ", check.entry, " is off by ",
                 std::setprecision(3), check.tolerance_used, " times its tolerance");
}

}  // namespace edgemetrics
