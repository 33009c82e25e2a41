#include "warren/error.hpp"

#include <string_view>
#include <utility>

namespace warren {
namespace {

std::string label(Diagnostic::Severity severity, bool colour) {
  const auto paint = [colour](const std::string& code, const std::string& word) {
    return colour ? "\x1b[1;" + code + "m" + word + "\x1b[0m" : word;
  };
  if (severity == Diagnostic::Severity::error) return paint("31", "error:");
  return severity == Diagnostic::Severity::warning ? paint("33", "warning:") : paint("36", "note:");
}

/// Text from a user's file must not be able to drive the terminal.
std::string printable(std::string_view text) {
  std::string result(text);
  for (char& c : result) {
    if ((static_cast<unsigned char>(c) < ' ' && c != '\n') || c == '\x7f') c = ' ';
  }
  return result;
}

std::string all_text(const std::vector<Diagnostic>& diagnostics) {
  std::string text;
  for (const Diagnostic& diagnostic : diagnostics) text += diagnostic.text();
  return text;
}

}  // namespace

std::string Diagnostic::text(bool colour) const {
  std::string result = file.empty() ? "warren" : printable(file);
  if (line > 0) result += ":" + std::to_string(line) + ":" + std::to_string(column);
  result += ": " + label(severity, colour) + " " + printable(message) + "\n" + printable(excerpt);
  for (const Diagnostic& note : notes) result += note.text(colour);
  if (!help.empty()) result += "  help: " + printable(help) + "\n";
  return result;
}

Error::Error(Kind kind, std::vector<Diagnostic> diagnostics)
    : std::runtime_error(all_text(diagnostics)),
      kind_(kind),
      diagnostics_(std::move(diagnostics)) {}

}  // namespace warren
