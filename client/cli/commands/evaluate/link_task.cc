#include "client/cli/commands/evaluate/link_task.h"

#include <utility>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/str_cat.h"
#include "core/base/text.h"
#include "core/graph/edge_buffer.h"
#include "core/io/paths.h"
#include "core/io/read_graph.h"

namespace schurvec::cli {
namespace {

absl::Status CheckEndsAreTerminals(const NameList& ends, const NameList& terminals) {
  absl::flat_hash_set<absl::string_view> known;
  for (size_t i = 0; i < terminals.size(); ++i) known.insert(terminals[i]);
  for (size_t i = 0; i < ends.size(); ++i) {
    if (known.contains(ends[i])) continue;
    return InvalidVerticesError(Quoted(ends[i]) + " is in a pair, but not in --terminals");
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<LinkTask> LinkTask::Make(const Comparison& comparison, const std::string& pairs_path,
                                        Invocation& invocation) {
  Console& console = invocation.console();
  PairsFile file;
  if (!pairs_path.empty()) {
    SCHURVEC_ASSIGN_OR_RETURN(file, ReadPairs(pairs_path, comparison.reading().ForLists(console)));
  } else if (!comparison.files().empty()) {
    return InvalidOptionError(
        "--embedding needs the --pairs that were held out before it was made; --save-pairs and "
        "--save-graph write such a task");
  }
  LinkTask task;
  if (!comparison.graph().empty()) {
    SCHURVEC_ASSIGN_OR_RETURN(const ReadOptions options, comparison.reading().ForEdges(console));
    SCHURVEC_ASSIGN_OR_RETURN(task.graph_,
                              ReadGraph(comparison.graph(), options, invocation.execution()));
  }
  if (pairs_path.empty()) {
    SCHURVEC_RETURN_IF_ERROR(task.HoldOut(comparison, console));
  } else if (const absl::Status status = task.Adopt(file, comparison, console); !status.ok()) {
    return At(PrintablePath(pairs_path), status);
  }
  return task;
}

absl::Status LinkTask::HoldOut(const Comparison& comparison, Console& console) {
  const VertexNames& names = graph_->names();
  for (VertexId v = 0; v < names.size(); ++v) fallback_terminals_.Add(names.Name(v));
  return comparison.WithTerminals(fallback_terminals_, console, [&](const NameList& terminals) {
    SCHURVEC_ASSIGN_OR_RETURN(std::vector<VertexId> ids,
                              FindVertices(names, terminals, "terminal"));
    pairs_in_graph_ = HoldOutLinks(*graph_, TerminalSet(std::move(ids)), comparison.seed());
    SCHURVEC_ASSIGN_OR_RETURN(named_, NamePairs(pairs_in_graph_, names));
    return absl::OkStatus();
  });
}

absl::Status LinkTask::Adopt(const PairsFile& file, const Comparison& comparison,
                             Console& console) {
  SCHURVEC_ASSIGN_OR_RETURN(named_, NamePairs(file));
  if (const size_t repeats = file.is_edge.size() - named_.pairs.size(); repeats > 0) {
    console.Note("dropped " + CountOf(repeats, "repeated pair"));
  }
  if (!graph_) return absl::OkStatus();

  SCHURVEC_ASSIGN_OR_RETURN(pairs_in_graph_, FindPairs(named_, graph_->names()));
  if (const size_t count = CountPairsInGraph(*graph_, pairs_in_graph_, true); count > 0) {
    console.Note(
        absl::StrCat("leaving out of the graph ", CountOf(count, "edge"), " to be predicted"));
  }
  if (const size_t count = CountPairsInGraph(*graph_, pairs_in_graph_, false); count > 0) {
    console.Warn(absl::StrCat("the graph has an edge for ", CountOf(count, "pair"), " marked 0"));
  }
  fallback_terminals_ = named_.ends;
  return comparison.WithTerminals(fallback_terminals_, console, [&](const NameList& terminals) {
    return CheckEndsAreTerminals(named_.ends, terminals);
  });
}

absl::Status LinkTask::SendRemainingGraph(const EdgeSink& sink) const {
  return SendGraphWithout(*graph_, pairs_in_graph_, sink);
}

absl::Status LinkTask::WriteRemainingGraph(EdgeWriter& writer) const {
  return SendRemainingGraph([&](const EdgeBatch& batch) {
    for (size_t i = 0; i < batch.edge_count(); ++i) {
      SCHURVEC_RETURN_IF_ERROR(
          writer.Write(batch.source_names[i], batch.target_names[i], batch.weights[i]));
    }
    // A self-loop is how an edge list names a vertex without edges.
    for (const absl::string_view name : batch.vertex_names) {
      SCHURVEC_RETURN_IF_ERROR(writer.Write(name, name, 1));
    }
    return absl::OkStatus();
  });
}

absl::Status LinkTask::SendHeldOut(const EdgeSink& sink) const {
  EdgeBuffer edges;
  for (const auto& [u, v, is_edge] : named_.pairs) {
    if (!is_edge) continue;
    SCHURVEC_RETURN_IF_ERROR(edges.AddEdge(named_.ends[u], named_.ends[v], std::nullopt));
    SCHURVEC_RETURN_IF_ERROR(edges.AddEdge(named_.ends[v], named_.ends[u], std::nullopt));
  }
  return edges.SendTo(sink);
}

absl::Status LinkTask::WritePairs(EdgeWriter& writer) const {
  for (const LinkPair& pair : named_.pairs) {
    SCHURVEC_RETURN_IF_ERROR(
        writer.Write(named_.ends[pair.u], named_.ends[pair.v], pair.is_edge ? 1 : 0));
  }
  return absl::OkStatus();
}

}  // namespace schurvec::cli
