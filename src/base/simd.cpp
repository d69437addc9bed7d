#include "base/simd.hpp"

#include <algorithm>
#include <atomic>
#include <cctype>
#include <cstdlib>

#include "base/message.hpp"
#include "edgemetrics/errors.hpp"

namespace edgemetrics {
namespace {

std::atomic<std::int64_t> chosen_target{0};
std::atomic<std::size_t> chosen_index{0};  // set before the target

/// Highway calls AVX-512 AVX3.
std::string choice_named(std::string_view text) {
  std::string name(text);
  for (char& letter : name) letter = char(std::tolower(static_cast<unsigned char>(letter)));
  if (name.starts_with("avx3")) name.replace(0, 4, "avx512");
  const bool portable = name == "scalar" || name == "emu128";
  return portable ? "portable" : name;
}

}  // namespace

std::vector<std::string> simd_choices() {
  std::vector<std::string> names;
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets())
    names.push_back(choice_named(hwy::TargetName(target)));
  return names;
}

std::string readable_simd_name(std::string name) {
  return name.starts_with("AVX3") ? name.replace(0, 4, "AVX-512") : name;
}

void choose_simd(std::string_view name) {
  const std::vector<std::string> names = simd_choices();
  const std::string wanted = choice_named(name);
  const auto found = wanted.empty() || wanted == "auto"
                         ? names.begin()
                         : std::find(names.begin(), names.end(), wanted);
  if (found == names.end()) {
    std::string list = "auto";
    for (const std::string& choice : names) list += ", " + choice;
    throw InvalidArgument(
        message("EDGEMETRICS_SIMD is '", name, "'; on this CPU and in this build, choose ", list));
  }
  const std::int64_t target =
      hwy::SupportedAndGeneratedTargets().at(std::size_t(found - names.begin()));
  hwy::ChosenTarget choice;
  choice.Update(target);
  constexpr bool several_targets = (HWY_TARGETS & (HWY_TARGETS - 1)) != 0;
  chosen_index = several_targets ? choice.GetIndex() : 0;
  chosen_target = target;
}

std::int64_t simd_target() {
  if (chosen_target.load(std::memory_order_acquire) == 0) {
    const char* const name = std::getenv("EDGEMETRICS_SIMD");
    choose_simd(name == nullptr ? "" : name);
  }
  return chosen_target.load(std::memory_order_relaxed);
}

std::size_t simd_table_index() {
  simd_target();
  return chosen_index.load(std::memory_order_relaxed);
}

}  // namespace edgemetrics
