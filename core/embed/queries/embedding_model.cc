#include "core/embed/queries/embedding_model.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/string_view.h"
#include "core/base/array.h"
#include "core/base/execution.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/dense/matrix.h"
#include "core/embed/attributes/attributed.h"
#include "core/embed/embed.h"
#include "core/embed/estimate.h"
#include "core/embed/job.h"
#include "core/embed/lookup.h"
#include "core/embed/methods/methods.h"
#include "core/embed/options.h"
#include "core/embed/queries/neighbor_search.h"
#include "core/embed/queries/selection.h"
#include "core/graph/live_graph.h"
#include "core/graph/live_names.h"
#include "core/graph/name_list.h"

namespace schurvec {
namespace {

constexpr char kLookupWork[] = "looking up vertices that are not terminals";

// A lookup, with all that it refers to.
struct Placing {
  static absl::StatusOr<Placing> Make(std::shared_ptr<const NamedVectors> vectors,
                                      std::shared_ptr<const Graph> graph,
                                      EmbeddingSource::Groundwork given,
                                      const Execution& execution);

  size_t bytes() const { return own_bytes; }
  size_t AllBytes() const {
    return graph->bytes() + vectors->bytes() + coarse->bytes() + lookup->bytes();
  }

  // How a solved row is rounded depends on the rows that are solved with it. So a query of `rows`
  // rows is cut at multiples of this, whatever its offset and however busy the owner.
  size_t RowsSolvedTogether(const Owner& owner, size_t rows) const {
    constexpr size_t kUsualFloats = size_t{1} << 19;
    const size_t panels = kUsualFloats / vectors->embedding.dimension / kPanelLanes;
    const size_t usual = std::clamp<size_t>(panels, 1, 32) * kPanelLanes;
    const double room =
        static_cast<double>(owner.memory_limit()) / 2 - static_cast<double>(AllBytes());
    for (size_t many = std::min(rows, 64 * usual); lookup->GainsFromAsManyAs(many);
         many = DivideRoundingUp(many, 2)) {
      if (lookup->WorkingBytes(many, owner.threads()) <= room) return many;
    }
    return usual;
  }

  std::shared_ptr<const NamedVectors> vectors;
  std::shared_ptr<const Graph> graph;
  std::shared_ptr<const CoarseGraph> coarse;
  std::unique_ptr<const AttributedLookup> lookup;
  size_t own_bytes;  // Without what it was given.
};

absl::StatusOr<Placing> Placing::Make(std::shared_ptr<const NamedVectors> vectors,
                                      std::shared_ptr<const Graph> graph,
                                      EmbeddingSource::Groundwork given,
                                      const Execution& execution) {
  size_t own_bytes = 0;
  const auto reserve = [&](double bytes) {
    return execution.CheckFits(static_cast<double>(own_bytes) + bytes, kLookupWork,
                               "raise the memory limit");
  };
  const EmbedJob job{*graph, vectors->terminals, *vectors->pipeline};
  if (given.coarse == nullptr) {
    SCHURVEC_RETURN_IF_ERROR(reserve(job.CoarseningBytes(execution.threads())));
    SCHURVEC_ASSIGN_OR_RETURN(CoarseGraph coarse, job.Coarsen(execution));
    own_bytes = coarse.bytes();
    given.coarse = std::make_shared<const CoarseGraph>(std::move(coarse));
  }
  SCHURVEC_ASSIGN_OR_RETURN(
      auto lookup,
      AttributedLookup::Create(*graph, *vectors, *given.coarse, given.system, reserve, execution));
  own_bytes += lookup->bytes() - (given.system ? given.system->bytes() : 0);
  return Placing{std::move(vectors), std::move(graph), std::move(given.coarse), std::move(lookup),
                 own_bytes};
}

class EmbeddingModel final : public Model {
 public:
  EmbeddingModel(EmbeddingSource source, Owner& owner)
      : Model(owner), source_(std::move(source)), vectors_(*source_.vectors) {}

  size_t dimension() const override { return vectors_.embedding.dimension; }
  bool is_directed() const override { return IsDirectedFrame(vectors_.frame_id); }

