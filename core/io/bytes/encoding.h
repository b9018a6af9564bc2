#ifndef SCHURVEC_CORE_IO_BYTES_ENCODING_H_
#define SCHURVEC_CORE_IO_BYTES_ENCODING_H_

#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "core/io/bytes/input.h"

namespace schurvec {

// Converts `input` to UTF-8 and drops any byte-order mark. The encoding is the first of these that
// there is: what the first bytes show, `encoding`, and what an XML declaration says. Without any,
// the bytes pass unchanged.
absl::StatusOr<Input> ConvertToUtf8(Input input, const std::string& encoding);

// Appends `line` to `utf8`, reading each byte that is not part of a UTF-8 character as
// Windows-1252. Returns false if what comes out cannot be Western text, so that the line must be in
// some other encoding.
bool AppendAsWindows1252(absl::string_view line, std::string& utf8);

// `code` must be a Unicode scalar value.
void AppendUtf8(char32_t code, std::string& utf8);

inline bool IsScalarValue(uint64_t code) {
  return code < 0xD800 || (code > 0xDFFF && code <= 0x10FFFF);
}

// `utf8` must be valid.
std::u32string CodePointsOf(absl::string_view utf8);

// Valid UTF-8 with full-width letters, digits and punctuation as ASCII, and no-break spaces as
// plain ones.
std::string WithoutWideForms(absl::string_view utf8);

// How many bytes a UTF-8 character has that starts with `lead`.
inline size_t Utf8Length(char lead) {
  const auto byte = static_cast<uint8_t>(lead);
  return 1 + size_t{byte >= 0xC0} + size_t{byte >= 0xE0} + size_t{byte >= 0xF0};
}

}  // namespace schurvec

#endif  // SCHURVEC_CORE_IO_BYTES_ENCODING_H_
