#include "core/io/read_graph.h"

#include "absl/strings/match.h"
#include "core/base/status.h"
#include "core/graph/graph_builder.h"
#include "core/io/bytes/npy.h"
#include "core/io/bytes/unpack.h"
#include "core/io/formats/detect_format.h"
#include "core/io/formats/formats.h"
#include "core/io/readers.h"

namespace schurvec {
namespace {

// A flag that cannot have any effect is a misunderstanding, which is better refused than ignored.
absl::Status CheckFlagsSuit(GraphFormat format, const ReadOptions& options, const Origin& origin) {
  using enum GraphFormat;
  if (format == kEdgeList || format == kCsv || format == kTsv || format == kTriples)
    return absl::OkStatus();
  if (options.bipartite && format != kAdjacencyList) {
    return origin.Error("has one set of vertices, so --bipartite does not apply");
  }
  if (!options.source_column.empty() || !options.target_column.empty()) {
    return origin.Error("is not a table, so --source-column and --target-column do not apply");
  }
  if (!options.weight_column.empty() && format != kGml && format != kGraphMl && format != kMat) {
    return origin.Error("has no columns or attributes, so --weight-column does not apply");
  }
  return absl::OkStatus();
}

absl::Status ReadText(Input input, GraphOutput& graph) {
  SCHURVEC_ASSIGN_OR_RETURN(TextReader text,
                            TextReader::Open(std::move(input), graph.options().encoding));
  GraphFormat format = graph.options().format;
  if (format == GraphFormat::kAuto) {
    SCHURVEC_ASSIGN_OR_RETURN(format, DetectTextFormat(text, graph.options()));
  }
  SCHURVEC_RETURN_IF_ERROR(CheckFlagsSuit(format, graph.options(), text.origin()));
  switch (format) {
    case GraphFormat::kAdjacencyList:
      return ReadAdjacencyList(text, graph);
    case GraphFormat::kMatrixMarket:
      return ReadMatrixMarket(text, graph);
    case GraphFormat::kMetis:
      return ReadMetis(text, graph);
    case GraphFormat::kDimacs:
      return ReadDimacs(text, graph);
    case GraphFormat::kPajek:
      return ReadPajek(text, graph);
    case GraphFormat::kGml:
      return ReadGml(text, graph);
    case GraphFormat::kGraphMl:
      return ReadGraphMl(text, graph);
    default:
      return ReadEdgeList(text, graph);
  }
}

absl::Status ReadAnyFormat(Input input, GraphOutput& graph) {
  const Origin& origin = input.origin();
  const GraphFormat format = graph.options().format;
  SCHURVEC_ASSIGN_OR_RETURN(Unpacked unpacked, Unpack(std::move(input)));
  if (const auto* npz = std::get_if<Archive>(&unpacked)) {
    if (format != GraphFormat::kAuto && format != GraphFormat::kNpz) {
      return origin.Error("is a .npz file, although --format says otherwise");
    }
    SCHURVEC_RETURN_IF_ERROR(CheckFlagsSuit(GraphFormat::kNpz, graph.options(), origin));
    return ReadNpz(*npz, graph);
  }
  auto& bytes = std::get<Input>(unpacked);
  SCHURVEC_ASSIGN_OR_RETURN(const absl::string_view head, bytes.Peek(256));
  if (head.empty() && graph.options().may_be_empty) return absl::OkStatus();
  if (head.empty()) return origin.Error("the graph is empty: the file has nothing in it");
  if (format == GraphFormat::kNpz || absl::StartsWith(head, kNpyMagic)) {
    return origin.Error("is not a sparse matrix as scipy.sparse.save_npz writes it");
  }
  const bool matlab =
      absl::StartsWith(head, "MATLAB ") && absl::StrContains(head.substr(0, 20), "MAT-file");
  if (format == GraphFormat::kMat || (format == GraphFormat::kAuto && matlab)) {
    SCHURVEC_RETURN_IF_ERROR(CheckFlagsSuit(GraphFormat::kMat, graph.options(), origin));
    return ReadMat(bytes, graph);
  }
  return ReadText(std::move(bytes), graph);
}

}  // namespace

absl::Status ReadEdges(Input input, const ReadOptions& options, const EdgeSink& sink,
                       const Execution& execution) {
  if (options.unweighted && !options.weight_column.empty()) {
    return InvalidOptionError("--weight-column and --unweighted contradict each other");
  }
  const std::shared_ptr<Origin> origin = input.shared_origin();
  origin->on_note = options.on_note;
  origin->on_warning = options.on_warning;
  origin->on_progress = options.on_progress;

  bool empty = true;
  absl::Status sink_status;  // Kept apart, as readers put a place in the file before any error.
  const EdgeSink watched_sink = [&](const EdgeBatch& batch) {
    empty = false;
    sink_status = execution.CheckNotCancelled();
    if (sink_status.ok()) sink_status = sink(batch);
    return sink_status;
  };
  ReadOptions in_effect = options;
  if (origin->has_header) in_effect.header = true;
  GraphOutput graph(in_effect, watched_sink, execution);
  absl::Status status = ReadAnyFormat(std::move(input), graph);
  if (status.ok()) status = graph.Finish();
  SCHURVEC_RETURN_IF_ERROR(sink_status);
  SCHURVEC_RETURN_IF_ERROR(status);
  if (empty && !options.may_be_empty)
    return At(origin->name, InvalidGraphError("the graph is empty: it has no vertices or edges"));
  return absl::OkStatus();
}

absl::StatusOr<Graph> ReadGraph(Input input, const ReadOptions& options,
                                const Execution& execution) {
  const std::string name = input.origin().name;
  GraphBuilder builder;
  SCHURVEC_RETURN_IF_ERROR(ReadEdges(
      std::move(input), options, [&](const EdgeBatch& batch) { return builder.Add(batch); },
      execution));
  absl::StatusOr<Graph> graph = std::move(builder).Build(execution);
  if (!graph.ok()) return At(name, graph.status());
  return graph;
}

absl::Status ReadEdges(const std::string& path, const ReadOptions& options, const EdgeSink& sink,
                       const Execution& execution) {
  SCHURVEC_ASSIGN_OR_RETURN(Input input, Input::Open(path));
  return ReadEdges(std::move(input), options, sink, execution);
}

absl::StatusOr<Graph> ReadGraph(const std::string& path, const ReadOptions& options,
                                const Execution& execution) {
  SCHURVEC_ASSIGN_OR_RETURN(Input input, Input::Open(path));
  return ReadGraph(std::move(input), options, execution);
}

}  // namespace schurvec
