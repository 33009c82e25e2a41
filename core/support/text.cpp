#include "support/text.hpp"

#include <algorithm>
#include <numeric>

namespace warren {
namespace {

/// Insertions, deletions, substitutions and swaps of neighbours.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> older(b.size() + 1);
  std::vector<std::size_t> old(b.size() + 1);
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (std::size_t i = 1; i <= a.size(); ++i) {
    older.swap(old);
    old.swap(row);
    row[0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      row[j] = std::min({old[j] + 1, row[j - 1] + 1, old[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        row[j] = std::min(row[j], older[j - 2] + 1);
      }
    }
  }
  return row.back();
}

}  // namespace

std::size_t character_count(std::string_view text) {
  return text.size() -
         static_cast<std::size_t>(std::count_if(text.begin(), text.end(), is_continuation_byte));
}

std::string_view trim(std::string_view text) {
  const std::size_t first = text.find_first_not_of(" \t\n");
  if (first == std::string_view::npos) return text.substr(0, 0);
  return text.substr(first, text.find_last_not_of(" \t\n") - first + 1);
}

std::string lower_case(std::string_view text) {
  std::string result(text);
  for (std::size_t i = 0; i < result.size(); ++i) {
    const auto byte = static_cast<unsigned char>(result[i]);
    const bool accented = i > 0 && result[i - 1] == '\xC3' && byte <= 0x9E && byte != 0x97;
    if ((byte >= 'A' && byte <= 'Z') || accented) result[i] = static_cast<char>(byte + 0x20);
  }
  return result;
}

std::string join(const std::vector<std::string>& parts, std::string_view separator) {
  std::string result;
  for (const std::string& part : parts) {
    if (&part != parts.data()) result += separator;
    result += part;
  }
  return result;
}

std::string quote_text(std::string_view text) {
  std::size_t end = 200;
  if (text.size() <= end) return "`" + std::string(text) + "`";
  while (end > 0 && is_continuation_byte(text[end])) --end;
  return "`" + std::string(text.substr(0, end)) + "...`";
}

std::string listed(const std::vector<std::string>& names, std::size_t most) {
  const std::size_t shown = std::min(names.size(), most);
  std::string result;
  for (std::size_t i = 0; i < shown; ++i) {
    if (i > 0) result += i + 1 == names.size() ? " and " : ", ";
    result += names[i];
  }
  if (shown < names.size()) result += " and " + std::to_string(names.size() - shown) + " more";
  return result;
}

std::string counted(std::size_t count, std::string_view noun) {
  return std::to_string(count) + " " + std::string(noun) + (count == 1 ? "" : "s");
}

std::string nearest(std::string_view word, const std::vector<std::string>& candidates) {
  constexpr std::size_t longest = 200;
  if (word.size() > longest) return "";
  const std::string wanted = lower_case(word);
  std::size_t best = std::min<std::size_t>((wanted.size() + 1) / 3, 6) + 1;
  std::string result;
  std::string longer;
  for (const std::string& candidate : candidates) {
    const std::string lower = lower_case(candidate);
    if (longer.empty() && wanted.size() > 2 &&
        (lower.starts_with(wanted) || lower.ends_with(wanted))) {
      longer = candidate;
    }
    if (lower.size() >= wanted.size() + best || wanted.size() >= lower.size() + best) continue;
    const std::size_t distance = edit_distance(wanted, lower);
    if (distance < best) {
      best = distance;
      result = candidate;
    }
  }
  return result.empty() ? longer : result;
}

std::string suggest(std::string_view word, const std::vector<std::string>& candidates,
                    std::string_view plural) {
  const std::string near = nearest(word, candidates);
  if (!near.empty()) return "did you mean " + quoted(near) + "?";
  if (candidates.empty()) return "there are no " + std::string(plural);
  return "the " + std::string(plural) + " are " + listed(candidates, 16);
}

}  // namespace warren
