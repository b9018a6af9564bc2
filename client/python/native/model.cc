// An embedding made in this process, with all that it needs to place other vertices.

#include <algorithm>
#include <memory>
#include <mutex>
#include <variant>

#include "client/python/native/base.h"
#include "client/python/native/bindings.h"
#include "client/python/native/work.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/embed/embed.h"
#include "core/embed/estimate.h"
#include "core/embed/lookup.h"
#include "core/embed/option_table.h"
#include "core/graph/edge_batch.h"
#include "core/graph/sides.h"

namespace schurvec::python {
namespace {

// A list of names, or else how the names of all that are meant start.
template <typename List>
using Choice = std::variant<std::string, List>;

absl::StatusOr<std::vector<VertexId>> FindTerminals(const Choice<NameList>& choice,
                                                    const VertexNames& names) {
  if (const NameList* list = std::get_if<NameList>(&choice)) {
    if (list->empty()) return InvalidVerticesError("there are no terminals");
    return FindVertices(names, *list, "terminal");
  }
  return FindVerticesByPrefix(names, std::get<std::string>(choice));
}

// The name of a vertex that is not in the graph, its neighbours, and a weight for each.
using Outsider = std::tuple<std::string, Names, std::vector<double>>;

absl::StatusOr<NewVertex> ResolveOutsider(const Outsider& outsider, const VertexNames& names) {
  const auto& [name, listed, weights] = outsider;
  if (weights.empty()) return InvalidVerticesError("it needs at least one neighbour");
  const NameList neighbors = ToNameList(listed);
  SCHURVEC_ASSIGN_OR_RETURN(const std::vector<VertexId> vertices,
                            FindVertices(names, neighbors, "neighbour"));
  NewVertex edges;
  for (size_t i = 0; i < vertices.size(); ++i) {
    if (!IsValidWeight(weights.at(i))) return InvalidWeightError(name, neighbors[i], weights[i]);
    edges.push_back({vertices[i], weights[i]});
  }
  return edges;
}

// Thread-safe once it is made.
class Model {
 public:
  // Without `base`, the frame is fresh.
  Model(std::shared_ptr<const Graph> graph, const Choice<Names>& terminals,
        const RequestedOptions& options, const Base* base, Work& work)
      : graph_(std::move(graph)),
        pipeline_(Check(base != nullptr ? base->Resolve(options) : ResolveOptions(options))) {
    const Names* const listed = std::get_if<Names>(&terminals);
    const Choice<NameList> choice = listed != nullptr ? Choice<NameList>(ToNameList(*listed))
                                                      : std::get<std::string>(terminals);
    work.Run([&](const Execution& execution) { return Compute(choice, base, execution); });
    for (const std::string& warning : embedding_.warnings) work.Warn(warning);
  }

  const Embedding& embedding() const { return embedding_; }
  const Pipeline& pipeline() const { return pipeline_; }

  Names RowNames() const {
    return ToNames(order_.size(), [&](size_t i) { return graph_->names().Name(order_[i]); });
  }

  // A view of the rows in the order asked.
  Rows Vectors() const {
    const Array<float>& rows = reordered_.empty() ? embedding_.vectors : reordered_;
    return {rows.data(), {order_.size(), embedding_.dimension}, nb::handle()};
  }

  Rows Lookup(const Names& vertices, const std::vector<Outsider>& outsiders, Work& work) {
    const std::vector<VertexId> found =
        Check(FindVertices(graph_->names(), ToNameList(vertices), "name"));
    std::vector<LookupQuery> queries(found.begin(), found.end());
    for (const Outsider& outsider : outsiders) {
      absl::StatusOr<NewVertex> edges = ResolveOutsider(outsider, graph_->names());
      if (!edges.ok()) Check(At("new vertex " + Quoted(std::get<0>(outsider)), edges.status()));
      queries.emplace_back(*std::move(edges));
    }
    const auto solve = [&](const Execution& execution) -> absl::StatusOr<Array<float>> {
      SCHURVEC_ASSIGN_OR_RETURN(const auto lookup, FindOrMakeLookup(execution));
      return lookup->Vectors(queries, execution);
    };
    return ToRows(work.Run(solve), embedding_.dimension);
  }

