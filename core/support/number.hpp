// Numbers and dates to and from text, the same under every locale.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace warren {

/// A finite decimal number that fills `text`, with an optional sign and exponent.
std::optional<double> parse_number(std::string_view text);
/// Whether `text` has the form of an ISO date, real or not.
bool looks_like_date(std::string_view text);
/// Days since 1970-01-01, for `2024-05-01`, or with a time of day, `2024-05-01T06:30[:00]`.
std::optional<double> parse_date(std::string_view text);

/// The shortest text that reads back as the same number.
void append_number(std::string& text, double value);
std::string format_number(double value);
/// Six significant digits, or all those of a whole number: for messages.
std::string format_brief(double value);

}  // namespace warren
