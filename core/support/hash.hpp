// Hashing of integer sequences, for memo tables.
#pragma once

#include <cstddef>
#include <cstdint>
#include <unordered_map>
#include <vector>

namespace warren {

constexpr std::uint64_t mix(std::uint64_t seed, std::uint64_t value) {
  const std::uint64_t product = (seed ^ value ^ (value >> 32U)) * 0x9E3779B97F4A7C15ULL + 1;
  return product ^ (product >> 29U);
}

using Signature = std::vector<std::uint64_t>;

struct SignatureHash {
  std::size_t operator()(const Signature& signature) const noexcept {
    std::uint64_t hash = 0;
    for (const std::uint64_t value : signature) hash = mix(hash, value);
    return hash;
  }
};

template <class Value>
using SignatureMap = std::unordered_map<Signature, Value, SignatureHash>;

}  // namespace warren
