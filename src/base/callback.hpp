#pragma once

namespace edgemetrics {

/// A borrowed callable; unlike std::function it never allocates.
template <class... Args>
class Callback {
 public:
  template <class F>
  Callback(const F& function)  // NOLINT(google-explicit-constructor): stands in for a lambda
      : target_(&function),
        call_([](const void* target, Args... args) { (*static_cast<const F*>(target))(args...); }) {
  }
  void operator()(Args... args) const { call_(target_, args...); }

 private:
  const void* target_;
  void (*call_)(const void*, Args...);
};

}  // namespace edgemetrics
