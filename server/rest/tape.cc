#include "server/rest/tape.h"

#include <algorithm>
#include <cstring>

#include "core/base/text.h"
#include "nlohmann/json.hpp"
#include "server/rest/wire/exchange.h"

namespace schurvec::server {
namespace {

// The parser refuses a number beyond the range of its floats. That of these is longer than a name.
using WideJson =
    nlohmann::basic_json<std::map, std::vector, std::string, bool, int64_t, uint64_t, long double>;

class Recorder final : public nlohmann::json_sax<WideJson> {
 public:
  bool null() override { return Add(Tape::kNull); }
  bool boolean(bool value) override { return Add(Tape::kBool, value ? "true" : "false"); }
  bool number_integer(int64_t value) override { return Add(Tape::kInteger, value); }
  bool number_unsigned(uint64_t value) override { return Add(Tape::kInteger, value); }
  bool number_float(long double /*value*/, const std::string& text) override {
    return Add(text.find_first_of(".eE") == std::string::npos ? Tape::kInteger : Tape::kNumber,
               text);
  }
  bool string(std::string& text) override { return Add(Tape::kString, text); }
  bool key(std::string& text) override { return string(text); }
  bool binary(binary_t& /*value*/) override { return false; }
  bool start_object(size_t /*size*/) override { return Open(Tape::kObject); }
  bool start_array(size_t /*size*/) override { return Open(Tape::kList); }
  bool end_object() override { return end_array(); }
  bool end_array() override {
    --depth_;
    return Add(Tape::kEnd);
  }

  bool parse_error(size_t position, const std::string& /*token*/,
                   const WideJson::exception& error) override {
    absl::string_view cause = error.what();  // "[...] parse error ... - CAUSE; last read: ..."
    cause = cause.substr(0, cause.find("; last read"));
    if (const size_t dash = cause.find(" - "); dash != absl::string_view::npos)
      cause.remove_prefix(dash + 3);
    tape = kInvalidMessage("the body is not JSON, at byte ", position, ": ", Printable(cause));
    return false;
  }

  absl::StatusOr<Tape> tape = Tape();

 private:
  bool Add(Tape::Kind kind, const absl::AlphaNum& text = "") {
    tape->Add(kind, text.Piece());
    return true;
  }

  bool Open(Tape::Kind kind) {
    constexpr size_t kMostDepth = 16;
    if (++depth_ <= kMostDepth) return Add(kind);
    tape = kInvalidMessage("the body is nested deeper than the limit of ", kMostDepth);
    return false;
  }

  size_t depth_ = 0;
};

}  // namespace

size_t Tape::BytesToParse(absl::string_view json) {
  // The parser copies a token several times, and for an error spells out its control characters.
  return kLeastGrowth * json.size() +
         48 * std::ranges::count_if(json, [](uint8_t c) { return c < ' '; });
}

absl::StatusOr<Tape> Tape::Parse(absl::string_view json) {
  // The parser would take it for the end.
  if (json.find('\0') != absl::string_view::npos)
    return kInvalidMessage("the body is not JSON: it has a zero byte");
  Recorder recorder;
  WideJson::sax_parse(json.begin(), json.end(), &recorder);
  return std::move(recorder.tape);
}

void Tape::Add(Kind kind, absl::string_view text) {
  bytes_ += static_cast<char>(kind);
  if (kind == kObject) message_bytes_ += 384;  // These sizes are those of ParsedBytes().
  if (kind < kBool) return;
  message_bytes_ += kind == kNumber ? 48 : 96 + 2 * text.size();
  const auto size = static_cast<uint32_t>(text.size());
  bytes_.append(reinterpret_cast<const char*>(&size), sizeof(size)).append(text.data(), size);
}

absl::string_view Tape::Take() {
  if (bytes_[position_++] < kBool) return {};
  uint32_t size = 0;
  std::memcpy(&size, &bytes_[position_], sizeof(size));
  position_ += sizeof(size) + size;
  return {&bytes_[position_ - size], size};
}

}  // namespace schurvec::server
