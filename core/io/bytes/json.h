#ifndef SCHURVEC_CORE_IO_BYTES_JSON_H_
#define SCHURVEC_CORE_IO_BYTES_JSON_H_

#include <cstdint>
#include <string>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"
#include "core/io/bytes/text_reader.h"

namespace schurvec {

// Where a value stands.
struct JsonPlace {
  absl::string_view key;  // Empty unless it is in an object.
  uint64_t line;
};

struct JsonScalar {
  std::string text;  // Of a number, as written. Empty for null.
  bool integer = false;
};

// Its errors must name their place.
class JsonVisitor {
 public:
  JsonVisitor() = default;
  JsonVisitor(const JsonVisitor&) = delete;
  JsonVisitor& operator=(const JsonVisitor&) = delete;
  virtual ~JsonVisitor() = default;

  virtual absl::Status Open(JsonPlace place, bool is_object) = 0;  // Or else an array.
  virtual absl::Status Scalar(JsonPlace place, JsonScalar value) = 0;
  virtual absl::Status Close() = 0;
};

// Whether it starts with {"key": or [{"key":
bool StartsAsJson(absl::string_view head);

// Streams one or more documents through nlohmann/json. Python's bare NaN and Infinity are strings.
absl::Status ParseJson(TextReader& text, JsonVisitor& visitor);

}  // namespace schurvec

#endif  // SCHURVEC_CORE_IO_BYTES_JSON_H_
