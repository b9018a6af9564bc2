#include "core/io/tables/edge_table.h"

#include <array>
#include <vector>

#include "absl/strings/str_cat.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/io/tables/edge_rows.h"
#include "core/io/tables/lost_rows.h"

namespace schurvec {
namespace {

// A few blocks that go through the stages together. Their buffers are used again and again.
struct Round {
  struct Piece {
    TextBlock block;
    EdgeBuffer edges;
    Oddities oddities;
    absl::Status status;
  };

  std::vector<Piece> pieces;
  size_t used = 0;
};

// At each step, one thread reads and decompresses a round, one gives the round before last to the
// sink, and all that are free parse the round between.
class EdgePipeline {
 public:
  EdgePipeline(TextReader& text, const EdgeLayout& layout, const EdgeSink& sink)
      : text_(text), layout_(layout), sink_(sink) {}

  absl::StatusOr<uint64_t> Run(const Execution& execution) {
    for (Round& round : rounds_) round.pieces.resize(std::min<size_t>(2 * execution.threads(), 32));
    for (size_t step = 0;; ++step) {
      Round& to_read = rounds_[(step + 2) % 3];
      Round& to_parse = rounds_[(step + 1) % 3];
      Round& to_send = rounds_[step % 3];
      absl::Status sent;
      execution.ParallelFor(2 + to_parse.used, [&](size_t task, size_t /*worker*/) {
        if (task == 0) Read(to_read);
        if (task == 1) sent = Send(to_send);
        if (task >= 2) Parse(to_parse.pieces[task - 2]);
      });
      SCHURVEC_RETURN_IF_ERROR(sent);
      SCHURVEC_RETURN_IF_ERROR(execution.CheckNotCancelled());
      if (to_read.used + to_parse.used == 0) break;
    }
    SCHURVEC_RETURN_IF_ERROR(JudgeOddities());
    return edge_count_;
  }

 private:
  void Read(Round& round) {
    constexpr size_t kRoundBytes = size_t{16} << 20;  // Only very long lines reach this.
    round.used = 0;
    for (size_t bytes = 0; !ended_ && round.used < round.pieces.size() && bytes < kRoundBytes;) {
      Round::Piece& piece = round.pieces[round.used];
      if (piece.block.bytes.capacity() > kRoundBytes) Release(piece.block.bytes);
      piece.status = ReadRows(text_, layout_.dialect, piece.block);
      ended_ = !piece.status.ok() || piece.block.bytes.empty();
      if (!ended_ || !piece.status.ok()) ++round.used;
      bytes += piece.block.bytes.size();
    }
  }

  void Parse(Round::Piece& piece) const {
    if (!piece.status.ok()) return;
    piece.oddities = {};
    piece.status = ParseEdgeRows(piece.block, layout_, text_.origin(), piece.edges, piece.oddities);
  }

  absl::Status Send(Round& round) {
    for (Round::Piece& piece : std::span(round.pieces).first(round.used)) {
      SCHURVEC_RETURN_IF_ERROR(piece.status);
      oddities_.Add(piece.oddities);
      edge_count_ += piece.edges.edge_count();
      SCHURVEC_RETURN_IF_ERROR(piece.edges.SendTo(sink_));
    }
    return absl::OkStatus();
  }

  absl::Status JudgeOddities() const {
    const Origin& origin = text_.origin();
    const auto& [comments, broken_names, stray_words, points, commas, lost, missing] = oddities_;
    if (points.count > 0 && commas.count > 0) {
      return origin.Error(std::max(points.first_line, commas.first_line),
                          absl::StrCat("the weight on line ", points.first_line,
                                       " seems to have a decimal point and that on line ",
                                       commas.first_line, " a decimal comma; give --decimal-mark"));
    }
    if (lost.count > 0) origin.Warn(lost.first_line, LostRowWarning(lost.first_text, lost.count));
    if (missing.count > 0) {
      origin.Warn(
          missing.first_line,
          absl::StrCat(
              Quoted(missing.first_text),
              " looks like a missing value, but is read as a vertex; if it is none, remove ",
              missing.count == 1 ? "that row" : "those " + CountOf(missing.count, "row")));
    }
    const auto note = [&](const Sightings& sightings, absl::string_view what) {
      if (sightings.count == 0) return;
      origin.Note(absl::StrCat(
          what, " on line ", sightings.first_line,
          sightings.count > 1 ? absl::StrCat(" and ", sightings.count - 1, " more") : ""));
    };
    note(comments, "a name that starts with # or % needs quotes; skipped a comment");
    note(broken_names, "a quoted name holds a line break");
    note(stray_words, "most vertices are numbers, but a word was taken for one");
    note(commas, "--decimal-mark was taken to be comma, for the weight");
    if (layout_.dialect.separator == ';')
      note(points, "--decimal-mark was taken to be point, for the weight");
    return absl::OkStatus();
  }

  TextReader& text_;
  const EdgeLayout& layout_;
  const EdgeSink& sink_;
  std::array<Round, 3> rounds_;
  bool ended_ = false;
  Oddities oddities_;
  uint64_t edge_count_ = 0;
};

}  // namespace

absl::StatusOr<uint64_t> ReadEdgeRows(TextReader& text, const EdgeLayout& layout,
                                      const EdgeSink& sink, const Execution& execution) {
  return EdgePipeline(text, layout, sink).Run(execution);
}

}  // namespace schurvec
