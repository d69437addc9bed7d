// Fortran copies a derived type without telling us, so its types hold a ticket and no pointer. The
// copies of a plan or a loop that has been destroyed then find nothing, and not freed memory. These
// functions are for edgemetrics.f90 alone.
#include <map>
#include <mutex>

#include "api/c_support.hpp"
#include "base/random.hpp"

namespace {

struct Tickets {
  std::mutex guard;
  std::map<std::int64_t, void*> handles;
  std::uint64_t issued = 0;
};

/// It is never destroyed, since a program may destroy a plan while it exits.
Tickets& tickets() {
  static auto* const all = new Tickets;
  return *all;
}

}  // namespace

#pragma GCC visibility push(default)
extern "C" {

/// The numbers are scrambled, so that an undefined variable holds none of them by chance.
int edgemetrics_fortran_issue_ticket(void* handle, std::int64_t* ticket) {
  return edgemetrics::c::status_of([&] {
    const std::lock_guard<std::mutex> lock(tickets().guard);
    *ticket = std::int64_t(edgemetrics::random_bits(0, tickets().issued++));
    tickets().handles.emplace(*ticket, handle);
  });
}

/// Returns NULL for a ticket that is not valid. With `is_last_use`, it is not valid afterwards.
void* edgemetrics_fortran_show_ticket(std::int64_t ticket, bool is_last_use) {
  const std::lock_guard<std::mutex> lock(tickets().guard);
  const auto found = tickets().handles.find(ticket);
  if (found == tickets().handles.end()) return nullptr;
  void* const handle = found->second;
  if (is_last_use) tickets().handles.erase(found);
  return handle;
}
}
#pragma GCC visibility pop
