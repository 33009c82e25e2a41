// A value that is made when it is first needed, once, whichever thread asks.
#pragma once

#include <atomic>
#include <memory>
#include <mutex>

namespace warren {

template <class T>
class Lazy {
 public:
  /// `make` runs with `mutex` held.
  template <class Make>
  const T& get(std::recursive_mutex& mutex, const Make& make) const {
    if (const T* made = ready_.load(std::memory_order_acquire)) return *made;
    const std::lock_guard lock(mutex);
    if (!value_) {
      value_.reset(new T(make()));  // NOLINT(modernize-make-unique): T need not be movable.
      ready_.store(value_.get(), std::memory_order_release);
    }
    return *value_;
  }

 private:
  mutable std::atomic<const T*> ready_ = nullptr;
  mutable std::unique_ptr<T> value_;
};

}  // namespace warren
