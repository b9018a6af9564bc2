#include "core/io/bytes/text_reader.h"

#include <algorithm>
#include <cstring>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/io/bytes/encoding.h"
#include "core/io/bytes/unpack.h"
#include "core/io/bytes/words.h"
#include "core/io/bytes/workbook.h"
#include "core/io/limits.h"

namespace schurvec {
namespace {

constexpr size_t kTextBlockBytes = size_t{1} << 18;

struct Survey {
  uint64_t line_feeds = 0;
  bool ascii = true;
};

// The inner loop has a fixed length so that the compiler vectorises it.
Survey SurveyText(absl::string_view text) {
  constexpr size_t kStep = 128;
  Survey survey;
  uint8_t bits = 0;
  for (; text.size() >= kStep; text.remove_prefix(kStep)) {
    const char* bytes = text.data();
    uint8_t line_feeds = 0;
    for (size_t i = 0; i < kStep; ++i) {
      line_feeds += bytes[i] == '\n' ? 1 : 0;
      bits |= static_cast<uint8_t>(bytes[i]);
    }
    survey.line_feeds += line_feeds;
  }
  for (const char byte : text) {
    survey.line_feeds += byte == '\n' ? 1 : 0;
    bits |= static_cast<uint8_t>(byte);
  }
  survey.ascii = bits < 0x80;
  return survey;
}

// Turns CR LF and a lone CR into LF, in place, and returns the new end.
char* UnifyLineEnds(char* begin, char* end) {
  auto* out = static_cast<char*>(std::memchr(begin, '\r', end - begin));
  if (out == nullptr) return end;
  char previous = 0;
  for (const char* in = out; in != end; ++in) {
    const char byte = *in;
    *out = byte == '\r' ? '\n' : byte;
    out += byte == '\n' && previous == '\r' ? 0 : 1;
    previous = byte;
  }
  return out;
}

void ReplaceFrom(size_t from, absl::string_view text, Array<char>& bytes) {
  bytes.resize(from + text.size());
  std::ranges::copy(text, bytes.data() + from);
}

}  // namespace

absl::StatusOr<TextReader> TextReader::Open(Input input, const std::string& encoding) {
  SCHURVEC_ASSIGN_OR_RETURN(Input utf8, ConvertToUtf8(std::move(input), encoding));
  TextReader reader(std::move(utf8));
  SCHURVEC_RETURN_IF_ERROR(reader.Fill());
  return reader;
}

absl::StatusOr<bool> TextReader::ExtendHead() {
  if (ended_ || pending_.size() > kMaxLineBytes) return false;
  SCHURVEC_RETURN_IF_ERROR(Fill());
  return true;
}

absl::Status TextReader::Fill() {
  // A small file needs only a small buffer. A long line doubles it, up to just past the limit.
  constexpr size_t kSmallFile = 4096;
  const size_t from = pending_.size();
  size_t wanted = std::max(kTextBlockBytes, std::min(from, kMaxLineBytes + 1 - from));
  SCHURVEC_ASSIGN_OR_RETURN(const absl::string_view next, input_.Peek(kSmallFile));
  if (next.size() < kSmallFile) wanted = kSmallFile;

  ReplaceFrom(from, held_back_, pending_);
  const size_t kept = pending_.size();
  pending_.resize(kept + wanted);
  SCHURVEC_ASSIGN_OR_RETURN(const size_t added, input_.Read(std::span(pending_).subspan(kept)));
  pending_.resize(kept + added);
  ended_ = added < wanted;
  if (!ended_) HoldBackUnfinishedEnd(from);

  const bool open_line =
      pending_.size() > from ? pending_.back() != '\n' && pending_.back() != '\r' : in_line_;
  if (ended_ && open_line) pending_.push_back('\n');
  in_line_ = open_line;
  return Clean(from);
}

void TextReader::HoldBackUnfinishedEnd(size_t from) {
  size_t end = pending_.size();
  if (pending_.back() == '\r') --end;
  for (size_t back = 1; back <= 3 && from + back <= pending_.size(); ++back) {
    if (Utf8Length(pending_[pending_.size() - back]) > back) end = pending_.size() - back;
  }
  held_back_.assign(pending_.data() + end, pending_.size() - end);
  pending_.resize(end);
}

absl::Status TextReader::Clean(size_t from) {
  char* bytes = pending_.data();
  pending_.resize(UnifyLineEnds(bytes + from, bytes + pending_.size()) - bytes);
  const absl::string_view text = head().substr(from);
  if (const size_t nul = text.find('\0'); nul != absl::string_view::npos) {
    return origin().Error(line_feeds_ + SurveyText(text.substr(0, nul)).line_feeds + 1,
                          "there is a NUL byte here, so the file is damaged or is not text");
  }
  const Survey survey = SurveyText(text);
  if (!survey.ascii && !IsValidUtf8(text)) SCHURVEC_RETURN_IF_ERROR(RepairEncoding(from));
  line_feeds_ += survey.line_feeds;
  return absl::OkStatus();
}

absl::Status TextReader::RepairEncoding(size_t from) {
  std::string utf8;
  absl::string_view rest = head().substr(from);
  for (uint64_t number = line_feeds_ + 1; !rest.empty(); ++number) {
    const absl::string_view line = rest.substr(0, std::min(rest.find('\n'), rest.size() - 1) + 1);
    rest.remove_prefix(line.size());
    const size_t before = utf8.size();
    const bool western = AppendAsWindows1252(line, utf8);
    const bool comment = absl::StartsWith(line, "# ") || absl::StartsWith(line, "%");
    if (comment || utf8.size() - before == line.size()) continue;
    if (!western) {
      return origin().Error(number,
                            "the text is neither UTF-8 nor Windows-1252; save it as UTF-8, or name "
                            "its encoding, as in --encoding GBK or --encoding CP1251");
    }
    if (!std::exchange(repaired_, true)) {
      origin().Note(absl::StrCat("line ", number,
                                 " is not UTF-8, so such bytes are read as Windows-1252; "
                                 "--encoding names another encoding"));
    }
  }
  ReplaceFrom(from, utf8, pending_);
  return absl::OkStatus();
}

absl::Status TextReader::Read(TextBlock& block, Cut cut) {
  if (!ended_ && pending_.size() < kTextBlockBytes / 2) SCHURVEC_RETURN_IF_ERROR(Fill());
  size_t length = 0;
  while (!pending_.empty() && (length = cut(head())) == 0) {
    SCHURVEC_ASSIGN_OR_RETURN(const bool extended, ExtendHead());
    if (extended) continue;
    if (absl::StrContains(head(), '\n')) {
      return origin().Error(next_line_, "a quote that opens in this row is never closed");
    }
    return origin().Error(next_line_, absl::StrCat("the line is longer than the limit of ",
                                                   FormatBytes(kMaxLineBytes)));
  }
  block.bytes.swap(pending_);
  ReplaceFrom(0, block.text().substr(length), pending_);
  block.bytes.resize(length);
  block.first_line = std::exchange(next_line_, line_feeds_ - SurveyText(head()).line_feeds + 1);
  return absl::OkStatus();
}

absl::Status TextReader::ForEachLine(absl::FunctionRef<absl::Status(absl::string_view)> visit) {
  TextBlock block;
  do {
    SCHURVEC_RETURN_IF_ERROR(Read(block));
    uint64_t number = block.first_line;
    for (absl::string_view rest = block.text(); !rest.empty(); ++number) {
      if (absl::Status status = visit(TakeLine(rest)); !status.ok()) {
        return origin().AtLine(number, status);
      }
    }
  } while (!block.bytes.empty());
  return absl::OkStatus();
}

absl::StatusOr<TextReader> OpenText(Input input, const ListOptions& options) {
  input.origin().on_note = options.on_note;
  input.origin().on_warning = options.on_warning;
  SCHURVEC_ASSIGN_OR_RETURN(Unpacked unpacked, Unpack(std::move(input)));
  if (const auto* archive = std::get_if<Archive>(&unpacked)) {
    if (!IsWorkbook(*archive))
      return archive->origin().Error("is a .npz file, where text is needed");
    SCHURVEC_ASSIGN_OR_RETURN(unpacked, OpenSheet(*archive, ""));
  }
  return TextReader::Open(std::get<Input>(std::move(unpacked)), options.encoding);
}

}  // namespace schurvec
