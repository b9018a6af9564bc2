#include "client/cli/display/console.h"

#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstdlib>

#include "absl/strings/str_format.h"

namespace schurvec::cli {
namespace {

constexpr size_t kBarWidth = 24;
constexpr double kSecondsBetweenDraws = 0.1;
constexpr char kEraseLine[] = "\r\x1b[K";

bool StandardErrorIsTerminal() {
  const char* kind = std::getenv("TERM");
  return isatty(STDERR_FILENO) == 1 && (kind == nullptr || absl::string_view(kind) != "dumb");
}

size_t CountCharacters(absl::string_view utf8) {
  return std::ranges::count_if(utf8, [](char byte) { return (byte & 0xC0) != 0x80; });
}

}  // namespace

std::string FormatTable(const Table& table) {
  std::vector<size_t> widths;
  for (const auto& row : table) {
    widths.resize(std::max(widths.size(), row.size()));
    for (size_t i = 0; i < row.size(); ++i) {
      widths[i] = std::max(widths[i], CountCharacters(row[i]));
    }
  }
  std::string text;
  for (const auto& row : table) {
    for (size_t i = 0; i < row.size(); ++i) {
      text += row[i];
      if (i + 1 < row.size()) text.append(widths[i] - CountCharacters(row[i]) + 2, ' ');
    }
    text += '\n';
  }
  return text;
}

Console::Console(bool json, bool quiet)
    : json_(json), quiet_(quiet), draws_bar_(!quiet && StandardErrorIsTerminal()) {}

absl::Status Console::Result(const Json::Object& object, absl::string_view text) {
  const std::string output = json_ ? Json(object).Text() + "\n" : std::string(text);
  const std::scoped_lock lock(mutex_);
  EraseBar();
  if (std::fwrite(output.data(), 1, output.size(), stdout) != output.size() ||
      std::fflush(stdout) != 0) {
    return absl::InternalError(absl::ErrnoToStatus(errno, "standard output").message());
  }
  return absl::OkStatus();
}

void Console::Note(absl::string_view message) {
  if (!quiet_) PrintLine("", message);
}

void Console::Warn(absl::string_view message) { PrintLine("warning: ", message); }

void Console::Error(absl::string_view message) { PrintLine("error: ", message); }

void Console::ShowProgress(absl::string_view activity, double fraction) {
  if (!draws_bar_) return;
  const std::scoped_lock lock(mutex_);
  if (activity == activity_ && since_drawn_.Seconds() < kSecondsBetweenDraws) return;
  activity_ = std::string(activity);
  since_drawn_.Lap();

  std::string bar = "...";
  if (fraction >= 0) {
    const double done = std::min(fraction, 1.0);
    const std::string filled(static_cast<size_t>(done * kBarWidth), '#');
    bar = absl::StrFormat("[%-*s] %3.0f%%", kBarWidth, filled, 100 * done);
  }
  absl::FPrintF(stderr, "%s%-8s %s", kEraseLine, activity, bar);
}

void Console::PrintLine(absl::string_view prefix, absl::string_view message) {
  const std::scoped_lock lock(mutex_);
  EraseBar();
  absl::FPrintF(stderr, "%s%s\n", prefix, message);
}

void Console::EraseBar() {
  if (!activity_.empty()) std::fputs(kEraseLine, stderr);
  activity_.clear();
}

}  // namespace schurvec::cli
