// The core's model, for vectors that were made in this process or came from a file.

#include <map>
#include <span>

#include "absl/functional/function_ref.h"
#include "absl/strings/string_view.h"
#include "client/python/native/convert.h"
#include "client/python/native/work.h"
#include "core/embed/job.h"
#include "core/embed/named_vectors.h"
#include "core/embed/queries/embedding_model.h"
#include "core/embed/queries/local_owner.h"
#include "core/embed/queries/nearest.h"
#include "core/embed/queries/neighbors.h"
#include "core/embed/queries/pairs.h"
#include "core/embed/queries/selection.h"
#include "core/graph/sides.h"
#include "nanobind/stl/map.h"

namespace schurvec::python {
namespace {

// A list of names, or else how the names of all that are meant start.
using Choice = std::variant<std::string, Names>;

// The name of a vertex that is not in the graph, its neighbours, and a weight for each.
using Outsider = std::tuple<std::string, std::vector<std::string>, std::vector<double>>;

using Parts = std::map<std::string, nb::bytes>;
using Lists = std::vector<std::vector<std::pair<std::string, float>>>;

VertexChoice ToChoice(const Names& names, const std::vector<Outsider>& outsiders = {}) {
  VertexChoice choice{std::make_shared<const NameList>(ToNameList(names))};
  for (const auto& [name, neighbors, weights] : outsiders) {
    const std::vector<absl::string_view> views(neighbors.begin(), neighbors.end());
    Check(choice.added.Add(name, views, weights));
  }
  return choice;
}

// Thread-safe once it is made.
class HeldModel {
 public:
  // Without `base`, the frame is fresh.
  HeldModel(std::shared_ptr<const Graph> graph, const Choice& terminals,
            const RequestedOptions& options, const HeldModel* base, Work& work)
      : graph_(std::move(graph)) {
    const NamedVectors* const frame = base != nullptr ? base->vectors_.get() : nullptr;
    const Pipeline pipeline =
        Check(frame != nullptr ? frame->ResolveInFrame(options) : ResolveOptions(options));
    const Names* const listed = std::get_if<Names>(&terminals);
    const NameList list = listed != nullptr ? ToNameList(*listed) : NameList();
    work.Run([&](const Execution& execution) -> absl::Status {
      SCHURVEC_ASSIGN_OR_RETURN(
          order_, listed != nullptr
                      ? FindVertices(graph_->names(), list, "terminal")
                      : FindVerticesByPrefix(graph_->names(), std::get<std::string>(terminals)));
      const TerminalSet set(order_);
      SCHURVEC_ASSIGN_OR_RETURN(auto made,
                                (EmbedJob{*graph_, set, pipeline, frame}.Run(execution)));
      for (VertexId& v : order_) v = static_cast<VertexId>(set.IndexOf(v));
      coarse_ = std::make_shared<const CoarseGraph>(std::move(made.coarse));
      vectors_ = std::make_shared<const NamedVectors>(std::move(made.vectors));
      return absl::OkStatus();
    });
    for (const std::string& warning : embedding().warnings) work.Warn(warning);
  }

  // Vectors from elsewhere, with any graph. See SavedFrame for the two maps.
  HeldModel(const Names& names, const Rows& rows, std::map<std::string, std::string> options,
            const Parts& parts, std::shared_ptr<const Graph> graph)
      : graph_(std::move(graph)) {
    NamedVectors vectors = NamedVectors::Of(ToNameList(names), SpanOf(rows), rows.shape(1));
    SavedFrame saved{std::move(options)};
    for (const auto& [name, bytes] : parts) saved.parts[name].assign(bytes.c_str(), bytes.size());
    Check(saved.RestoreTo(vectors));
    if (graph_) Check(CheckGraphOfVectors(*graph_, vectors));
    vectors_ = std::make_shared<const NamedVectors>(std::move(vectors));
  }

  const NamedVectors& vectors() const { return *vectors_; }
  const Embedding& embedding() const { return vectors_->embedding; }

  // Of the terminals, in the order asked.
  Names RowNames() const {
    return ToNames(order_.size(), [&](size_t i) { return vectors_->names.Name(order_[i]); });
  }
  // Copies only if that order is another.
  Rows RowVectors() const {
    const size_t dimension = embedding().dimension;
    if (order_.size() == vectors_->names.size() && std::ranges::is_sorted(order_)) {
      return {embedding().vectors.data(), {order_.size(), dimension}, nb::find(this)};
    }
    Array<float> rows(order_.size() * dimension);
    for (size_t i = 0; i < order_.size(); ++i) {
      std::ranges::copy(embedding().Row(order_[i]), &rows[i * dimension]);
    }
    return ToRows(std::move(rows), dimension);
  }

  std::pair<std::map<std::string, std::string>, Parts> Saved() const {
    const SavedFrame saved = SavedFrame::Of(*vectors_);
    Parts parts;
    for (const auto& [name, part] : saved.parts) parts[name] = nb::bytes(part.data(), part.size());
    return {saved.options, parts};
  }

