// GraphChange::Resolve(): from rows of names to the edits of one graph.

#include <algorithm>
#include <array>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_set.h"
#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/string_view.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/graph/adjacency.h"
#include "core/graph/graph_builder.h"
#include "core/graph/graph_change.h"
#include "core/graph/live_graph.h"
#include "core/graph/live_names.h"
#include "core/graph/sides.h"

namespace schurvec {
namespace {

// A row in the graph's ids, the lower first.
struct Entry {
  friend auto operator<=>(const Entry&, const Entry&) = default;

  VertexId u;
  VertexId v;
  uint8_t kind;
  bool reversed;
  double amount;
};

// Whether the name is of one side of a two-sided graph.
bool HasSide(absl::string_view name) {
  return absl::StartsWith(name, kSourcePrefix) || absl::StartsWith(name, kTargetPrefix);
}

class Resolver {
 public:
  Resolver(const GraphChange& change, const LiveGraph& graph)
      : change_(change), graph_(graph), ids_(change.names.size(), kNoVertex) {}

  absl::StatusOr<GraphChange::Resolved> Run() && {
    if (change_.has_arcs && !names_.is_directed())
      return InvalidGraphError("the graph is not directed; to make it so, upload it again");
    SCHURVEC_RETURN_IF_ERROR(FindVertices());
    const std::vector<Entry> entries = SortedEntries();
    for (auto first = entries.begin(); first != entries.end();) {
      const auto last = std::find_if(first, entries.end(), [&](const Entry& other) {
        return other.u != first->u || other.v != first->v;
      });
      SCHURVEC_RETURN_IF_ERROR(ChangePair({first, last}));
      first = last;
    }
    RemoveEdgesOfErased();
    SCHURVEC_RETURN_IF_ERROR(CheckGraphSize(graph_.names().id_limit() + edits_.added.size(),
                                            graph_.total_weight() + gained_weight_));
    WarnOfSides();
    return GraphChange::Resolved{std::move(edits_), std::move(report_)};
  }

 private:
  absl::Status FindVertices() {
    auto next_id = static_cast<VertexId>(names_.id_limit());
    for (size_t i = 0; i < ids_.size(); ++i) {
      const absl::string_view name = change_.names[i];
      const uint8_t role = change_.roles[i];
      if (role == (GraphChange::kMustExist | GraphChange::kErase)) {
        return InvalidGraphError(absl::StrCat("the vertex ", Quoted(name),
                                              " is both added to and removed; use two updates"));
      }
      const std::optional<VertexId> id = names_.FindEvenIfErased(name);
      const bool exists = id && !names_.IsErased(*id);
      if (exists || role == GraphChange::kMustExist) ids_[i] = id ? *id : next_id;
      if (ids_[i] == next_id) next_id = names_.ReceiverOf(next_id) + 1;
      if (!exists && role == GraphChange::kMustExist) AddVertex(name, ids_[i]);
      if (exists && role == GraphChange::kErase) EraseVertex(*id);
      counts_.missing_vertices += !exists && role == GraphChange::kErase;
    }
    std::ranges::sort(edits_.erased);
    // Only its vertices show that a graph is directed.
    if (names_.is_directed() && edits_.erased.size() == names_.size() + edits_.added.size())
      return InvalidGraphError("a directed graph must keep a vertex; delete the graph instead");
    return absl::OkStatus();
  }

  void AddVertex(absl::string_view name, VertexId v) {
    ++counts_.added_vertices;
    edits_.added.Add(name);
    if (!names_.is_directed()) return;
    edits_.added.Add(ReceiverName(name));
    SetWeight(v, names_.ReceiverOf(v), 0, graph_.tie_weight());
  }

  void EraseVertex(VertexId v) {
    ++counts_.removed_vertices;
    edits_.erased.push_back(v);
    if (names_.is_directed()) edits_.erased.push_back(names_.ReceiverOf(v));
  }

  // Those of one pair come together, and in an order that makes their sum the same bits as an
  // upload's.
  std::vector<Entry> SortedEntries() {
    std::vector<Entry> entries;
    entries.reserve(change_.rows.size());
    absl::flat_hash_set<std::pair<uint32_t, uint32_t>> missing;
    for (const GraphChange::Row& row : change_.rows) {
      const VertexId u = ids_[row.source];
      VertexId v = ids_[row.target];
      if (row.kind == GraphChange::kSet) sets_weights_ |= row.has_amount != 0;
      if (u != v && u != kNoVertex && v != kNoVertex) {
        v = names_.ReceiverOf(v);
        const bool reversed = row.kind == GraphChange::kSet && u > v;
        entries.push_back(
            {std::min(u, v), std::max(u, v), static_cast<uint8_t>(row.kind), reversed, row.amount});
      } else if (row.kind == GraphChange::kRemove) {
        const bool swaps = !names_.is_directed() && row.source > row.target;
        missing.emplace(swaps ? row.target : row.source, swaps ? row.source : row.target);
      } else {
        ++report_.cleanup.self_loops;
      }
    }
    counts_.missing_edges = missing.size();
    std::sort(entries.begin(), entries.end());
    return entries;
  }

