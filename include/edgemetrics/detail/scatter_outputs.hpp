// Not for direct use. Finds out whether a kernel takes an output as a copy, and so would lose it.
//
// A trial call with a temporary would tell, but it compiles the body of a generic kernel for
// arguments that it never gets. So the kernel only competes with a rival overload.
#pragma once

#include <type_traits>
#include <utility>

namespace edgemetrics::scatter::detail {

struct RivalWon {};

struct AnyArgument {
  template <class Type>
  AnyArgument(const Type& /*argument*/);  // NOLINT(google-explicit-constructor)
};

/// The rival is not const, so it wins unless the kernel suits some argument better. Then neither
/// wins.
template <class Kernel, class... Parameters>
struct WithRival : Kernel {
  using Kernel::operator();
  RivalWon operator()(Parameters...);
};

struct CallOperator {
  void operator()();
};
template <class Kernel>
struct WithSecondOperator : Kernel, CallOperator {};

template <class Kernel>
concept CanHaveRival = std::is_class_v<Kernel> && !std::is_final_v<Kernel> && !requires {
  &WithSecondOperator<Kernel>::operator();
};

template <class Kernel>
concept HasOneSignature = !std::is_class_v<Kernel> || requires {
  &Kernel::operator();
};

template <class Kernel, std::size_t Output, class Value, class Places, class... Parameters>
struct OutputTrial;

template <class Kernel, std::size_t Output, class Value, std::size_t... Place, class... Parameters>
struct OutputTrial<Kernel, Output, Value, std::index_sequence<Place...>, Parameters...> {
  template <class Callable>
  using ResultForTemporary =
      std::invoke_result<Callable&, std::conditional_t<Place == Output, Value, Parameters>...>;

  template <class Taken>
  using Rival = WithRival<Kernel, std::conditional_t<Place == Output, Taken, Parameters>...>;

  template <class Taken>
  static constexpr bool loses_to = requires {
    requires std::is_same_v<typename ResultForTemporary<Rival<Taken>>::type, RivalWon>;
  };

  static constexpr bool takes_copy() {
    if constexpr (std::is_const_v<Value>) {
      return false;
    } else if constexpr (CanHaveRival<Kernel>) {
      // `auto&` cannot take the temporary at all, and `auto&&` suits it better than `const&` does.
      return !loses_to<AnyArgument> && loses_to<const Value&>;
    } else if constexpr (HasOneSignature<Kernel>) {
      return requires { typename ResultForTemporary<const Kernel>::type; };
    }
    return false;
  }
};

/// The parameters are those that the kernel is called with: its outputs are not const.
template <class Kernel, class... Parameters, std::size_t... Place>
constexpr bool copies_an_output(std::index_sequence<Place...> /*all*/) {
  return (... || OutputTrial<Kernel, Place, std::remove_reference_t<Parameters>,
                             std::index_sequence_for<Parameters...>, Parameters...>::takes_copy());
}

}  // namespace edgemetrics::scatter::detail
