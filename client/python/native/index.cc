// An index in this process, and its updates.

#include "core/embed/index/index.h"

#include <map>
#include <memory>
#include <string>
#include <tuple>
#include <variant>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "client/python/native/convert.h"
#include "client/python/native/edges.h"
#include "client/python/native/held_model.h"
#include "client/python/native/work.h"
#include "core/base/execution.h"
#include "core/base/status.h"
#include "core/embed/index/build.h"
#include "core/embed/index/local_index.h"
#include "core/embed/index/tables.h"
#include "core/embed/options.h"
#include "core/embed/queries/index_model.h"
#include "core/embed/queries/local_owner.h"
#include "core/embed/queries/model.h"
#include "core/graph/edge_batch.h"
#include "core/graph/graph.h"
#include "core/graph/graph_change.h"
#include "core/graph/live_graph.h"
#include "core/graph/live_names.h"
#include "core/graph/name_list.h"

namespace schurvec::python {
namespace {

class HeldIndex final : public HeldModel {
 public:
  HeldIndex(const std::shared_ptr<const Graph>& graph, const Choice& terminals, bool skip_unknown,
            const RequestedOptions& options, Work& work)
      : first_vertex_count_(ViewOf(*graph).census().vertices),
        index_(Build(graph, terminals, skip_unknown, options, work)) {}

  size_t dimension() const override { return index_.snapshot().index.options().dimension; }

  void Ask(Work& work, absl::FunctionRef<absl::Status(const Model&)> query) override {
    const LocalIndex::Snapshot now = index_.snapshot();
    work.Run([&](const Execution& execution) {
      LocalOwner owner(*now.shelf, execution);
      return query(*NewIndexModel(now.index, owner));
    });
  }

  // Its rank, the changes that it has absorbed, and its drift.
  std::tuple<size_t, uint64_t, double> Describe(Work& work) const {
    const LocalIndex::Snapshot now = index_.snapshot();
    const double drift =
        work.Run([&](const Execution& execution) { return now.index.Drift(execution); });
    for (const std::string& warning :
         WarningsOfAge(drift, first_vertex_count_, now.index.graph().census().vertices))
      work.Warn(warning);
    return {now.index.tables().frame.singular_values.size(), now.change_count, drift};
  }

  // `edges` go by the fields of the API's request, and the counts by those of its reply.
  std::map<std::string, uint64_t> Update(const Fields& edges, const Names& erased, double decay,
                                         double drop_below, bool quick, bool dry_run, bool directed,
                                         Work& work) {
    GraphChange change;
    change.has_arcs = directed;
    change.fading = {decay, drop_below};
    for (const nb::handle name : erased) Check(change.Erase(nb::cast<std::string>(name)));
    ChangeReport report;
    const LiveGraph graph = work.Run([&](const Execution& execution) -> absl::StatusOr<LiveGraph> {
      FeatureBuilder builder;
      SCHURVEC_RETURN_IF_ERROR(SendFeatures(edges, builder, work, execution));
      SCHURVEC_ASSIGN_OR_RETURN(Features features, std::move(builder).Build(execution));
      change.SetFeatures(std::move(features));
      for (const auto& [field, source] : edges) {
        if (field == "tags" || field == "numbers") continue;
        const auto kind = field == "add"      ? GraphChange::kSet
                          : field == "remove" ? GraphChange::kRemove
                                              : GraphChange::kIncrement;
        SCHURVEC_RETURN_IF_ERROR(source.send(
            [&](const EdgeBatch& batch) { return change.Add(kind, batch); }, work, execution));
      }
      return index_.Update(change, quick, dry_run, report, execution);
    });
    for (const std::string& warning : report.warnings) work.Warn(warning);
    const ChangeCounts& counts = report.counts;
    return {{"added_vertex_count", counts.added_vertices},
            {"added_edge_count", counts.added_edges},
            {"reweighted_edge_count", counts.reweighted_edges},
            {"removed_edge_count", counts.removed_edges},
            {"missing_edge_count", counts.missing_edges},
            {"removed_vertex_count", counts.removed_vertices},
            {"missing_vertex_count", counts.missing_vertices},
            {"vertex_count", graph.census().vertices},
            {"edge_count", graph.census().edges}};
  }

 private:
  static Index::Base Build(const std::shared_ptr<const Graph>& graph, const Choice& terminals,
                           bool skip_unknown, const RequestedOptions& options, Work& work) {
    const Pipeline pipeline = Check(ResolveIndexOptions(options));
    const Names* const listed = std::get_if<Names>(&terminals);
    NameList list = listed != nullptr ? ToNameList(*listed) : NameList();
    if (skip_unknown) list = WithoutUnknown(ViewOf(graph->names()), list);
    const CandidateRule rule =
        Check(ResolveCandidates(graph->names(), listed != nullptr ? &list : nullptr,
                                listed != nullptr ? "" : std::get<std::string>(terminals)));
    return work.Run(
        [&](const Execution& execution) { return BuildIndex(graph, pipeline, rule, execution); });
  }

  size_t first_vertex_count_;
  LocalIndex index_;
};

}  // namespace

void BindIndex(nb::module_& module) {
  nb::class_<HeldIndex, HeldModel>(module, "Index")
      .def(nb::init<const std::shared_ptr<const Graph>&, const Choice&, bool,
                    const RequestedOptions&, Work&>())
      .def_prop_ro("dimension", &HeldIndex::dimension)
      .def("describe", &HeldIndex::Describe)
      .def("update", &HeldIndex::Update);
}

}  // namespace schurvec::python
