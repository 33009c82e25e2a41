// Small operations on UTF-8 text, and the phrases that messages share.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace warren {

constexpr bool is_continuation_byte(char c) { return (static_cast<unsigned>(c) & 0xC0U) == 0x80U; }
constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }

std::size_t character_count(std::string_view text);
std::string_view trim(std::string_view text);
/// Lower case, for the Latin-1 letters, whatever the locale.
std::string lower_case(std::string_view text);
std::string join(const std::vector<std::string>& parts, std::string_view separator);

/// In backticks, and cut short if it is very long.
std::string quote_text(std::string_view text);
/// An object, so that a call never resolves to `std::quoted` through its argument.
inline constexpr auto quoted = [](std::string_view text) { return quote_text(text); };
/// `a, b and c`; past `most` names, `a, b and 7 more`.
std::string listed(const std::vector<std::string>& names, std::size_t most = 8);
/// `1 row`, `2 rows`.
std::string counted(std::size_t count, std::string_view noun);

/// The candidate that `word` is most likely a misspelling of; empty if none is close.
std::string nearest(std::string_view word, const std::vector<std::string>& candidates);
/// `did you mean ...?` if a candidate is close, and otherwise a list of the `plural` there are.
std::string suggest(std::string_view word, const std::vector<std::string>& candidates,
                    std::string_view plural);

}  // namespace warren
