#include "render/saved_fit.hpp"

#include <algorithm>
#include <map>

#include "expression/printer.hpp"
#include "render/json.hpp"
#include "support/name_pattern.hpp"
#include "support/number.hpp"
#include "support/text.hpp"
#include "yaml/grammar.hpp"

namespace warren {
namespace {

/// A JSON string is a YAML string too.
std::string yaml_string(const std::string& text) { return std::string(trim(json_text(text, -1))); }

class Overrides {
 public:
  explicit Overrides(const CompiledModel& model) : model_(model) {}

  void add(const std::string& pattern, const std::string& value) {
    const CompiledType& top = *model_.flat.top;
    if (!has_wildcard(pattern)) return place(pattern, value);
    // Wildcards are not keys of a file, so each match is written out.
    for_each_instance(top, [&](const Lineage& lineage) {
      const std::string owner = instance_name(top, instance_number(lineage));
      for (const Member& member : type_at(top, lineage).members) {
        const bool is_variable = member.kind() == Declaration::Kind::variable;
        for (std::size_t element = 0;
             element < member.keys.size() &&
             (is_variable || member.kind() == Declaration::Kind::parameter);
             ++element) {
          const std::string name =
              dotted(owner, member.name(element)) + (is_variable ? ".start" : "");
          if (matches(pattern, canonical_name(name)) &&
              (!is_variable || pattern.ends_with("start")))
            place(name, value);
        }
      }
    });
  }

  [[nodiscard]] std::string text() const {
    std::string yaml;
    for (const auto& [section, entries] : sections_) {
      yaml += section + ":\n";
      for (const auto& [name, keys] : entries) {
        yaml += "  " + yaml_string(name) + ":\n";
        for (const auto& [key, value] : keys)
          yaml += "    " + yaml_string(key) + ": " + value + "\n";
      }
    }
    return yaml;
  }

 private:
  void place(const std::string& name, const std::string& value) {
    const NameParts parts = split_name(name);
    const Declaration::Kind kind = model_.flat.top->find(Symbol(parts.name))->kind();
    const bool is_parameter = kind == Declaration::Kind::parameter;
    const char* section = is_parameter
                              ? "parameters"
                              : (kind == Declaration::Kind::variable ? "variables" : "components");
    sections_[section][std::string(parts.element)]
             [is_parameter ? "default" : std::string(parts.rest)] = value;
  }

  const CompiledModel& model_;
  std::map<std::string, std::map<std::string, std::map<std::string, std::string>>, std::greater<>>
      sections_;
};

std::string value_text(const Syntax& value) {
  return parse_number(to_text(value)) ? to_text(value) : yaml_string(to_text(value));
}

}  // namespace

std::string saved_fit_yaml(const Fitter& fitter, const Fit& fit, const std::string& base) {
  const CompiledModel& model = *fitter.model.first();
  const std::vector<Override>& all = model.request.overrides;
  Overrides overrides(model);
  const std::size_t given = all.size() - fit.estimates.size();
  for (std::size_t k = 0; k < all.size(); ++k)
    overrides.add(all[k].setting.key, k < given ? value_text(*all[k].setting.value)
                                                : format_number(fit.estimates[k - given].value));
  std::string settings;
  for (const Setting& setting : model.request.simulation.numbers)
    settings += "  " + setting.key + ": " + value_text(*setting.value) + "\n";
  if (!model.settings().stop)
    settings += "  stop: " + format_number(fitter.data.times.back()) + "\n";
  const std::string description = "Fitted to " + counted(fit.observations, "observation") +
                                  ", with a sum of squares of " + format_brief(fit.sum_of_squares);
  return "version: " + std::to_string(grammar::format_version) + "\ndescription: " + description +
         "\nextends: " + yaml_string(base) + "\n" + overrides.text() +
         (settings.empty() ? "" : "simulation:\n" + settings);
}

}  // namespace warren
