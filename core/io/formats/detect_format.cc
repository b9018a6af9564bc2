#include "core/io/formats/detect_format.h"

#include <optional>

#include "absl/strings/ascii.h"
#include "core/base/status.h"
#include "core/io/bytes/words.h"
#include "core/io/formats/format.h"
#include "core/io/paths.h"

namespace schurvec {
namespace {

std::optional<GraphFormat> AnnouncedFormat(const TextReader& text) {
  for (const Format& format : AllFormats()) {
    if (format.announced_by != nullptr && format.announced_by(text)) return format.id;
  }
  return std::nullopt;
}

bool DescribesTable(const ReadOptions& options) {
  return !options.source_column.empty() || !options.target_column.empty() ||
         !options.weight_column.empty() || options.header.has_value();
}

}  // namespace

bool Glimpse::IsNamed(absl::string_view extensions) const {
  return IsAmong(ExtensionOf(text.file_name()), extensions);
}

bool Glimpse::IsNamedAndNotNumbers(absl::string_view extensions) const {
  const absl::string_view start = absl::StripLeadingAsciiWhitespace(text.head());
  return IsNamed(extensions) && !start.empty() && !absl::ascii_isdigit(start[0]);
}

absl::StatusOr<GraphFormat> DetectTextFormat(TextReader& text, const ReadOptions& options) {
  if (const std::optional<GraphFormat> announced = AnnouncedFormat(text)) return *announced;
  for (const Format& format : AllFormats()) {
    if (IsAmong(ExtensionOf(text.file_name()), format.extensions)) return format.id;
  }
  const size_t seen = text.head().size();
  SCHURVEC_RETURN_IF_ERROR(ExtendHeadToRows(text));
  if (text.head().size() > seen) {
    if (const std::optional<GraphFormat> announced = AnnouncedFormat(text)) return *announced;
  }
  if (DescribesTable(options)) return GraphFormat::kEdgeList;

  const Glimpse glimpse = {text, options, SampleTable(text, {}),
                           SampleTableInBestDialect(text, UsualSeparatorOf(text.file_name()))};
  for (const Format& format : AllFormats()) {
    if (format.resembles != nullptr && format.resembles(glimpse)) return format.id;
  }
  return GraphFormat::kEdgeList;
}

}  // namespace schurvec
