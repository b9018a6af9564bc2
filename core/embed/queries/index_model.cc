#include "core/embed/queries/index_model.h"

#include <algorithm>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "core/base/array.h"
#include "core/base/execution.h"
#include "core/base/status.h"
#include "core/embed/lookup.h"
#include "core/embed/methods/pooled/vectors.h"
#include "core/embed/options.h"
#include "core/embed/queries/neighbor_search.h"
#include "core/embed/queries/selection.h"
#include "core/graph/adjacency.h"
#include "core/graph/live_graph.h"
#include "core/graph/live_names.h"

namespace schurvec {
namespace {

constexpr char kSearchWork[] = "searching all of the index's candidates";

// The vectors of some of an index's candidates, as of one step.
struct CandidateRows {
  size_t bytes() const { return ResidentBytesOf(vectors) + 2 * usable.bytes(); }

  uint64_t step;
  std::vector<VertexId> vertices;  // Ascending.
  Array<float> vectors;
  UsableRows usable;
};

// Of all candidates, before any change. It is the same on every server, whenever it is made.
struct FirstRows : CandidateRows {};
// Of those that have changed.
struct ChangedRows : CandidateRows {};

bool IsSearched(const Index& index, VertexId v) {
  return (index.DegreeOf(v) > 0 || index.base()->reducer) &&
         index.tables().frame.rule.Covers(index.graph().names(), v);
}

// Takes from `earlier`, which may be null, the vectors that have not changed since.
absl::StatusOr<CandidateRows> MakeRows(const Index& index, std::vector<VertexId> vertices,
                                       const CandidateRows* earlier, const Execution& execution) {
  const size_t dimension = index.options().dimension;
  Array<float> vectors(vertices.size() * dimension);
  std::vector<LookupQuery> queries;
  std::vector<size_t> rows;
  for (size_t row = 0; row < vertices.size(); ++row) {
    const VertexId v = vertices[row];
    if (earlier != nullptr && index.LastChangeOf(v) <= earlier->step) {
      const auto was = std::ranges::lower_bound(earlier->vertices, v) - earlier->vertices.begin();
      std::copy_n(&earlier->vectors[was * dimension], dimension, &vectors[row * dimension]);
    } else {
      queries.emplace_back(v);
      rows.push_back(row);
    }
    if (queries.size() < 2 * pooled::kGroupRows && row + 1 < vertices.size()) continue;
    SCHURVEC_ASSIGN_OR_RETURN(const Array<float> made, index.Vectors(queries, execution));
    for (size_t i = 0; i < rows.size(); ++i) {
      std::copy_n(&made[i * dimension], dimension, &vectors[rows[i] * dimension]);
    }
    queries.clear();
    rows.clear();
  }
  UsableRows usable = UsableRows::Of(vectors, dimension, execution);
  return CandidateRows{index.step(), std::move(vertices), std::move(vectors), std::move(usable)};
}

class IndexModel final : public Model {
 public:
  IndexModel(Index index, Owner& owner) : Model(owner), index_(std::move(index)) {}

  size_t dimension() const override { return index_.options().dimension; }
  bool is_directed() const override { return index_.graph().names().is_directed(); }

  absl::StatusOr<Selection> Select(VertexChoice choice) const override {
    const LiveNames& names = index_.graph().names();
    SCHURVEC_RETURN_IF_ERROR(choice.added.CheckFeatures(*index_.base()->graph));
    const bool means_candidates = !choice.listed && !choice.whole_graph && choice.added.size() == 0;
    SCHURVEC_ASSIGN_OR_RETURN(Selection selection, SelectIn(names, std::move(choice), owner()));
    if (!means_candidates) return selection;
    const auto covered = [&](const Execution& /*execution*/) {
      std::vector<VertexId> vertices = *selection.vertices;
      std::erase_if(vertices,
                    [&](VertexId v) { return !index_.tables().frame.rule.Covers(names, v); });
      return vertices;
    };
    const auto bytes = static_cast<double>(selection.size() * sizeof(VertexId));
    SCHURVEC_ASSIGN_OR_RETURN(selection.vertices,
                              owner().Make<std::vector<VertexId>>({Owner::kLight, bytes}, covered));
    return selection;
  }