  absl::StatusOr<Selection> Select(VertexChoice choice) const override {
    const bool whole_graph = choice.whole_graph;
    if (!choice.listed && !whole_graph && choice.added.size() > 0) {
      choice.listed = std::make_shared<const NameList>();
    }
    if (choice.listed && choice.skips_unknown) {
      SCHURVEC_ASSIGN_OR_RETURN(const std::shared_ptr<const Graph> graph, FindGraph());
      const bool places = graph && vectors_.terminals.size() > 0;
      choice.listed = std::make_shared<const NameList>(
          WithoutUnknown(ViewOf(places ? graph->names() : vectors_.names), *choice.listed));
    }
    const NameList* const list = choice.listed.get();
    const absl::Status has_rows =
        list != nullptr ? CheckHasRows(vectors_, *list, "the embedding") : absl::OkStatus();
    if (has_rows.ok() && !whole_graph && choice.added.size() == 0) return OfTerminals(list);

    const auto only_terminals = [&](absl::string_view cause) {
      return absl::StrCat(has_rows.ok() ? "" : FirstNonTerminal(*list) + " is not a terminal, and ",
                          "this embedding only has its terminals, because ", cause);
    };
    if (vectors_.terminals.size() == 0) {
      const std::string message = only_terminals(source_.why_no_graph);
      return WithReason(
          absl::NotFoundError(has_rows.ok() ? message
                                            : absl::StrCat(has_rows.message(), "; ", message)),
          reason::kTerminalsOnly);
    }
    SCHURVEC_ASSIGN_OR_RETURN(const std::shared_ptr<const Graph> graph, FindGraph());
    if (!graph) return TerminalsOnlyError(only_terminals(source_.why_no_graph));
    SCHURVEC_RETURN_IF_ERROR(choice.added.CheckFeatures(*graph));
    if (whole_graph && choice.added.size() == 0 &&
        ViewOf(*graph).census().vertices == vectors_.names.size()) {
      return OfTerminals(nullptr);
    }
    const LiveNames names({graph, &graph->names()});
    SCHURVEC_ASSIGN_OR_RETURN(VertexOrder order, ResolveVertices(owner(), names, list, "name"));
    if (const MethodSpec& method = SpecOf(vectors_.pipeline->embed.method); !method.make_placer) {
      return TerminalsOnlyError(
          only_terminals(absl::StrCat("it was made by ", method.name, "; embed with ",
                                      MethodsThatPlace(), " to place other vertices")));
    }
    SCHURVEC_RETURN_IF_ERROR(choice.added.Resolve(names));
    return Selection{names, std::move(order), std::move(choice.added)};
  }

  absl::Status Send(const Selection& selection, size_t offset, RowSink sink) const override {
    if (offset >= selection.size()) return absl::OkStatus();
    if (&selection.names.base() != &vectors_.names) return Place(selection, offset, sink);
    return SendOwnRows(vectors_, std::span(*selection.vertices).subspan(offset), sink);
  }

  // The usable rows are kept, since finding them takes as long as a single search.
  absl::StatusOr<Candidates> candidates() const override {
    const auto bytes = static_cast<double>(UsableRows::PeakBytes(vectors_.names.size()));
    const auto find = [vectors = source_.vectors](const Execution& execution) {
      return UsableRows::Of(vectors->embedding.vectors, vectors->embedding.dimension, execution);
    };
    SCHURVEC_ASSIGN_OR_RETURN(auto usable, owner().Keep<UsableRows>({Owner::kLight, bytes}, find));
    return Candidates{
        RowNames(), usable->empty_length, {{vectors_.embedding.vectors, {}, usable->rows, usable}}};
  }

  absl::StatusOr<LiveGraph> GraphFor(absl::string_view what) const override {
    SCHURVEC_ASSIGN_OR_RETURN(std::shared_ptr<const Graph> graph, FindGraph());
    if (graph) return LiveGraph(std::move(graph));
    return TerminalsOnlyError(absl::StrCat(what, " needs the edges, but ", source_.why_no_graph));
  }

