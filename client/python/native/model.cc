// The core's model, for vectors that were made in this process or came from a file.

#include <map>

#include "absl/functional/function_ref.h"
#include "absl/strings/string_view.h"
#include "client/python/native/convert.h"
#include "client/python/native/held_model.h"
#include "client/python/native/work.h"
#include "core/embed/attributes/vector_layout.h"
#include "core/embed/job.h"
#include "core/embed/named_vectors.h"
#include "core/embed/queries/embedding_model.h"
#include "core/embed/queries/local_owner.h"
#include "core/graph/live_names.h"
#include "core/graph/sides.h"
#include "nanobind/stl/map.h"

namespace schurvec::python {
namespace {

using Parts = std::map<std::string, nb::bytes>;

class HeldEmbedding final : public HeldModel {
 public:
  // Without `base`, the frame is fresh.
  HeldEmbedding(std::shared_ptr<const Graph> graph, const Choice& terminals, bool skip_unknown,
                const RequestedOptions& options, const HeldEmbedding* base, Work& work)
      : graph_(std::move(graph)) {
    const NamedVectors* const frame = base != nullptr ? base->vectors_.get() : nullptr;
    const Pipeline pipeline =
        Check(frame != nullptr ? frame->ResolveInFrame(options) : ResolveOptions(options));
    const Names* const listed = std::get_if<Names>(&terminals);
    NameList list = listed != nullptr ? ToNameList(*listed) : NameList();
    if (skip_unknown) list = WithoutUnknown(ViewOf(graph_->names()), list);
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
  HeldEmbedding(const Names& names, const Rows& rows, std::map<std::string, std::string> options,
                const Parts& parts, const std::string& frame_id, std::shared_ptr<const Graph> graph)
      : graph_(std::move(graph)) {
    NamedVectors vectors = NamedVectors::Of(ToNameList(names), SpanOf(rows), rows.shape(1));
    vectors.frame_id = frame_id;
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

  size_t dimension() const override { return embedding().dimension; }

  void Ask(Work& work, absl::FunctionRef<absl::Status(const Model&)> query) override {
    const EmbeddingSource source{
        vectors_, [&] { return graph_; },
        graph_
            ? "it was loaded from a file; to place other vertices, embed again with it as the frame"
            : "a result that was saved or pickled does not have its graph; for its edges alone, "
              "give "
              "load() the graph",
        [&] { return EmbeddingSource::Groundwork{coarse_}; }};
    work.Run([&](const Execution& execution) {
      LocalOwner owner(shelf_, execution);
      return query(*NewEmbeddingModel(source, owner));
    });
  }

 private:
  std::shared_ptr<const Graph> graph_;
  std::shared_ptr<const NamedVectors> vectors_;
  std::shared_ptr<const CoarseGraph> coarse_;
  std::vector<VertexId> order_;  // Rows.
  LocalOwner::Shelf shelf_;
};

}  // namespace

void BindModel(nb::module_& module) {
  using nb::arg;
  module.attr("DIRECTED_MARK") = std::string(kDirectedMark);
  module.def("check_direction_of_base", [](const std::string& id, bool directed) {
    Check(CheckDirectionOfBase(id, directed));
  });
  module.def("directed_frame", [](const Rows& rows, const std::string& id) {
    const Embedding bare{static_cast<uint32_t>(rows.shape(1)),
                         {rows.data(), rows.data() + rows.size()}};
    NamedVectors vectors{.embedding = bare, .frame_id = id};
    Check(vectors.TakeAsDirected());
    return vectors.frame_id;
  });
  nb::class_<HeldEmbedding, HeldModel>(module, "Model")
      .def(nb::init<std::shared_ptr<const Graph>, const Choice&, bool, const RequestedOptions&,
                    const HeldEmbedding*, Work&>(),
           arg("graph"), arg("terminals"), arg("skip_unknown"), arg("options"), arg("base").none(),
           arg("work"))
      .def(nb::init<const Names&, const Rows&, std::map<std::string, std::string>, const Parts&,
                    const std::string&, std::shared_ptr<const Graph>>(),
           arg("names"), arg("vectors"), arg("options"), arg("parts"), arg("frame_id"),
           arg("graph").none())
      .def("names", &HeldEmbedding::RowNames)
      .def("vectors", &HeldEmbedding::RowVectors)
      .def("saved", &HeldEmbedding::Saved)
      .def_prop_ro("frame_id", [](const HeldEmbedding& it) { return it.vectors().FrameId(); })
      .def("check_in_frame",
           [](const HeldEmbedding& it, const RequestedOptions& options) {
             Check(it.vectors().ResolveInFrame(options));
           })
      .def_prop_ro("frame_fit",
                   [](const HeldEmbedding& it) -> std::optional<std::pair<double, uint64_t>> {
                     const std::optional<FrameFit>& fit = it.embedding().frame_fit;
                     return fit ? std::optional(std::pair(fit->drift, fit->shared_terminals))
                                : std::nullopt;
                   })
      .def_prop_ro("rank", [](const HeldEmbedding& it) { return it.embedding().rank(); });
}

}  // namespace schurvec::python
