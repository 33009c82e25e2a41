// Interned text, so that names compare and hash as pointers.
#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <string_view>

namespace warren {

class Symbol {
 public:
  Symbol() = default;
  explicit Symbol(std::string_view text);

  [[nodiscard]] const std::string& text() const;
  [[nodiscard]] bool empty() const { return text_ == nullptr; }
  [[nodiscard]] std::size_t hash() const { return std::hash<const std::string*>{}(text_); }
  friend bool operator==(Symbol, Symbol) = default;

 private:
  const std::string* text_ = nullptr;
};

}  // namespace warren

template <>
struct std::hash<warren::Symbol> {
  std::size_t operator()(warren::Symbol symbol) const noexcept { return symbol.hash(); }
};