  Rows Lookup(const Names& names, const std::vector<Outsider>& outsiders, Work& work) {
    VertexChoice choice = ToChoice(names, outsiders);
    Array<float> rows;
    Ask(work, [&](const Model& model) -> absl::Status {
      SCHURVEC_ASSIGN_OR_RETURN(const Selection selection, model.Select(std::move(choice)));
      rows.reserve(selection.size() * model.dimension());
      return model.Send(selection, 0, [&](absl::string_view, std::span<const float> row) {
        rows.insert(rows.end(), row.begin(), row.end());
        return absl::OkStatus();
      });
    });
    return ToRows(std::move(rows), embedding().dimension);
  }

  Lists Neighbors(const std::variant<Names, Rows>& queries, const NeighborOptions& options,
                  Work& work) {
    const Rows* const rows = std::get_if<Rows>(&queries);
    Points points = rows != nullptr ? Points(std::vector(rows->data(), rows->data() + rows->size()))
                                    : ToChoice(std::get<Names>(queries));
    Lists lists;
    Ask(work, [&](const Model& model) -> absl::Status {
      SCHURVEC_ASSIGN_OR_RETURN(const auto query,
                                NeighborQuery::Create(model, std::move(points), options));
      return query.Send(0, [&](absl::string_view, std::span<const ScoredVertex> found) {
        auto& list = lists.emplace_back();
        for (const auto& [name, score] : found) list.emplace_back(name, score);
        work.Report(
            {"search", static_cast<double>(lists.size()) / static_cast<double>(query.size())});
        return absl::OkStatus();
      });
    });
    return lists;
  }

  // A row with a score for each two of `ends`.
  Rows Scores(const Names& ends, Similarity similarity, Work& work) {
    const VertexChoice choice = ToChoice(ends);
    Array<float> scores;
    Ask(work, [&](const Model& model) -> absl::Status {
      SCHURVEC_ASSIGN_OR_RETURN(const Selection pairs, SelectPairs(model, choice.listed));
      return ScorePairs(model, pairs, similarity, 0, [&](float score) {
        scores.push_back(score);
        return absl::OkStatus();
      });
    });
    return ToRows(std::move(scores), 1);
  }

 private:
  void Ask(Work& work, absl::FunctionRef<absl::Status(const Model&)> query) {
    const EmbeddingSource source{
        vectors_, [&] { return graph_; },
        "a result that was saved or pickled does not have its graph; for its edges alone, give "
        "load() the graph",
        [&] { return EmbeddingSource::Groundwork{coarse_}; }};
    work.Run([&](const Execution& execution) {
      LocalOwner owner(shelf_, execution);
      return query(*NewEmbeddingModel(source, owner));
    });
  }

  std::shared_ptr<const Graph> graph_;
  std::shared_ptr<const NamedVectors> vectors_;
  std::shared_ptr<const CoarseGraph> coarse_;
  std::vector<VertexId> order_;  // Rows.
  LocalOwner::Shelf shelf_;
};

}  // namespace

void BindModel(nb::module_& module) {
  using nb::arg;
  nb::enum_<Similarity>(module, "Similarity")
      .value("cosine", Similarity::kCosine)
      .value("dot", Similarity::kDotProduct);
  nb::class_<NeighborOptions>(module, "Search")
      .def(nb::init<>())
      .def_rw("count", &NeighborOptions::count)
      .def_rw("similarity", &NeighborOptions::similarity)
      .def_rw("prefix", &NeighborOptions::prefix)
      .def_rw("unlinked", &NeighborOptions::unlinked);
  nb::class_<HeldModel>(module, "Model")
      .def(nb::init<std::shared_ptr<const Graph>, const Choice&, const RequestedOptions&,
                    const HeldModel*, Work&>(),
           arg("graph"), arg("terminals"), arg("options"), arg("base").none(), arg("work"))
      .def(nb::init<const Names&, const Rows&, std::map<std::string, std::string>, const Parts&,
                    std::shared_ptr<const Graph>>(),
           arg("names"), arg("vectors"), arg("options"), arg("parts"), arg("graph").none())
      .def("names", &HeldModel::RowNames)
      .def("vectors", &HeldModel::RowVectors)
      .def("saved", &HeldModel::Saved)
      .def("lookup", &HeldModel::Lookup)
      .def("neighbors", &HeldModel::Neighbors)
      .def("scores", &HeldModel::Scores)
      .def("check_in_frame",
           [](const HeldModel& it, const RequestedOptions& options) {
             Check(it.vectors().ResolveInFrame(options));
           })
      .def_prop_ro("frame_fit",
                   [](const HeldModel& it) -> std::optional<std::pair<double, uint64_t>> {
                     const std::optional<FrameFit>& fit = it.embedding().frame_fit;
                     return fit ? std::optional(std::pair(fit->drift, fit->shared_terminals))
                                : std::nullopt;
                   })
      .def_prop_ro("rank", [](const HeldModel& it) { return it.embedding().rank(); });
}

}  // namespace schurvec::python