 private:
  EmbedInput Input() const { return {*graph_, terminals_, coarse_, pipeline_}; }

  absl::Status Compute(const Choice<NameList>& choice, const Base* base,
                       const Execution& execution) {
    SCHURVEC_ASSIGN_OR_RETURN(order_, FindTerminals(choice, graph_->names()));
    terminals_ = TerminalSet(order_);
    std::optional<FrameBase> frame;
    if (base != nullptr) {
      frame.emplace(FrameBase{base->names, base->embedding});
      SCHURVEC_RETURN_IF_ERROR(CheckFrame(*frame, *graph_, terminals_));
    }
    const Forecast forecast = ForecastJob(*graph_, terminals_, pipeline_, execution.threads());
    SCHURVEC_RETURN_IF_ERROR(
        execution.CheckFits(static_cast<double>(graph_->bytes()) + forecast.peak_bytes,
                            "the embedding", AdviceToFit(pipeline_)));

    execution.Report(Stage::kCoarsen, 0);
    SCHURVEC_ASSIGN_OR_RETURN(coarse_, Coarsen(*graph_, terminals_, pipeline_.coarsen, execution));
    SCHURVEC_ASSIGN_OR_RETURN(
        embedding_, frame ? EmbedInFrame(Input(), *frame, execution) : Embed(Input(), execution));
    if (std::ranges::equal(order_, terminals_.vertices())) return absl::OkStatus();

    const size_t dimension = embedding_.dimension;
    reordered_.resize(order_.size() * dimension);
    for (size_t row = 0; row < order_.size(); ++row) {
      std::ranges::copy(embedding_.Row(terminals_.IndexOf(order_[row])),
                        &reordered_[row * dimension]);
    }
    return absl::OkStatus();
  }

  // The lock is not held during the work, so that no caller is deaf to Ctrl-C for another's sake.
  absl::StatusOr<std::shared_ptr<const VertexLookup>> FindOrMakeLookup(const Execution& execution) {
    if (const std::scoped_lock lock(mutex_); lookup_ != nullptr) return lookup_;
    SCHURVEC_ASSIGN_OR_RETURN(VertexLookup made,
                              VertexLookup::Create(Input(), embedding_, execution));
    const std::scoped_lock lock(mutex_);
    return lookup_ = std::make_shared<const VertexLookup>(std::move(made));
  }

  std::shared_ptr<const Graph> graph_;
  Pipeline pipeline_;
  std::vector<VertexId> order_;
  TerminalSet terminals_{{}};
  CoarseGraph coarse_;
  Embedding embedding_;
  Array<float> reordered_;  // Empty if `order_` is that of `terminals_`.

  std::mutex mutex_;
  std::shared_ptr<const VertexLookup> lookup_;
};

}  // namespace

void BindModel(nb::module_& module) {
  using nb::arg;
  nb::class_<Model>(module, "Model")
      .def(nb::init<std::shared_ptr<const Graph>, const Choice<Names>&, const RequestedOptions&,
                    const Base*, Work&>(),
           arg("graph"), arg("terminals"), arg("options"), arg("base").none(), arg("work"))
      .def("names", &Model::RowNames)
      .def("vectors", &Model::Vectors, nb::rv_policy::reference_internal)
      .def("lookup", &Model::Lookup)
      .def("options", [](const Model& it) { return OptionTexts(it.pipeline()); })
      .def("frame_parts", [](const Model& it) { return FramePartsOf(it.embedding()); })
      .def_prop_ro("frame_fit",
                   [](const Model& it) -> std::optional<std::pair<double, uint64_t>> {
                     const std::optional<FrameFit>& fit = it.embedding().frame_fit;
                     return fit ? std::optional(std::pair(fit->drift, fit->shared_terminals))
                                : std::nullopt;
                   })
      .def_prop_ro("method", [](const Model& it) { return NameOf(it.pipeline().embed.method); })
      .def_prop_ro("rank", [](const Model& it) { return it.embedding().rank(); });
}

}  // namespace schurvec::python
