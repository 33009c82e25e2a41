#include "support/symbol.hpp"

#include <mutex>
#include <unordered_set>

namespace warren {

Symbol::Symbol(std::string_view text) {
  if (text.empty()) return;
  static std::mutex mutex;
  static std::unordered_set<std::string> interned;
  const std::lock_guard lock(mutex);
  text_ = &*interned.insert(std::string(text)).first;
}

const std::string& Symbol::text() const {
  static const std::string nothing;
  return text_ != nullptr ? *text_ : nothing;
}

}  // namespace warren
