#ifndef SCHURVEC_SERVER_STORE_FIELDS_H_
#define SCHURVEC_SERVER_STORE_FIELDS_H_

#include <bit>
#include <cstdint>
#include <cstring>
#include <optional>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "absl/strings/string_view.h"

namespace schurvec::server {

static_assert(std::endian::native == std::endian::little, "the store writes memory as it is");

// Reads values that are packed end to end, as in a record's header and the summaries of version 1.
// A number takes 8 bytes; text, a list or an optional value is a count and that many items.
class FieldReader {
 public:
  explicit FieldReader(absl::string_view bytes) : rest_(bytes) {}

  template <typename... Values>
  void operator()(Values&... values) {
    (Get(values), ...);
  }

  // Whether every value so far was there.
  bool ok() const { return ok_; }

 private:
  absl::string_view NextBytes(uint64_t count) {
    ok_ = ok_ && count <= rest_.size();
    if (!ok_) return "";
    return std::exchange(rest_, rest_.substr(count)).substr(0, count);
  }
  uint64_t NextWord() {
    uint64_t word = 0;
    const absl::string_view bytes = NextBytes(sizeof(word));
    std::memcpy(&word, bytes.data(), bytes.size());
    return word;
  }

  template <typename T>
    requires std::is_integral_v<T> || std::is_enum_v<T>
  void Get(T& value) {
    value = static_cast<T>(NextWord());
  }
  void Get(double& value) { value = std::bit_cast<double>(NextWord()); }
  void Get(std::string& text) { text = std::string(NextBytes(NextWord())); }
  template <typename T>
  void Get(std::optional<T>& value) {
    if (NextWord() != 0) Get(value.emplace());
  }
  template <typename T>
  void Get(std::vector<T>& values) {
    for (uint64_t count = NextWord(); ok_ && count > 0; --count) Get(values.emplace_back());
  }

  absl::string_view rest_;
  bool ok_ = true;
};

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_STORE_FIELDS_H_
