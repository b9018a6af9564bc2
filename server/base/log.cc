#include "server/base/log.h"

#include <poll.h>
#include <unistd.h>

#include <array>
#include <ctime>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "core/base/json_text.h"
#include "core/base/text.h"
#include "server/base/clock.h"

namespace schurvec::server {
namespace {

constexpr std::array kLevelNames = {"info", "warning", "error"};

std::string FormatUtc(int64_t micros) {
  const std::time_t seconds = micros / 1'000'000;
  std::tm parts{};
  gmtime_r(&seconds, &parts);
  return absl::StrFormat("%04d-%02d-%02dT%02d:%02d:%02d.%03dZ", parts.tm_year + 1900,
                         parts.tm_mon + 1, parts.tm_mday, parts.tm_hour, parts.tm_min, parts.tm_sec,
                         micros / 1000 % 1000);
}

}  // namespace

LogFields& LogFields::Add(absl::string_view key, absl::string_view text) {
  if (text.empty()) return *this;
  absl::StrAppend(&json_, ",\"", key, "\":");
  AppendJsonString(json_, IsValidUtf8(text) ? text : Printable(text));
  return *this;
}

LogFields& LogFields::Add(absl::string_view key, uint64_t count) {
  absl::StrAppendFormat(&json_, R"(,"%s":%d)", key, count);
  return *this;
}

LogFields& LogFields::AddSeconds(absl::string_view key, double seconds) {
  absl::StrAppendFormat(&json_, R"(,"%s":%.6f)", key, seconds);
  return *this;
}

void Log::Write(Level level, absl::string_view event, const LogFields& fields) {
  if (descriptor_ == kSilent) return;
  std::string line =
      absl::StrFormat(R"({"time":"%s","level":"%s","event":"%s"%s)", FormatUtc(NowMicros()),
                      kLevelNames[static_cast<size_t>(level)], event, fields.json());
  const std::lock_guard lock(mutex_);
  if (dropped_lines_ > 0) absl::StrAppend(&line, ",\"dropped_lines\":", dropped_lines_);
  line += "}\n";

  pollfd output{.fd = descriptor_, .events = POLLOUT};
  const int patience_milliseconds = dropped_lines_ == 0 ? 100 : 0;
  const bool written = poll(&output, 1, patience_milliseconds) == 1 &&
                       write(descriptor_, line.data(), line.size()) > 0;
  dropped_lines_ = written ? 0 : dropped_lines_ + 1;
}

}  // namespace schurvec::server
