#include <algorithm>

#include "absl/strings/str_cat.h"
#include "core/base/status.h"
#include "core/io/bytes/unpack.h"
#include "core/io/bytes/words.h"
#include "core/io/formats/detect_format.h"
#include "core/io/formats/format.h"
#include "core/io/read_option_table.h"

namespace schurvec {
namespace {

// A flag that cannot have any effect is a misunderstanding, which is better refused than ignored.
absl::Status CheckOptionsSuit(const Format& format, const ReadOptions& options,
                              const Origin& origin) {
  const Format& asked = FormatOf(options.format);
  if (asked.id != GraphFormat::kAuto && asked.id != format.id &&
      !IsAmong(asked.name(), format.layouts)) {
    return origin.Error(
        absl::StrCat("is a .", format.name(), " file, although --format says otherwise"));
  }
  for (const ReadOption& option : AllReadOptions()) {
    if (option.given(options) && !IsAmong(option.name, format.options) &&
        IsAmong(option.name, "source-column target-column weight-column bipartite sheet")) {
      return origin.Error(absl::StrCat("is read as ", format.name(), ", to which --", option.name,
                                       " does not apply"));
    }
  }
  return absl::OkStatus();
}

absl::Status ReadAsText(Input input, GraphOutput& graph) {
  const ReadOptions& options = graph.options();
  SCHURVEC_ASSIGN_OR_RETURN(TextReader text, TextReader::Open(std::move(input), options.encoding));
  GraphFormat id = options.format;
  if (id == GraphFormat::kAuto) {
    SCHURVEC_ASSIGN_OR_RETURN(id, DetectTextFormat(text, options));
  }
  SCHURVEC_RETURN_IF_ERROR(CheckOptionsSuit(FormatOf(id), options, text.origin()));
  return FormatOf(id).read_text(text, graph);
}

}  // namespace

absl::Status ReadAnyFormat(Input input, GraphOutput& graph) {
  const std::shared_ptr<const Origin> origin = input.shared_origin();
  const ReadOptions& options = graph.options();
  SCHURVEC_ASSIGN_OR_RETURN(Unpacked unpacked, Unpack(std::move(input)));
  if (const auto* archive = std::get_if<Archive>(&unpacked)) {
    for (const Format& format : AllFormats()) {
      if (format.has_members == nullptr || !format.has_members(*archive)) continue;
      SCHURVEC_RETURN_IF_ERROR(CheckOptionsSuit(format, options, *origin));
      return format.read_archive(*archive, graph);
    }
    return origin->Error("the archive holds no graph");
  }

  auto& bytes = std::get<Input>(unpacked);
  SCHURVEC_ASSIGN_OR_RETURN(const absl::string_view head, bytes.Peek(256));
  if (head.empty() && options.may_be_empty) return absl::OkStatus();
  if (head.empty()) return origin->Error("the graph is empty: the file has nothing in it");
  for (const Format& format : AllFormats()) {
    if (format.has_magic == nullptr) continue;
    if (!format.has_magic(head) && format.id != options.format) continue;
    SCHURVEC_RETURN_IF_ERROR(CheckOptionsSuit(format, options, *origin));
    return format.read_bytes(bytes, graph);
  }
  if (const Format& asked = FormatOf(options.format); asked.read_text == nullptr) {
    return origin->Error(
        absl::StrCat("is not a .", asked.name(), " file, although --format says so"));
  }
  return ReadAsText(std::move(bytes), graph);
}

}  // namespace schurvec
