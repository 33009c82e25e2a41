// Loops that use the widest vectors the processor has, chosen when the program starts.
#pragma once

#include <cstddef>
#include <new>
#include <vector>

// Every clone does the same operations in the same order, so results do not depend on the choice.
#if defined(__x86_64__) && !defined(__clang__) && !defined(__SANITIZE_THREAD__)
#define WARREN_SIMD __attribute__((target_clones("avx512f", "avx2", "default")))
#else
#define WARREN_SIMD
#endif

/// For a function that must become part of each clone that calls it.
#define WARREN_INLINE __attribute__((always_inline)) inline

namespace warren {

/// The doubles in the widest vector, and in a cache line.
constexpr std::size_t simd_width = 8;

constexpr std::size_t padded(std::size_t count) {
  return (count + simd_width - 1) / simd_width * simd_width;
}

template <class T>
struct AlignedAllocator {
  using value_type = T;
  static constexpr std::align_val_t alignment{simd_width * sizeof(double)};

  T* allocate(std::size_t count) {
    return static_cast<T*>(::operator new(count * sizeof(T), alignment));
  }
  void deallocate(T* memory, std::size_t /*count*/) noexcept {
    ::operator delete(memory, alignment);
  }
  friend bool operator==(AlignedAllocator, AlignedAllocator) = default;
};

using AlignedVector = std::vector<double, AlignedAllocator<double>>;

}  // namespace warren
