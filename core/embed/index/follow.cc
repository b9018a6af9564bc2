// Index::Apply(). A changed edge breaks the rule for Y at its two ends and nowhere else. When u
// gains the weight g to v, its row is off by
//
//     g / its new degree * ((1 - theta) e[cell of u] + theta Y[v] - Y[u])
//
// An end with a stored row adds that to it, and any other passes it back to the first stored rows.
// A stored row passes on what it has gathered once that is enough to matter.

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <memory>
#include <numeric>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/string_view.h"
#include "core/base/array.h"
#include "core/dense/matrix.h"
#include "core/dense/tile.h"
#include "core/embed/index/frontier.h"
#include "core/embed/index/index.h"
#include "core/embed/methods/pooled/cells.h"
#include "core/graph/adjacency.h"
#include "core/graph/live_graph.h"

namespace schurvec {
namespace {

constexpr double kWorthSending = 0.05;  // As the sum of a change's absolute values.
constexpr double kWorthAdding = 2e-4;
constexpr double kWorthNewVector = 0.02;
constexpr size_t kFewEdges = 32;
constexpr size_t kHubEdges = 1000;  // With more, a row leaves its sending to the next solve.
constexpr size_t kMostSendings = 256;
constexpr size_t kMostNewCells = 4096;

double SizeOfChange(const Array<float>& change) {
  return std::transform_reduce(change.begin(), change.end(), 0.0F, std::plus(),
                               [](float value) { return std::abs(value); });
}

void AddScaledRow(double scale, const Array<float>& row, Array<float>& sum) {
  AddScaledRows(static_cast<float>(scale), row.data(), row.size() / kPanelLanes, sum.data());
}

}  // namespace

class Index::Follower {
 public:
  explicit Follower(Index& index) : index_(index), graph_(index.graph_), theta_(index.theta()) {}

  void AddVertex(absl::string_view name) {
    graph_.AddVertex(name);
    const VertexId v = *graph_.names().Find(name);
    index_.changed_.Edit(v) = {{0, pooled::kNoCell, kNoVertex}, index_.step_};
    index_.candidate_count_ += index_.tables().frame.rule.Covers(graph_.names(), v);
  }

  void EraseVertex(VertexId v) {
    index_.candidate_count_ -= index_.tables().frame.rule.Covers(graph_.names(), v);
    graph_.EraseVertex(v);
    MarkChanged(v);
  }

  void SetWeight(VertexId u, VertexId v, double weight) {
    const double gain = weight - graph_.Weight(u, v);
    const std::array ends = {u, v};
    const std::array old_cells = {index_.CellOf(u), index_.CellOf(v)};
    if (gain > 0) ShareCell(u, v);
    const std::array old_rows = {index_.RowOf(u), index_.RowOf(v)};
    graph_.SetWeight(u, v, weight);
    for (const VertexId end : ends) ChangeDegree(end, gain);
    if (old_cells[0] == pooled::kNoCell && old_cells[1] == pooled::kNoCell) return;

    for (const size_t i : {0, 1}) {
      const State end = index_.StateOf(ends[i]);
      if (end.cell == pooled::kNoCell) continue;
      Array<float> error(old_rows[i].size(), 0);
      const double share = std::max(gain / end.degree, -1.0);
      AddScaledRow(share * theta_, old_rows[1 - i], error);
      AddScaledRow(-share, old_rows[i], error);
      error[end.cell] += static_cast<float>(share * (1 - theta_));
      end.has_row() ? Receive(ends[i], 1, error) : Send(ends[i], error);
    }
    // A removal magnifies old errors, the more so the less is left.
    for (const VertexId end : ends) {
      const State state = index_.StateOf(end);
      const bool cheap = graph_.NeighborCount(end) <= kFewEdges;
      if (state.has_row() && (cheap || -gain > state.degree / 2)) SetAfresh(end);
    }
    SendWhatIsDue();
    for (const VertexId end : ends) {
      const State state = index_.StateOf(end);
      if (state.cell == pooled::kNoCell || state.has_row()) continue;
      if (graph_.NeighborCount(end) > kFewEdges) OwnRow(end);
    }
  }

 private:
  Changed& Edit(VertexId v) {
    const bool is_new = index_.changed_.Find(v) == nullptr;
    Changed& changed = index_.changed_.Edit(v);
    if (is_new) changed = {index_.base_->vertices[v], 0};
    return changed;
  }

  void MarkChanged(VertexId v) { Edit(v).step = index_.step_; }

