#ifndef SCHURVEC_CORE_BASE_JSON_TEXT_H_
#define SCHURVEC_CORE_BASE_JSON_TEXT_H_

#include <string>

#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"
#include "absl/strings/string_view.h"

namespace schurvec {

// `text` must be UTF-8.
inline void AppendJsonString(std::string& json, absl::string_view text) {
  json += '"';
  for (const char byte : text) {
    if (absl::ascii_iscntrl(byte)) {
      absl::StrAppendFormat(&json, "\\u%04x", byte);
      continue;
    }
    if (byte == '"' || byte == '\\') json += '\\';
    json += byte;
  }
  json += '"';
}

}  // namespace schurvec

#endif  // SCHURVEC_CORE_BASE_JSON_TEXT_H_
