#include "server/rest/table_upload.h"

#include "core/base/thread_pool.h"
#include "core/io/formats/detect_format.h"
#include "core/io/formats/format.h"
#include "core/io/formats/graph_output.h"

namespace schurvec::server {
namespace {

class BodyBytes final : public ByteSource {
 public:
  // `unparsed` counts the bytes that have been read since the last batch.
  BodyBytes(BodySource body, size_t& unparsed) : body_(body), unparsed_(unparsed) {}

  absl::StatusOr<size_t> ReadSome(std::span<char> buffer) override {
    if (piece_.empty()) {
      // The reader holds about a megabyte as edges. More than that is a long row, held as text.
      const size_t held = 4 * unparsed_ + 20 * std::min(unparsed_, size_t{1} << 20);
      SCHURVEC_ASSIGN_OR_RETURN(piece_, body_(held));
    }
    const size_t count = piece_.copy(buffer.data(), buffer.size());
    piece_.erase(0, count);
    unparsed_ += count;
    return count;
  }

 private:
  BodySource body_;
  size_t& unparsed_;
  std::string piece_;
};

void Fill(const EdgeBatch& batch, v1::EdgeBatch& edges) {
  edges.Clear();
  edges.mutable_source_ids()->Add(batch.source_ids.begin(), batch.source_ids.end());
  edges.mutable_target_ids()->Add(batch.target_ids.begin(), batch.target_ids.end());
  edges.mutable_vertex_ids()->Add(batch.vertex_ids.begin(), batch.vertex_ids.end());
  edges.mutable_weights()->Add(batch.weights.begin(), batch.weights.end());
  for (const auto name : batch.source_names) edges.add_source_names(name.data(), name.size());
  for (const auto name : batch.target_names) edges.add_target_names(name.data(), name.size());
  for (const auto name : batch.vertex_names) edges.add_vertex_names(name.data(), name.size());
}

}  // namespace

absl::Status ReadTableUpload(BodySource body, const ReadOptions& options,
                             const std::stop_token& stop, v1::EdgeBatch& edges,
                             absl::FunctionRef<absl::Status()> take) {
  size_t unparsed = 0;
  const auto origin = std::make_shared<Origin>(Origin{.name = "body", .on_note = options.on_note});
  Input input(origin, "body", std::make_unique<BodyBytes>(body, unparsed));
  SCHURVEC_ASSIGN_OR_RETURN(TextReader text, TextReader::Open(std::move(input), ""));
  SCHURVEC_ASSIGN_OR_RETURN(const GraphFormat found, DetectTextFormat(text, options));
  const Format& format = FormatOf(found);
  if (format.read_text != FormatOf(GraphFormat::kCsv).read_text) {
    return origin->Error(absl::StrCat("looks like ", format.name(),
                                      ", but only a table of edges is read here; send other "
                                      "formats with `schurvec upload`"));
  }
  const EdgeSink sink = [&](const EdgeBatch& batch) {
    unparsed = 0;
    Fill(batch, edges);
    return take();
  };
  ThreadPool own_thread(1);  // A slow client must not hold one that computes.
  const Execution execution(own_thread, {.stop = stop});
  GraphOutput graph(options, sink, execution);
  SCHURVEC_RETURN_IF_ERROR(format.read_text(text, graph));
  return graph.Finish();
}

}  // namespace schurvec::server
