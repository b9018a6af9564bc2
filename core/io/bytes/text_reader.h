#ifndef SCHURVEC_CORE_IO_BYTES_TEXT_READER_H_
#define SCHURVEC_CORE_IO_BYTES_TEXT_READER_H_

#include <cstdint>
#include <string>
#include <utility>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "core/base/array.h"
#include "core/io/bytes/input.h"

namespace schurvec {

struct TextBlock {
  Array<char> bytes;
  uint64_t first_line = 1;

  absl::string_view text() const { return {bytes.data(), bytes.size()}; }
};

// The one place where the encoding and line ends of a file matter. What comes out is valid UTF-8
// without NULs, in which every line ends with a line feed, the last one included.
class TextReader {
 public:
  // Returns how much of some text can be handed out: 0 if more is needed first.
  using Cut = absl::FunctionRef<size_t(absl::string_view text)>;
  static size_t AfterLastLine(absl::string_view text) { return text.rfind('\n') + 1; }
  static size_t Anywhere(absl::string_view text) { return text.size(); }

  // `encoding` is as for ConvertToUtf8().
  static absl::StatusOr<TextReader> Open(Input input, const std::string& encoding);

  Origin& origin() const { return input_.origin(); }
  const std::string& file_name() const { return input_.file_name(); }

  // Before any reading: the start of the text, which may stop inside a line, and whether it is all.
  absl::string_view head() const { return {pending_.data(), pending_.size()}; }
  bool head_is_all() const { return ended_; }

  // Makes head() about twice as long. Returns false if that is past the end or the line limit.
  absl::StatusOr<bool> ExtendHead();

  // Replaces `block` with the next few hundred kilobytes, or with nothing at the end.
  absl::Status Read(TextBlock& block, Cut cut = AfterLastLine);

  // Calls `visit` for each line, and puts the place before any error that it returns.
  absl::Status ForEachLine(absl::FunctionRef<absl::Status(absl::string_view line)> visit);

  // The number of the last line, once all is read.
  uint64_t last_line() const { return line_feeds_ == 0 ? 1 : line_feeds_; }

 private:
  explicit TextReader(Input input) : input_(std::move(input)) {}

  absl::Status Fill();
  void HoldBackUnfinishedEnd(size_t from);
  absl::Status Clean(size_t from);
  absl::Status RepairEncoding(size_t from);

  Input input_;
  Array<char> pending_;      // Clean text that is not yet handed out.
  std::string held_back_;    // Bytes that only the next ones can explain.
  uint64_t line_feeds_ = 0;  // In all the text cleaned so far.
  uint64_t next_line_ = 1;   // Where `pending_` starts.
  bool in_line_ = false;     // Whether the clean text so far stops inside a line.
  bool ended_ = false;
  bool repaired_ = false;
};

// Unpacks `input` and opens it as text.
absl::StatusOr<TextReader> OpenText(Input input, const ListOptions& options);

}  // namespace schurvec

#endif  // SCHURVEC_CORE_IO_BYTES_TEXT_READER_H_
