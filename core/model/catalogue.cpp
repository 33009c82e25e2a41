#include "model/catalogue.hpp"

#include <utility>

#include "expression/lexer.hpp"
#include "support/diagnostics.hpp"
#include "support/text.hpp"

namespace warren {

const Type* Catalogue::find_type(std::string_view name) const {
  for (const auto& type : types) {
    if (type->name == name) return type.get();
  }
  return nullptr;
}

std::shared_ptr<const Connector> Catalogue::find_connector(std::string_view name) const {
  for (const auto& connector : connectors) {
    if (connector->name.text() == name) return connector;
  }
  return nullptr;
}

std::vector<std::string> Catalogue::type_names() const {
  std::vector<std::string> names;
  names.reserve(types.size());
  for (const auto& type : types) names.push_back(type->name);
  return names;
}

void Catalogue::link(Type& type) const {
  for (Declaration& part : type.declarations) {
    if (part.kind != Declaration::Kind::component) continue;
    part.type.type = find_type(part.type.name);
    if (part.type.type != nullptr) continue;
    fail({},
         "the part " + quoted(part.name.text()) + " of " + type.name + " has the unknown type " +
             quoted(part.type.name),
         "register a type before those that use it; " +
             suggest(part.type.name, type_names(), "types"));
  }
}

void Catalogue::add(Type type) {
  if (!is_name(type.name)) {
    fail({}, quoted(type.name) + " cannot be the name of a type",
         "use letters, digits and underscores");
  }
  if (find_type(type.name) != nullptr) {
    fail({}, "the type " + quoted(type.name) + " is registered twice",
         "give the new component another name, or load its plug-in once");
  }
  link(type);
  for (const Declaration& port : type.declarations) {
    if (!port.connector) continue;
    const auto known = find_connector(port.connector->name.text());
    if (!known) {
      connectors.push_back(port.connector);
    } else if (!known->fits(*port.connector)) {
      fail({},
           type.name + " defines the connector " + quoted(known->name.text()) +
               " again, with other variables",
           "give the new connector another name");
    }
  }
  types.push_back(std::make_shared<const Type>(std::move(type)));
}

}  // namespace warren
