#ifndef SCHURVEC_CLIENT_CLI_DISPLAY_JSON_H_
#define SCHURVEC_CLIENT_CLI_DISPLAY_JSON_H_

#include <concepts>
#include <cstdint>
#include <string>
#include <utility>
#include <variant>
#include <vector>

namespace schurvec::cli {

// A value for --json to print, as in Json::Object{{"rank", 3}, {"cached", true}}. It stands in
// front of nlohmann's library, which is slow to compile.
struct Json {
  using Array = std::vector<Json>;
  using Object = std::vector<std::pair<std::string, Json>>;  // Keys keep their order.

  // NOLINTBEGIN(google-explicit-constructor): converting is the point.
  Json() = default;  // null
  Json(bool flag) : value(flag) {}
  Json(std::signed_integral auto number) : value(int64_t{number}) {}
  Json(std::unsigned_integral auto number) : value(uint64_t{number}) {}
  Json(double number) : value(number) {}
  Json(const char* text) : value(std::string(text)) {}
  Json(std::string text) : value(std::move(text)) {}
  Json(Array items) : value(std::move(items)) {}
  Json(Object members) : value(std::move(members)) {}
  // NOLINTEND(google-explicit-constructor)

  // On one line.
  std::string Text() const;

  std::variant<std::monostate, bool, int64_t, uint64_t, double, std::string, Array, Object> value;
};

// The members of `first`, then those of `second`.
Json::Object Joined(Json::Object first, const Json::Object& second);

}  // namespace schurvec::cli

#endif  // SCHURVEC_CLIENT_CLI_DISPLAY_JSON_H_
