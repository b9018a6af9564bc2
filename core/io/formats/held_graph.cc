#include "core/io/formats/held_graph.h"

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/graph/vertex_names.h"
#include "core/io/formats/labels.h"
#include "core/io/formats/weight_attribute.h"
#include "core/io/limits.h"

namespace schurvec {

absl::StatusOr<size_t> HeldGraph::Node(absl::string_view id, uint64_t line) {
  SCHURVEC_RETURN_IF_ERROR(origin_.AtLine(line, CheckVertexName(id)));
  const auto [place, is_new] = nodes_.try_emplace(id, ids_.size());
  if (is_new) {
    ids_.emplace_back(id);
    labels_.emplace_back();
    declared_.push_back(false);
  }
  return place->second;
}

bool HeldGraph::Declare(size_t node, absl::string_view label) {
  if (declared_[node]) return false;
  declared_[node] = true;
  if (label.size() <= kMaxNameBytes) labels_[node] = std::string(label);
  return true;
}

absl::Status HeldGraph::SetAttribute(absl::string_view name, absl::string_view value,
                                     uint64_t line) {
  return Set(edges_.size(), name, value, line);
}

absl::Status HeldGraph::SetDefault(absl::string_view name, absl::string_view value, uint64_t line) {
  return Set(kEveryEdge, name, value, line);
}

absl::Status HeldGraph::Set(size_t edge, absl::string_view name, absl::string_view value,
                            uint64_t line) {
  const auto [place, is_new] = attributes_.try_emplace(name);
  if (is_new) attribute_names_.emplace_back(name);
  if (attribute_names_.size() > kMaxColumns) {
    return origin_.Error(line, absl::StrCat("the edges have more than the limit of ",
                                            CountOf(kMaxColumns, "attribute")));
  }
  Attribute& attribute = place->second;
  if (!attribute.first_fault.ok()) return absl::OkStatus();
  const absl::StatusOr<double> number = ParseWeightWord(absl::StripAsciiWhitespace(value));
  if (!number.ok()) {
    attribute.first_fault = origin_.AtLine(line, number.status());
  } else if (edge == kEveryEdge) {
    attribute.fallback = *number;
  } else {
    attribute.values.emplace_back(edge, *number);
  }
  return absl::OkStatus();
}

absl::Status HeldGraph::CheckEndsAreDeclared() const {
  for (const Edge& edge : edges_) {
    const size_t end = declared_[edge.source] ? edge.target : edge.source;
    if (!declared_[end])
      return origin_.Error(edge.line, absl::StrCat("no node has the id ", Quoted(ids_[end])));
  }
  return absl::OkStatus();
}

absl::StatusOr<std::vector<std::optional<double>>> HeldGraph::Weights(
    const ReadOptions& options) const {
  SCHURVEC_ASSIGN_OR_RETURN(const std::optional<size_t> choice,
                            ChooseWeightAttribute(attribute_names_, options, origin_));
  if (!choice) return std::vector<std::optional<double>>(edges_.size());
  const Attribute& attribute = attributes_.at(attribute_names_[*choice]);
  SCHURVEC_RETURN_IF_ERROR(attribute.first_fault);
  std::vector<std::optional<double>> weights(edges_.size(), attribute.fallback);
  size_t previous = kEveryEdge;
  std::optional<uint64_t> changing;  // The line of an edge with several weights.
  for (const auto& [edge, value] : attribute.values) {
    if (std::exchange(previous, edge) == edge && weights[edge] != value && !changing)
      changing = edges_[edge].line;
    weights[edge] = value;
  }
  if (changing) {
    origin_.Warn(*changing,
                 "the edge has several weights, as in a dynamic graph; each such edge gets the one "
                 "that has no time, or else its last (--unweighted ignores them)");
  }
  return weights;
}

absl::Status HeldGraph::SendTo(GraphOutput& graph) const {
  SCHURVEC_ASSIGN_OR_RETURN(const auto weights, Weights(graph.options()));
  const auto& names = LabelsNameEveryVertex(labels_, ids_.size(), origin_) ? labels_ : ids_;
  for (size_t i = 0; i < edges_.size(); ++i) {
    const auto& [source, target, line, is_arc] = edges_[i];
    if (is_arc) graph.DeclareArcs(is_arc);
    SCHURVEC_RETURN_IF_ERROR(origin_.AtLine(
        line, graph.AddEdge<absl::string_view>(names[source], names[target], weights[i])));
  }
  for (const std::string& name : names) SCHURVEC_RETURN_IF_ERROR(graph.AddVertex(name));
  return absl::OkStatus();
}

}  // namespace schurvec
