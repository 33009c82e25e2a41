// Changes a variable until the end of a block.
#pragma once

#include <utility>

namespace warren {

template <class T>
class ScopedValue {
 public:
  ScopedValue(T& variable, T value)
      : variable_(variable), old_(std::exchange(variable, std::move(value))) {}
  ScopedValue(const ScopedValue&) = delete;
  ScopedValue& operator=(const ScopedValue&) = delete;
  ~ScopedValue() { variable_ = std::move(old_); }

 private:
  T& variable_;
  T old_;
};

}  // namespace warren