  absl::Status Send(const Selection& selection, size_t offset, RowSink sink) const override {
    constexpr size_t kFewRows = 256;
    const auto need = [&](size_t rows) -> Owner::Need {
      return {rows <= kFewRows ? Owner::kLight : Owner::kHeavy, index_.WorkingBytes(rows),
              HeldBytes()};
    };
    const auto place = [&](std::span<const LookupQuery> queries,
                           std::span<const NewFeatures> features, const Execution& execution) {
      return index_.Vectors(queries, execution, features);
    };
    return SendPlaced(selection, offset, {2 * pooled::kGroupRows, need, place}, sink);
  }

  absl::StatusOr<Candidates> candidates() const override {
    const auto make =
        [first = Index(index_.base())](const Execution& execution) -> absl::StatusOr<FirstRows> {
      std::vector<VertexId> vertices;
      for (VertexId v = 0; v < first.graph().names().id_limit(); ++v) {
        if (IsSearched(first, v)) vertices.push_back(v);
      }
      SCHURVEC_ASSIGN_OR_RETURN(CandidateRows rows,
                                MakeRows(first, std::move(vertices), nullptr, execution));
      return FirstRows{std::move(rows)};
    };
    SCHURVEC_ASSIGN_OR_RETURN(
        const auto first,
        owner().Keep<FirstRows>(NeedOfRows(index_.base()->candidate_count), make));
    Candidates candidates{index_.graph().names(),
                          first->usable.empty_length,
                          {{first->vectors, first->vertices, first->usable.rows, first}}};
    if (index_.step() == 0) return candidates;
    SCHURVEC_ASSIGN_OR_RETURN(const std::shared_ptr<const ChangedRows> changed, FindChangedRows());
    candidates.blocks.push_back(
        {changed->vectors, changed->vertices, changed->usable.rows, changed});
    candidates.is_outdated = [this](VertexId v) { return index_.LastChangeOf(v) > 0; };
    return candidates;
  }

  absl::StatusOr<LiveGraph> GraphFor(absl::string_view /*what*/) const override {
    return index_.graph();
  }

  std::optional<Pipeline> pooled_pipeline() const override {
    return index_.tables().frame.pipeline;
  }

 private:
  size_t HeldBytes() const { return index_.base()->bytes() + index_.base()->graph->bytes(); }

  Owner::Need NeedOfRows(size_t count) const {
    const size_t bytes = count * (dimension() * sizeof(float) + 20);
    return {
        Owner::kHeavy,
        static_cast<double>(bytes) + index_.WorkingBytes(std::min(count, 2 * pooled::kGroupRows)),
        HeldBytes(), kSearchWork};
  }

  absl::StatusOr<std::shared_ptr<const ChangedRows>> FindChangedRows() const {
    std::shared_ptr<const ChangedRows> last = owner().Find<ChangedRows>();
    if (last && last->step == index_.step()) return last;
    const bool is_newest = !last || last->step < index_.step();
    std::vector<VertexId> vertices = index_.ChangedVertices();
    std::erase_if(vertices, [&](VertexId v) { return !IsSearched(index_, v); });
    const auto make = [&](const Execution& execution) -> absl::StatusOr<ChangedRows> {
      SCHURVEC_ASSIGN_OR_RETURN(
          CandidateRows rows,
          MakeRows(index_, vertices, is_newest ? last.get() : nullptr, execution));
      return ChangedRows{std::move(rows)};
    };
    SCHURVEC_ASSIGN_OR_RETURN(auto rows,
                              owner().Make<ChangedRows>(NeedOfRows(vertices.size()), make));
    if (is_newest) owner().Replace(rows);
    return rows;
  }

  const Index index_;
};

}  // namespace

std::unique_ptr<Model> NewIndexModel(Index index, Owner& owner) {
  return std::make_unique<IndexModel>(std::move(index), owner);
}

bool HasSearched(Owner& owner) { return owner.Find<FirstRows>() != nullptr; }

}  // namespace schurvec