  // A row of `v` that no snapshot shares.
  Moved& OwnRow(VertexId v) {
    const Moved* const before = index_.StateOf(v).moved;
    if (before != nullptr && own_rows_.contains(v)) return *Edit(v).moved;
    auto moved = std::make_shared<Moved>(before != nullptr ? *before : Moved{index_.RowOf(v)});
    index_.moved_rows_ += before == nullptr ? 1 : 0;
    own_rows_.insert(v);
    return *(Edit(v).moved = std::move(moved));
  }

  // An end without a cell takes the other's, and passes it on. No stored row depends on them yet.
  void ShareCell(VertexId u, VertexId v) {
    if (index_.CellOf(v) == pooled::kNoCell) std::swap(u, v);
    const pooled::CellId cell = index_.CellOf(v);
    if (cell == pooled::kNoCell) return;
    std::vector<VertexId> reached;
    const auto reach = [&](VertexId x, double /*weight*/) {
      if (reached.size() == kMostNewCells || index_.CellOf(x) != pooled::kNoCell) return;
      Edit(x).cell = cell;
      MarkChanged(x);
      reached.push_back(x);
    };
    reach(u, 0);
    for (size_t next = 0; next < reached.size();) graph_.ForEachNeighbor(reached[next++], reach);
  }

  // An end that is left without edges starts anew, so that it belongs where its next edge leads.
  void ChangeDegree(VertexId v, double gain) {
    Changed& changed = Edit(v);
    changed.step = index_.step_;
    changed.degree += gain;
    if (changed.degree < -gain) {  // The sum has lost digits.
      changed.degree = 0;
      graph_.ForEachNeighbor(v, [&](VertexId /*u*/, double weight) { changed.degree += weight; });
    }
    if (graph_.NeighborCount(v) > 0) return;
    index_.moved_rows_ -= changed.moved != nullptr ? 1 : 0;
    changed = {{0, pooled::kNoCell, kNoVertex}, index_.step_};
  }

  void Receive(VertexId v, double scale, const Array<float>& change) {
    Moved& moved = OwnRow(v);
    MarkChanged(v);
    AddScaledRow(scale, change, moved.row);
    if (graph_.NeighborCount(v) > kHubEdges) return;
    moved.unsent.resize(change.size(), 0);
    AddScaledRow(scale, change, moved.unsent);
    due_.push_back(v);
  }

  // Passes a change of the row of `v` back along the walks to it, as far as the first stored rows.
  void Send(VertexId v, const Array<float>& change) {
    const double size = SizeOfChange(change);
    Frontier shares;
    const auto step_back = [&](VertexId from, double share) {
      graph_.ForEachNeighbor(from, [&](VertexId u, double weight) {
        shares.Add(u, theta_ * share * weight / index_.DegreeOf(u));
      });
    };
    step_back(v, 1);
    shares.Spread(kThinWalk / size, [&](VertexId u, double share) {
      if (index_.StateOf(u).has_row()) return false;
      if (share * size > kWorthNewVector) MarkChanged(u);
      step_back(u, share);
      return true;
    });
    for (const auto [u, share] : shares.amounts()) {
      if (share * size > kWorthAdding && index_.StateOf(u).has_row()) Receive(u, share, change);
    }
  }

  void SetAfresh(VertexId v) {
    const State state = index_.StateOf(v);
    std::vector<Neighbor> steps;
    graph_.ForEachNeighbor(v, [&](VertexId u, double weight) {
      steps.push_back({u, theta_ * weight / state.degree});
    });
    Array<float> change = index_.SumOfRows(steps);
    change[state.cell] += static_cast<float>(1 - theta_);
    AddScaledRow(-1, index_.RowOf(v), change);
    Receive(v, 1, change);
  }

  void SendWhatIsDue() {
    size_t sendings = 0;
    for (size_t next = 0; next < due_.size() && sendings < kMostSendings; ++next) {
      const VertexId v = due_[next];
      if (SizeOfChange(index_.StateOf(v).moved->unsent) <= kWorthSending) continue;
      Send(v, std::exchange(OwnRow(v).unsent, {}));
      ++sendings;
    }
    due_.clear();
  }

  Index& index_;
  LiveGraph& graph_;
  const double theta_;
  absl::flat_hash_set<VertexId> own_rows_;
  std::vector<VertexId> due_;  // Rows that have received something.
};

void Index::Apply(const GraphEdits& edits) {
  ++step_;
  Follower follower(*this);
  for (size_t i = 0; i < edits.added.size(); ++i) follower.AddVertex(edits.added[i]);
  // Removals go first, so that a vertex that trades all its edges leaves its cell.
  for (const bool removals : {true, false}) {
    for (const auto [u, v, weight] : edits.edges) {
      if ((weight == 0) == removals) follower.SetWeight(u, v, weight);
    }
  }
  for (const VertexId v : edits.erased) follower.EraseVertex(v);
}

}  // namespace schurvec
