#include "client/cli/flags/reading_flags.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "core/io/read_option_table.h"

namespace schurvec::cli {

void ReadingFlags::Declare(const Flags& flags) {
  const Flags reading = flags.Section("Reading files");
  for (const ReadOption& option : AllReadOptions()) {
    const std::string flag = absl::StrCat("--", option.name);
    if (*option.usage == '\0') {
      reading.Switch(flag, switches_[option.name], option.help);
    } else {
      reading.Custom(flag + " " + option.usage, option.help,
                     [&](absl::string_view text) { return option.set(text, options_); });
    }
  }
}

ReadingFlags ReadingFlags::Keeping(bool features, bool direction) const {
  ReadingFlags kept = *this;
  if (!features) kept.features_ = {};
  if (!direction) kept.switches_.erase("directed");
  return kept;
}

bool ReadingFlags::describes_edges() const {
  return features_.given() ||
         std::ranges::any_of(switches_, [](const auto& entry) { return entry.second; }) ||
         std::ranges::any_of(AllReadOptions(), [&](const ReadOption& option) {
           return option.given(options_) && absl::string_view(option.name) != "encoding";
         });
}

absl::StatusOr<ReadOptions> ReadingFlags::ForEdges(Console& console) const {
  ReadOptions options = options_;
  for (const auto& [name, on] : switches_) {
    if (on) SCHURVEC_RETURN_IF_ERROR(SetReadOption(options, name, "true"));
  }
  const ListOptions listening = ForLists(console);
  options.on_note = listening.on_note;
  options.on_warning = listening.on_warning;
  options.on_progress = [&console](uint64_t bytes_read, uint64_t total) {
    console.ShowProgress(
        "read", total == 0 ? -1 : static_cast<double>(bytes_read) / static_cast<double>(total));
  };
  return options;
}

ListOptions ReadingFlags::ForLists(Console& console) const {
  return {.encoding = options_.encoding,
          .on_note = [&console](absl::string_view note) { console.Note(note); },
          .on_warning = [&console](absl::string_view warning) { console.Warn(warning); }};
}

}  // namespace schurvec::cli
