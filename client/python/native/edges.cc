// Edges from a file or from columns in memory, on their way into a Graph or to a server.

#include "client/python/native/edges.h"

#include <algorithm>
#include <functional>
#include <memory>
#include <variant>

#include "client/python/native/bindings.h"
#include "client/python/native/work.h"
#include "core/base/status.h"
#include "core/base/thread_pool.h"
#include "core/embed/options.h"
#include "core/graph/edge_buffer.h"
#include "core/graph/events.h"
#include "core/graph/graph_parts.h"
#include "core/graph/live_graph.h"
#include "core/io/limits.h"
#include "core/io/look_alikes.h"
#include "core/io/read_graph.h"
#include "core/io/table_columns.h"
#include "core/io/tables/column_names.h"
#include "core/io/tables/matrix_layout.h"

namespace schurvec::python {
namespace {

using Ids = Column<int64_t>;
using Weights = std::optional<Column<double>>;

Edges FileEdges(const nb::bytes& path, const ReadOptions& options) {
  return {
      [path = ToPath(path), options](const EdgeSink& sink, Work& work, const Execution& execution) {
        return ReadEdges(path, work.Listening(options), sink, execution);
      }};
}

// The columns are of one length, and hold numbers that `name_of` turns into an id or a name. The
// numbers below `vertex_count` are vertices even without an edge.
template <typename NameOf>
Edges ColumnEdges(const Ids& sources, const Ids& targets, const Weights& weights,
                  size_t vertex_count, const NameOf& name_of) {
  return {[=](const EdgeSink& sink, Work& /*work*/, const Execution& execution) -> absl::Status {
            EdgeBuffer buffer;
            buffer.AllowNegativeWeights();  // Python has checked them.
            const auto send = [&] {
              SCHURVEC_RETURN_IF_ERROR(execution.CheckNotCancelled());
              return buffer.SendTo(sink);
            };
            for (size_t i = 0; i < sources.size(); ++i) {
              SCHURVEC_RETURN_IF_ERROR(
                  buffer.AddEdge(name_of(sources(i)), name_of(targets(i)),
                                 weights ? std::optional((*weights)(i)) : std::nullopt));
              if (buffer.full()) SCHURVEC_RETURN_IF_ERROR(send());
            }
            for (int64_t v = 0; std::cmp_less(v, vertex_count); ++v) {
              SCHURVEC_RETURN_IF_ERROR(buffer.AddVertex(absl::AlphaNum(name_of(v)).Piece()));
              if (buffer.full()) SCHURVEC_RETURN_IF_ERROR(send());
            }
            return send();
          },
          sources.size() + vertex_count <= 256};
}

Edges NumberedEdges(const Ids& sources, const Ids& targets, const Weights& weights,
                    size_t vertex_count) {
  return ColumnEdges(sources, targets, weights, vertex_count, [](int64_t id) { return id; });
}

Edges NamedEdges(const Ids& sources, const Ids& targets, const Weights& weights,
                 const Names& names) {
  const auto list = std::make_shared<const NameList>(ToNameList(names));
  const Edges edges = ColumnEdges(sources, targets, weights, list->size(),
                                  [list](int64_t place) { return (*list)[place]; });
  return {[=](const EdgeSink& sink, Work& work, const Execution& execution) {
    LookAlikes look_alikes;
    for (size_t i = 0; i < list->size(); ++i) look_alikes.Add((*list)[i]);
    if (!look_alikes.doubt().empty()) work.Warn(look_alikes.doubt());
    return edges.send(sink, work, execution);
  }};
}

// `names` has those of the vertices, and then those of the tags.
Edges NamedTags(const Ids& vertices, const Ids& tags, const Weights& values, const Names& names) {
  const auto list = std::make_shared<const NameList>(ToNameList(names));
  return ColumnEdges(vertices, tags, values, 0, [list](int64_t place) { return (*list)[place]; });
}

Graph BuildGraph(const Edges& edges, Work& work, bool directed, const Fields& features) {
  return work.Run([&](const Execution& execution) -> absl::StatusOr<Graph> {
    GraphParts parts{directed};
    const auto add = [&](const EdgeBatch& batch) { return parts.edges.Add(batch); };
    SCHURVEC_RETURN_IF_ERROR(edges.send(add, work, execution));
    SCHURVEC_RETURN_IF_ERROR(SendFeatures(features, parts.features, work, execution));
    SCHURVEC_RETURN_IF_ERROR(execution.CheckFits(static_cast<double>(parts.PeakBytes()),
                                                 "the graph", "raise memory_limit"));
    SCHURVEC_ASSIGN_OR_RETURN(Graph graph, std::move(parts).Build(execution));
    const LiveGraph::Census census = ViewOf(graph).census();
    const std::string note =
        NoteOnRepeats(census.edges, graph.cleanup().merged_edges, census.total_weight);
    if (!note.empty()) work.Note(note);
    return graph;
  });
}

// By the fields of the API's EdgeBatch. Numbers are packed as they are in that message.
using BatchColumns = std::map<std::string, std::variant<nb::bytes, Names>>;

BatchColumns FieldsOf(const EdgeBatch& batch) {
  const auto packed = [](auto numbers) { return nb::bytes(numbers.data(), numbers.size_bytes()); };
  const auto listed = [](std::span<const absl::string_view> names) {
    return ToNames(names.size(), [&](size_t i) { return names[i]; });
  };
  return {{"source_ids", packed(batch.source_ids)},
          {"target_ids", packed(batch.target_ids)},
          {"source_names", listed(batch.source_names)},
          {"target_names", listed(batch.target_names)},
          {"vertex_ids", packed(batch.vertex_ids)},
          {"vertex_names", listed(batch.vertex_names)},
          {"weights", packed(batch.weights)}};
}

// Calls `take` from another thread for each batch, until it returns False.
void SendEdges(const Edges& edges, const nb::typed<nb::callable, bool(BatchColumns)>& take,
               Work& work) {
  std::exception_ptr raised;  // It must not unwind through a reader's C library.
  bool wanted = true;
  const auto sink = [&](const EdgeBatch& batch) {
    const nb::gil_scoped_acquire acquired;
    wanted = false;
    try {
      wanted = nb::cast<bool>(take(FieldsOf(batch)));
    } catch (...) {
      raised = std::current_exception();
    }
    return wanted ? absl::OkStatus() : absl::CancelledError();
  };
  work.Run([&](const Execution& execution) {
    const absl::Status status = edges.send(sink, work, execution);
    return wanted ? status : absl::OkStatus();
  });
  if (raised) std::rethrow_exception(raised);
}

// Gives nothing unless they are small.
std::optional<std::vector<BatchColumns>> BatchesOf(const Edges& edges, Work& work) {
  if (!edges.is_small) return std::nullopt;
  std::vector<BatchColumns> batches;
  ThreadPool alone(1);
  const auto keep = [&](const EdgeBatch& batch) {
    batches.push_back(FieldsOf(batch));
    return absl::OkStatus();
  };
  Check(edges.send(keep, work, Execution(alone)));
  return batches;
}

Edges AsEvents(const Edges& edges, bool directed) {
  return {[edges, directed](const EdgeSink& sink, Work& work, const Execution& execution) {
            return edges.send(CountingEvents(sink, directed), work, execution);
          },
          edges.is_small};
}

// The source, the target and any weight, as they would be chosen in a file that starts so.
std::tuple<size_t, size_t, std::optional<size_t>> ChooseColumns(
    const std::string& title, const std::vector<std::string>& header,
    const std::vector<std::vector<std::string>>& rows, const ReadOptions& options, Work& work) {
  const EdgeColumns columns =
      Check(ChooseColumnsOfTable(title, header, rows, work.Listening(options)));
  return {columns.source, columns.target, columns.weight};
}

std::optional<std::pair<size_t, std::string>> FirstNameFault(const Names& names) {
  const NameList list = ToNameList(names);
  for (size_t i = 0; i < list.size(); ++i) {
    const absl::Status status = CheckVertexName(list[i]);
    if (!status.ok()) return std::pair(i, std::string(status.message()));
  }
  return std::nullopt;
}

}  // namespace

void BindEdges(nb::module_& module) {
  using nb::arg;
  module.attr("MAX_NAME_BYTES") = kMaxNameBytes;
  nb::class_<Graph>(module, "Graph")
      .def_prop_ro("vertex_count", &Graph::vertex_count)
      .def_prop_ro("edge_count", &Graph::edge_count);
  nb::class_<Edges>(module, "Edges")
      .def("build", BuildGraph, arg("work"), arg("directed") = false, arg("features") = nb::list())
      .def_ro("repeatable", &Edges::is_repeatable)
      .def("send", SendEdges)
      .def("batches", BatchesOf)
      .def("as_events", AsEvents);
  module.def("note_on_repeats", NoteOnRepeats);
  module.def("file_edges", FileEdges);
  module.def("numbered_edges", NumberedEdges, arg("sources"), arg("targets"), arg("weights").none(),
             arg("vertex_count"));
  module.def("named_edges", NamedEdges, arg("sources"), arg("targets"), arg("weights").none(),
             arg("names"));
  module.def("named_tags", NamedTags, arg("vertices"), arg("tags"), arg("values").none(),
             arg("names"));
  module.def("choose_columns", ChooseColumns);
  module.def("is_matrix", IsMatrixTable);
  module.def("doubt_totals", [](const std::string& name) { return DoubtTotals(name); });
  module.def("index_holds_data", IndexHoldsData);
  module.def("names_both_ends",
             [](const std::vector<std::string>& names) { return NamesBothEnds(names); });
  module.def("unpacking_limit",
             [](uint64_t packed) { return kFreeUnpackedBytes + kMaxExpansion * packed; });
  module.def("first_name_fault", FirstNameFault);
  module.def("weight_fault", [](const std::string& source, const std::string& target, double w) {
    return std::string(InvalidWeightError(source, target, w).message());
  });
}

}  // namespace schurvec::python
