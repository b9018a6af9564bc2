#include "core/embed/queries/selection.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "core/base/execution.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/graph/edge_batch.h"
#include "core/graph/sides.h"
#include "core/graph/terminals.h"

namespace schurvec {
namespace {

absl::Status AtNewVertex(size_t index, absl::string_view name, const absl::Status& status) {
  return At(absl::StrCat("new vertex ", index + 1, name.empty() ? "" : ", " + Quoted(name)),
            status);
}

}  // namespace

absl::Status NewVertices::Add(absl::string_view name, std::span<const absl::string_view> neighbors,
                              std::span<const double> weights, NewFeatures features) {
  const auto refuse = [&](absl::string_view cause) {
    return AtNewVertex(size(), name, InvalidVerticesError(cause));
  };
  if (name.size() > kMaxNameBytes) return refuse(CheckVertexName(name).message());
  const bool has_features = features != NewFeatures();
  if (neighbors.empty() && !has_features) return refuse("it needs at least one neighbour");
  for (const auto kind : Features::kKinds) {
    std::ranges::sort(features[kind]);  // Their order must not change the rounding.
    for (const auto& [column, value] : features[kind]) {
      const absl::Status status = CheckFeature(kind, name, column, value);
      if (!status.ok()) return refuse(status.message());
    }
  }
  if (!weights.empty() && weights.size() != neighbors.size()) {
    return refuse(absl::StrCat(CountOf(weights.size(), "weight"), " for ",
                               CountOf(neighbors.size(), "neighbour"),
                               "; give one for each neighbour, or none"));
  }
  if (const auto bad = std::ranges::find_if_not(weights, IsValidWeight); bad != weights.end()) {
    return refuse(InvalidWeightError(name, neighbors[bad - weights.begin()], *bad).message());
  }
  if (has_features) {
    features_.resize(size());
    features_.push_back(std::move(features));
  }
  names_.Add(name);
  for (size_t i = 0; i < neighbors.size(); ++i) {
    neighbors_.Add(neighbors[i]);
    edges_.push_back({kNoVertex, weights.empty() ? 1 : weights[i]});
  }
  starts_.push_back(edges_.size());
  return absl::OkStatus();
}

absl::Status NewVertices::CheckFeatures(const Graph& graph) const {
  if (!has_features() || graph.features()) return absl::OkStatus();
  const size_t last = features_.size() - 1;
  return AtNewVertex(last, names_[last],
                     InvalidVerticesError("it has features, but the graph has none"));
}

absl::Status NewVertices::Resolve(const LiveNames& names) {
  NameList own;
  for (size_t i = 0; i < size(); ++i, own.Clear()) {
    for (size_t edge = starts_[i]; edge < starts_[i + 1]; ++edge) own.Add(neighbors_[edge]);
    const absl::StatusOr<std::vector<VertexId>> found = FindVertices(names, own, "neighbour");
    if (!found.ok()) return AtNewVertex(i, names_[i], found.status());
    if (warnings_.empty() && names.Find(names_[i])) {
      warnings_.push_back(
          absl::StrCat("the new vertex ", Quoted(names_[i]),
                       " has the name of one in the graph, whose edges are not counted"));
    }
    for (size_t j = 0; j < own.size(); ++j) edges_[starts_[i] + j].vertex = (*found)[j];
  }
  return absl::OkStatus();
}

absl::StatusOr<Selection> SelectIn(const LiveNames& names, VertexChoice choice, Owner& owner,
                                   absl::string_view prefix) {
  SCHURVEC_RETURN_IF_ERROR(choice.added.Resolve(names));
  if (choice.listed && choice.skips_unknown)
    choice.listed = std::make_shared<const NameList>(WithoutUnknown(names, *choice.listed));
  if (!choice.listed && !choice.whole_graph && choice.added.size() > 0)
    choice.listed = std::make_shared<const NameList>();
  SCHURVEC_ASSIGN_OR_RETURN(VertexOrder order,
                            ResolveVertices(owner, names, choice.listed.get(), "name", prefix));
  return Selection{names, std::move(order), std::move(choice.added)};
}

absl::StatusOr<VertexOrder> ResolveVertices(Owner& owner, const LiveNames& names,
                                            const NameList* list, absl::string_view role,
                                            absl::string_view prefix) {
  const bool sorts_texts = list == nullptr && (!names.base().texts().empty() || names.bytes() > 0);
  const size_t sorting_bytes = sorts_texts ? names.size() * 40 + names.base().bytes() : 0;
  const size_t bytes = (list != nullptr ? list->size() : names.size()) * sizeof(VertexId);
  SCHURVEC_ASSIGN_OR_RETURN(const Owner::Held sorting,
                            owner.Reserve({Owner::kLight, static_cast<double>(sorting_bytes)}));
  return owner.Make<std::vector<VertexId>>(
      {Owner::kLight, static_cast<double>(bytes)}, [&](const Execution& /*execution*/) {
        return list != nullptr ? FindVertices(names, *list, role)
                               : FindVerticesByPrefix(names, prefix);
      });
}

}  // namespace schurvec
