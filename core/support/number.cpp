#include "support/number.hpp"

#include <array>
#include <charconv>
#include <chrono>
#include <cmath>

#include "support/text.hpp"

namespace warren {
namespace {

/// `form` has a 0 wherever `text` must have a digit.
bool has_form(std::string_view text, std::string_view form) {
  if (text.size() != form.size()) return false;
  for (std::size_t i = 0; i < form.size(); ++i) {
    if (form[i] == '0' ? !is_digit(text[i]) : text[i] != form[i]) return false;
  }
  return true;
}

unsigned digits(std::string_view text, std::size_t start, std::size_t count) {
  unsigned value = 0;
  for (const char c : text.substr(start, count))
    value = 10 * value + static_cast<unsigned>(c - '0');
  return value;
}

}  // namespace

std::optional<double> parse_number(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  double value = 0;
  const char* end = text.data() + text.size();
  const auto [stop, status] = std::from_chars(text.data(), end, value);
  if (status != std::errc() || stop != end || !std::isfinite(value)) return std::nullopt;
  return value;
}

bool looks_like_date(std::string_view text) {
  if (!has_form(text.substr(0, 10), "0000-00-00")) {
    return has_form(text, "0000-0-0") || has_form(text, "0000-00-0") || has_form(text, "0000-0-00");
  }
  if (text.size() == 10) return true;
  if (text.ends_with('Z')) text.remove_suffix(1);
  return text.size() > 11 && (text[10] == 'T' || text[10] == ' ') &&
         (has_form(text.substr(11), "00:00") || has_form(text.substr(11), "00:00:00"));
}

std::optional<double> parse_date(std::string_view text) {
  if (text.size() < 10 || !looks_like_date(text)) return std::nullopt;
  const std::chrono::year_month_day date{std::chrono::year(static_cast<int>(digits(text, 0, 4))),
                                         std::chrono::month(digits(text, 5, 2)),
                                         std::chrono::day(digits(text, 8, 2))};
  if (!date.ok()) return std::nullopt;
  const auto days = static_cast<double>(std::chrono::sys_days(date).time_since_epoch().count());
  if (text.size() == 10) return days;
  const unsigned hours = digits(text, 11, 2);
  const unsigned minutes = digits(text, 14, 2);
  const unsigned seconds = text.size() >= 19 ? digits(text, 17, 2) : 0;
  if (hours > 24 || minutes > 59 || seconds > 60) return std::nullopt;
  return days + (3600 * hours + 60 * minutes + seconds) / 86400.0;
}

void append_number(std::string& text, double value) {
  std::array<char, 40> buffer{};
  char* const first = buffer.data();
  char* const last = first + buffer.size();
  value += 0.0;  // No negative zero.
  const double size = std::abs(value);
  const auto result = size >= 1e-4 && size < 1e15
                          ? std::to_chars(first, last, value, std::chars_format::fixed)
                          : std::to_chars(first, last, value);
  text.append(first, result.ptr);
}

std::string format_number(double value) {
  std::string text;
  append_number(text, value);
  return text;
}

std::string format_brief(double value) {
  if (std::isnan(value)) return "NaN";
  if (value == std::floor(value) && std::abs(value) < 1e15) return format_number(value);
  std::array<char, 40> buffer{};
  const int precision = std::abs(value) >= 1000 && std::abs(value) < 1e7 ? 9 : 6;
  const auto result = std::to_chars(buffer.data(), buffer.data() + buffer.size(), value,
                                    std::chars_format::general, precision);
  return {buffer.data(), result.ptr};
}

}  // namespace warren
