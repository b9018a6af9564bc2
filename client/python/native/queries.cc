// The queries of a model.

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <tuple>
#include <utility>
#include <variant>
#include <vector>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"
#include "client/python/native/convert.h"
#include "client/python/native/held_model.h"
#include "client/python/native/work.h"
#include "core/base/array.h"
#include "core/base/status.h"
#include "core/embed/methods/empty_rows.h"
#include "core/embed/queries/filter.h"
#include "core/embed/queries/model.h"
#include "core/embed/queries/nearest.h"
#include "core/embed/queries/neighbors.h"
#include "core/embed/queries/pairs.h"
#include "core/embed/queries/selection.h"
#include "core/embed/recommend/recommend.h"
#include "core/graph/name_list.h"

namespace schurvec::python {
namespace {

// The name of a vertex that is not in the graph, its neighbours, a weight for each, its tags and
// its numbers.
using Outsider = std::tuple<std::string, std::vector<std::string>, std::vector<double>,
                            std::map<std::string, double>, std::map<std::string, double>>;
// Each entry is a name, its score and its reasons.
using Lists = std::vector<std::vector<std::tuple<std::string, float, std::vector<std::string>>>>;

absl::Status Collect(const auto& query, Lists& lists, Work& work) {
  SCHURVEC_RETURN_IF_ERROR(query.status());
  for (const std::string& warning : query->warnings()) work.Warn(warning);
  return query->Send(0, [&](absl::string_view, std::span<const ScoredVertex> found) {
    auto& list = lists.emplace_back();
    for (const auto& [name, score, reasons] : found) list.emplace_back(name, score, reasons);
    work.Report({"search", static_cast<double>(lists.size()) / static_cast<double>(query->size())});
    return absl::OkStatus();
  });
}

std::shared_ptr<const NameList> ToList(const std::optional<Names>& names) {
  return names ? std::make_shared<const NameList>(ToNameList(*names)) : nullptr;
}

VertexChoice ToChoice(const std::optional<Names>& names,
                      const std::vector<Outsider>& outsiders = {}) {
  VertexChoice choice{ToList(names)};
  for (const auto& [name, neighbors, weights, tags, numbers] : outsiders) {
    const std::vector<absl::string_view> views(neighbors.begin(), neighbors.end());
    NewFeatures features;
    features[Features::kTags].assign(tags.begin(), tags.end());
    features[Features::kNumbers].assign(numbers.begin(), numbers.end());
    Check(choice.added.Add(name, views, weights, std::move(features)));
  }
  return choice;
}

// Without `names`, gives the candidates, and names them.
std::pair<Names, Rows> LookUp(HeldModel& held, const std::optional<Names>& names,
                              const std::vector<Outsider>& outsiders, Work& work) {
  VertexChoice choice = ToChoice(names, outsiders);
  NameList found;
  Array<float> rows;
  held.Ask(work, [&](const Model& model) -> absl::Status {
    SCHURVEC_ASSIGN_OR_RETURN(const Selection selection, model.Select(std::move(choice)));
    for (const std::string& warning : selection.added.warnings()) work.Warn(warning);
    rows.reserve(selection.size() * model.dimension());
    return model.Send(selection, 0, [&](absl::string_view name, std::span<const float> row) {
      if (!names) found.Add(name);
      rows.insert(rows.end(), row.begin(), row.end());
      return absl::OkStatus();
    });
  });
  return {ToNames(found.size(), [&](size_t i) { return found[i]; }),
          ToRows(std::move(rows), held.dimension())};
}

Lists FindNeighbors(HeldModel& held, const std::variant<Names, Rows>& queries, int64_t count,
                    Similarity similarity, const Filter& filter, bool unlinked, Work& work) {
  const Rows* const rows = std::get_if<Rows>(&queries);
  Points points = rows != nullptr ? Points(std::vector(rows->data(), rows->data() + rows->size()))
                                  : ToChoice(std::get<Names>(queries));
  Lists lists;
  held.Ask(work, [&](const Model& model) {
    return Collect(
        NeighborQuery::Create(model, std::move(points), {count, similarity, filter, unlinked}),
        lists, work);
  });
  return lists;
}

Lists FindPicks(HeldModel& held, const Names& names, const std::vector<Outsider>& outsiders,
                int64_t count, const Filter& filter, bool explain, Work& work) {
  VertexChoice askers = ToChoice(names, outsiders);
  Lists lists;
  held.Ask(work, [&](const Model& model) {
    return Collect(RecommendQuery::Create(model, std::move(askers), {count, filter, explain}),
                   lists, work);
  });
  return lists;
}

// A row with a score for each two of `ends`.
Rows ScoreEnds(HeldModel& held, const Names& ends, Similarity similarity, Work& work) {
  const std::shared_ptr<const NameList> list = ToList(ends);
  Array<float> scores;
  held.Ask(work, [&](const Model& model) -> absl::Status {
    SCHURVEC_ASSIGN_OR_RETURN(const Selection pairs, SelectPairs(model, list));
    return ScorePairs(model, pairs, similarity, 0, [&](float score) {
      scores.push_back(score);
      return absl::OkStatus();
    });
  });
  return ToRows(std::move(scores), 1);
}

}  // namespace

void BindQueries(nb::module_& module) {
  using nb::arg;
  nb::enum_<Similarity>(module, "Similarity")
      .value("cosine", Similarity::kCosine)
      .value("dot", Similarity::kDotProduct);

  nb::class_<Filter>(module, "Filter")
      .def(
          "__init__",
          [](Filter* filter, const std::string& prefix, const std::optional<Names>& among,
             const std::optional<Names>& exclude) {
            new (filter) Filter{prefix, ToList(among), ToList(exclude)};
          },
          arg("prefix"), arg("among").none(), arg("exclude").none());

  nb::class_<HeldModel>(module, "Queries")
      .def("lookup", LookUp, arg("names").none(), arg("new"), arg("work"))
      .def("neighbors", FindNeighbors)
      .def("recommend", FindPicks)
      .def("scores", ScoreEnds);

  module.def("warn_of_zero_rows", [](const Rows& rows, Work& work) {
    const size_t count = CountZeroRows(SpanOf(rows), rows.shape(1));
    if (count > 0) work.Warn(WarningOfZeroRows(count, rows.shape(0)));
  });
}

}  // namespace schurvec::python