  std::string PairText(const Entry& entry) const {
    const auto name = [&](VertexId v) {
      return Printable(change_.names[std::ranges::find(ids_, names_.SenderOf(v)) - ids_.begin()]);
    };
    if (names_.IsReceiver(entry.u)) return absl::StrCat(name(entry.v), "→", name(entry.u));
    return absl::StrCat(name(entry.u), names_.is_directed() ? "→" : "–", name(entry.v));
  }

  absl::Status ChangePair(std::span<const Entry> rows) {
    const Entry& first = rows.front();
    if (first.kind != rows.back().kind) {
      constexpr std::array kVerbs = {"added", "incremented", "removed"};
      return InvalidGraphError(absl::StrCat(
          "the pair ", PairText(first), " is both ", kVerbs.at(first.kind), " and ",
          kVerbs.at(rows.back().kind), "; to change its weight, only add it or only increment it"));
    }
    const double before = graph_.Weight(first.u, first.v);
    std::array<double, 2> sums = {};  // By direction.
    for (const Entry& row : rows) sums[row.reversed ? 1 : 0] += row.amount;
    double weight = 0;
    if (first.kind == GraphChange::kSet) {
      weight = sets_weights_ ? std::max(sums[0], sums[1]) : 1;
      const auto zeros = static_cast<size_t>(std::ranges::count(rows, 0.0, &Entry::amount));
      report_.cleanup.zero_weights += zeros;
      report_.cleanup.merged_edges += rows.size() - zeros - (weight > 0 ? 1 : 0);
      if (!sets_weights_ && before != 0 && before != 1) WarnOfLostWeight(first, before);
    } else if (first.kind == GraphChange::kIncrement) {
      weight = std::max(before + sums[0], 0.0);
    } else if (before == 0) {
      ++counts_.missing_edges;
    }
    if (first.kind != GraphChange::kRemove) WarnIfATime(first, rows.back().amount);
    if (!IsErased(first.u) && !IsErased(first.v)) SetWeight(first.u, first.v, before, weight);
    return absl::OkStatus();
  }

  bool IsErased(VertexId v) const { return std::ranges::binary_search(edits_.erased, v); }

  void SetWeight(VertexId u, VertexId v, double before, double weight) {
    if (weight == before) return;
    edits_.edges.push_back({u, v, weight});
    gained_weight_ += weight - before;
    ++(names_.AreTied(u, v) ? edits_.tie_count
       : before == 0        ? counts_.added_edges
       : weight == 0        ? counts_.removed_edges
                            : counts_.reweighted_edges);
  }

  void RemoveEdgesOfErased() {
    for (const VertexId v : edits_.erased) {
      graph_.ForEachNeighbor(v, [&](VertexId u, double weight) {
        if (u > v || !IsErased(u)) SetWeight(v, u, weight, 0);
      });
    }
  }

  void WarnOfLostWeight(const Entry& entry, double before) {
    if (std::exchange(warned_of_lost_weight_, true)) return;
    report_.warnings.push_back(absl::StrCat(
        "the edges to add have no weights, so ", PairText(entry), " goes from ",
        FormatNumber(before), " to 1; give weights, or count events with --increment"));
  }

  // A few rows are too few for a reader to tell times from weights, but the graph can.
  void WarnIfATime(const Entry& entry, double amount) {
    constexpr double kYear1973 = 1e8;
    const double mean = graph_.total_weight() / static_cast<double>(graph_.edge_count() + 1);
    if (amount < kYear1973 || amount < 1e4 * mean || std::exchange(warned_of_time_, true)) return;
    report_.warnings.push_back(
        absl::StrCat("the weight ", FormatNumber(amount), " of ", PairText(entry),
                     " is far above the graph's; if it is a time, give --unweighted"));
  }

  void WarnOfSides() {
    if (!IsTwoSided(graph_.names().base())) return;
    for (size_t i = 0; i < edits_.added.size(); ++i) {
      const absl::string_view name = edits_.added[i];
      if (HasSide(name) && !HasSide(name.substr(kSourcePrefix.size()))) continue;
      report_.warnings.push_back(absl::StrCat(
          "the graph has two sides, but its new vertex ", Quoted(name),
          HasSide(name)
              ? " has two prefixes; leave out --bipartite where names have theirs"
              : " is on neither; give --bipartite, or start names with source: and target:"));
      return;
    }
  }

  const GraphChange& change_;
  const LiveGraph& graph_;
  const LiveNames& names_ = graph_.names();
  std::vector<VertexId> ids_;  // For each of the change's names.
  GraphEdits edits_;
  ChangeReport report_;
  ChangeCounts& counts_ = report_.counts;
  double gained_weight_ = 0;
  bool sets_weights_ = false;
  bool warned_of_lost_weight_ = false;
  bool warned_of_time_ = false;
};

}  // namespace

absl::StatusOr<GraphChange::Resolved> GraphChange::Resolve(const LiveGraph& graph) const {
  return Resolver(*this, graph).Run();
}

}  // namespace schurvec
