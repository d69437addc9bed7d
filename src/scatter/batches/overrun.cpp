#include "scatter/batches/overrun.hpp"

#include <bit>
#include <cstring>

#include "base/message.hpp"

namespace edgemetrics {
namespace {

/// No kernel computes these by chance, and one that reads them raises no floating-point trap.
constexpr double guard_value = 1.2345678901234567;
constexpr double other_guard_value = 7.6543210987654321;

constexpr std::size_t margin_columns = 1024;

bool holds_only(std::span<const double> values, double guard) {
  std::uint64_t differences = 0;
  for (const double value : values)
    differences |= std::bit_cast<std::uint64_t>(value) ^ std::bit_cast<std::uint64_t>(guard);
  return differences == 0;
}

[[noreturn]] void refuse_overrun(const BatchLayout& layout, std::size_t number, const char* deed) {
  const PlacedAccess& access = layout.placed[number];
  throw InvalidArgument(message("the kernel ", deed, " past the end of its argument ", number + 1,
                                " (", scatter::detail::role_names[std::size_t(access.role)],
                                "), which has ", batch_items, " x ", access.width,
                                is_by_corner(access.role) ? message(" x ", access.rows) : "",
                                " doubles. Give it the width of the array that you pass"));
}

class Probe {
 public:
  Probe(BatchKernel kernel, const BatchLayout& layout, const Connectivity& table)
      : kernel_(kernel), layout_(layout), table_(table), arrays_(layout.count) {}

  /// Returns the outputs. One input may get another margin than the rest.
  std::vector<double> run(std::size_t odd_input) {
    const auto guard_of = [&](std::size_t number) {
      return number == odd_input ? other_guard_value : guard_value;
    };
    std::array<double*, most_accesses> arguments{};
    for (std::size_t i = 0; i < layout_.count; ++i) {
      arrays_[i].resize((layout_.placed[i].columns() + margin_columns) * batch_items);
      std::ranges::fill(margin_of(i), guard_of(i));
      arguments[i] = arrays_[i].data();
      fill(layout_.placed[i], arguments[i]);
    }
    kernel_.function(arguments.data(), kernel_.context);
    std::vector<double> outputs;
    for (std::size_t i = 0; i < layout_.count; ++i) {
      if (!holds_only(margin_of(i), guard_of(i))) refuse_overrun(layout_, i, "writes");
      if (is_written(layout_.placed[i].role))
        outputs.insert(outputs.end(), arguments[i], margin_of(i).data());
    }
    return outputs;
  }

 private:
  std::span<double> margin_of(std::size_t number) {
    return std::span(arrays_[number]).last(margin_columns * batch_items);
  }

  void fill(const PlacedAccess& access, double* columns) const {
    for (std::size_t column = 0; column < access.columns(); ++column) {
      for (std::size_t lane = 0; lane < batch_items; ++lane) {
        const std::size_t item = std::min(lane, table_.item_count - 1);
        const std::size_t row =
            is_per_node(access.role)
                ? table_.nodes[item * layout_.nodes_per_item + column / access.width]
                : item;
        *columns++ = is_written(access.role)
                         ? access.neutral()
                         : access.values[row * access.width + column % access.width];
      }
    }
  }

  BatchKernel kernel_;
  const BatchLayout& layout_;
  const Connectivity& table_;
  std::vector<Array<double>> arrays_;
};

bool have_same_bits(const std::vector<double>& a, const std::vector<double>& b) {
  return std::memcmp(a.data(), b.data(), bytes_of(a)) == 0;
}

std::size_t guard_offset(const PlacedAccess& output) {
  return (output.first_column + output.columns()) * batch_items;
}

}  // namespace

void probe_kernel(BatchKernel kernel, const BatchLayout& layout, const Connectivity& table) {
  if (table.item_count == 0) return;
  Probe probe(kernel, layout, table);
  const std::vector<double> usual = probe.run(most_accesses);
  for (std::size_t input = 0; input < layout.count; ++input) {
    if (is_written(layout.placed[input].role) || have_same_bits(probe.run(input), usual)) continue;
    // A kernel that never repeats its results has some other fault.
    if (have_same_bits(probe.run(most_accesses), usual)) refuse_overrun(layout, input, "reads");
  }
}

void set_guards(const BatchLayout& layout, double* columns) {
  for (const PlacedAccess& access : layout.accesses()) {
    if (is_written(access.role))
      std::fill_n(columns + guard_offset(access), guard_columns * batch_items, guard_value);
  }
}

void check_guards(const BatchLayout& layout, const double* columns) {
  for (std::size_t i = 0; i < layout.count; ++i) {
    const PlacedAccess& access = layout.placed[i];
    if (is_written(access.role) &&
        !holds_only({columns + guard_offset(access), guard_columns * batch_items}, guard_value))
      refuse_overrun(layout, i, "writes");
  }
}

}  // namespace edgemetrics