  std::optional<Pipeline> pooled_pipeline() const override {
    const bool places =
        vectors_.terminals.size() > 0 && vectors_.pipeline->embed.method == Method::kPooled;
    return places ? vectors_.pipeline : std::nullopt;
  }

 private:
  absl::StatusOr<std::shared_ptr<const Graph>> FindGraph() const {
    if (!graph_) {
      SCHURVEC_ASSIGN_OR_RETURN(graph_, source_.graph());
    }
    return graph_;
  }

  LiveNames RowNames() const { return LiveNames({source_.vectors, &vectors_.names}); }

  std::string FirstNonTerminal(const NameList& list) const {
    size_t i = 0;
    while (vectors_.names.Find(list[i])) ++i;
    return Quoted(list[i]);
  }

  absl::StatusOr<Selection> OfTerminals(const NameList* list) const {
    SCHURVEC_ASSIGN_OR_RETURN(VertexOrder rows, ResolveVertices(owner(), RowNames(), list, "name"));
    return Selection{RowNames(), std::move(rows)};
  }

  absl::StatusOr<std::shared_ptr<const Placing>> FindPlacing() const {
    if (auto kept = owner().Find<Placing>()) return kept;
    const std::shared_ptr<const Graph>& graph = graph_;  // Select() has found it.
    SCHURVEC_ASSIGN_OR_RETURN(const EmbeddingSource::Groundwork given, source_.groundwork());
    const size_t held =
        graph->bytes() + vectors_.bytes() + (given.coarse ? given.coarse->bytes() : 0);
    return owner().Keep<Placing>({Owner::kHeavy, 0, held, kLookupWork},
                                 [vectors = source_.vectors, graph, given](const Execution& with) {
                                   return Placing::Make(vectors, graph, given, with);
                                 });
  }

  absl::Status Place(const Selection& selection, size_t offset, RowSink sink) const {
    SCHURVEC_ASSIGN_OR_RETURN(const std::shared_ptr<const Placing> placing, FindPlacing());
    const size_t step = placing->RowsSolvedTogether(owner(), selection.size());
    const auto need = [&](size_t rows) -> Owner::Need {
      constexpr double kLightBytes = 1 << 20;
      const double bytes = placing->lookup->WorkingBytes(rows, owner().threads());
      return {rows == 1 && bytes < kLightBytes ? Owner::kLight : Owner::kHeavy, bytes,
              placing->AllBytes(), kLookupWork};
    };
    const auto place = [&](std::span<const LookupQuery> queries,
                           std::span<const NewFeatures> features, const Execution& execution) {
      return placing->lookup->Vectors(queries, features, execution);
    };
    return SendPlaced(selection, offset, {step, need, place}, sink);
  }

  const EmbeddingSource source_;
  const NamedVectors& vectors_;
  mutable std::shared_ptr<const Graph> graph_;  // Once a query has it, it must not go.
};

}  // namespace

std::unique_ptr<Model> NewEmbeddingModel(EmbeddingSource source, Owner& owner) {
  return std::make_unique<EmbeddingModel>(std::move(source), owner);
}

absl::Status SendOwnRows(const NamedVectors& vectors, std::span<const VertexId> rows,
                         RowSink sink) {
  for (const VertexId row : rows) {
    SCHURVEC_RETURN_IF_ERROR(sink(vectors.names.Name(row), vectors.embedding.Row(row)));
  }
  return absl::OkStatus();
}

absl::Status CheckGraphOfVectors(const Graph& graph, const NamedVectors& vectors) {
  if (IsDirectedFrame(vectors.frame_id) && !IsDirected(graph.names()))
    return InvalidOptionError("the vectors are directed, so read their graph as directed too");
  for (VertexId row = 0; row < vectors.names.size(); ++row) {
    if (graph.names().Find(vectors.names.Name(row))) return absl::OkStatus();
  }
  const std::string message =
      absl::StrCat("the graph has none of the vectors' vertices: ", Quoted(vectors.names.Name(0)),
                   ", for one, is not in the graph; read it with the flags that `embed` had");
  return WithReason(absl::InvalidArgumentError(message), reason::kUnknownVertices);
}

}  // namespace schurvec
