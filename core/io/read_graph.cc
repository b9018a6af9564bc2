#include "core/io/read_graph.h"

#include "core/base/status.h"
#include "core/graph/events.h"
#include "core/graph/graph_parts.h"
#include "core/io/bytes/parts.h"
#include "core/io/formats/format.h"
#include "core/io/look_alikes.h"
#include "core/io/readers.h"

namespace schurvec {
namespace {

absl::StatusOr<Graph> BuildFromInput(Input input, const ReadOptions& options,
                                     const Execution& execution) {
  const std::string name = input.origin().name;
  GraphParts parts{options.directed};
  SCHURVEC_RETURN_IF_ERROR(ReadEdges(
      std::move(input), options, [&](const EdgeBatch& batch) { return parts.edges.Add(batch); },
      execution));
  absl::StatusOr<Graph> graph = std::move(parts).Build(execution);
  if (!graph.ok()) return At(name, graph.status());
  return graph;
}

}  // namespace

absl::Status CheckSidesOrDirection(const ReadOptions& options) {
  if (!options.directed ||
      (!options.bipartite && options.format != ParseGraphFormat("baskets").value()))
    return absl::OkStatus();
  return InvalidOptionError(
      "--directed is needless with --bipartite, where every edge leads from a source to a target");
}

absl::Status ReadEdges(Input input, const ReadOptions& options, const EdgeSink& sink,
                       const Execution& execution) {
  if (options.unweighted && !options.weight_column.empty()) {
    return InvalidOptionError("--weight-column and --unweighted contradict each other");
  }
  SCHURVEC_RETURN_IF_ERROR(CheckSidesOrDirection(options));
  const std::shared_ptr<Origin> origin = input.shared_origin();
  origin->on_note = options.on_note;
  origin->on_warning = options.on_warning;
  origin->on_progress = options.on_progress;

  bool empty = true;
  LookAlikes look_alikes;
  absl::Status sink_status;  // Kept apart, as readers put a place in the file before any error.
  const EdgeSink last_sink = options.events ? CountingEvents(sink, options.directed) : sink;
  const EdgeSink watched_sink = [&](const EdgeBatch& batch) {
    empty = false;
    look_alikes.Add(batch);
    sink_status = execution.CheckNotCancelled();
    if (sink_status.ok()) sink_status = last_sink(batch);
    return sink_status;
  };
  ReadOptions in_effect = options;
  if (origin->has_header) in_effect.header = true;
  GraphOutput graph(in_effect, watched_sink, execution);
  absl::Status status = ReadAnyFormat(std::move(input), graph);
  if (status.ok()) status = graph.Finish();
  SCHURVEC_RETURN_IF_ERROR(sink_status);
  SCHURVEC_RETURN_IF_ERROR(status);
  origin->Warn(look_alikes.doubt());
  if (graph.has_arcs() && !options.directed && !options.bipartite && !options.may_be_empty)
    origin->Note("its arcs are read as edges; to keep their direction, give --directed");
  if (empty && !options.may_be_empty)
    return At(origin->name, InvalidGraphError("the graph is empty: it has no vertices or edges"));
  return absl::OkStatus();
}

absl::StatusOr<Graph> ReadGraph(Input input, const ReadOptions& options,
                                const Execution& execution) {
  if (options.directed) return InvalidOptionError("a Graph is undirected; upload arcs to a server");
  return BuildFromInput(std::move(input), options, execution);
}

absl::StatusOr<Graph> ReadAnyGraph(const std::string& path, const ReadOptions& options,
                                   const Execution& execution) {
  SCHURVEC_ASSIGN_OR_RETURN(Input input, OpenFileOrParts(path, options.encoding));
  return BuildFromInput(std::move(input), options, execution);
}

absl::Status ReadEdges(const std::string& path, const ReadOptions& options, const EdgeSink& sink,
                       const Execution& execution) {
  SCHURVEC_ASSIGN_OR_RETURN(Input input, OpenFileOrParts(path, options.encoding));
  return ReadEdges(std::move(input), options, sink, execution);
}

absl::StatusOr<Graph> ReadGraph(const std::string& path, const ReadOptions& options,
                                const Execution& execution) {
  SCHURVEC_ASSIGN_OR_RETURN(Input input, OpenFileOrParts(path, options.encoding));
  return ReadGraph(std::move(input), options, execution);
}

}  // namespace schurvec
