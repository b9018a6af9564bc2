#include "client/cli/display/json.h"

#include "nlohmann/json.hpp"

namespace schurvec::cli {
namespace {

struct ToDocument {
  using Document = nlohmann::ordered_json;

  Document operator()(std::monostate /*null*/) const { return nullptr; }
  Document operator()(const auto& scalar) const { return scalar; }

  Document operator()(const Json::Array& items) const {
    Document array = Document::array();
    for (const Json& item : items) array.push_back(std::visit(*this, item.value));
    return array;
  }

  Document operator()(const Json::Object& members) const {
    Document object = Document::object();
    for (const auto& [key, member] : members) object[key] = std::visit(*this, member.value);
    return object;
  }
};

}  // namespace

std::string Json::Text() const {
  // A path need not be UTF-8, but JSON must be.
  return std::visit(ToDocument(), value)
      .dump(-1, ' ', /*ensure_ascii=*/false, nlohmann::json::error_handler_t::replace);
}

Json::Object Joined(Json::Object first, const Json::Object& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

}  // namespace schurvec::cli
