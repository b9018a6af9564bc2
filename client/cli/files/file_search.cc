#include "client/cli/files/file_search.h"

#include <algorithm>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "core/base/status.h"
#include "core/base/text.h"

namespace schurvec::cli {

FileSearch::FileSearch(const EmbeddingFile& file, const Options& options,
                       const Execution& execution)
    : vectors_(file.vectors()),
      options_(options),
      execution_(execution),
      usable_(UsableRows::Of(vectors_.values, vectors_.dimension, execution)) {
  const bool has_repeats = file.repeat_count() > 0;
  std::erase_if(usable_.rows, [&](uint32_t row) {
    return !absl::StartsWith(vectors_.names[row], options.prefix) ||
           (has_repeats && file.IsRepeat(row));
  });
}

absl::Status FileSearch::LeaveOutLinked(const Graph& graph) {
  graph_ = &graph;
  for (size_t row = 0; row < vectors_.rows(); ++row) {
    vertex_of_row_.push_back(graph.names().Find(vectors_.names[row]).value_or(kNoVertex));
  }
  if (std::ranges::min(vertex_of_row_) != kNoVertex) return absl::OkStatus();
  return InvalidOptionError(absl::StrCat("the graph has none of the vectors' vertices, such as ",
                                         Quoted(vectors_.names[0]),
                                         "; read it with the flags that `embed` had"));
}

absl::Status FileSearch::NearRows(std::span<const size_t> rows, const ListSink& sink) const {
  const NeighborSearch search = Search(usable_.empty_length);
  while (!rows.empty()) {
    const auto batch = rows.first(std::min(rows.size(), search.BatchSize()));
    rows = rows.subspan(batch.size());
    std::vector<float> queries;
    for (const size_t row : batch) {
      queries.insert(queries.end(), vectors_.Row(row).begin(), vectors_.Row(row).end());
    }
    const auto excluded = [&](size_t query, size_t row) {
      return row == batch[query] || AreLinked(batch[query], row);
    };
    SCHURVEC_ASSIGN_OR_RETURN(const auto lists, search.Run(queries, excluded, execution_));
    for (size_t i = 0; i < batch.size(); ++i) {
      SCHURVEC_RETURN_IF_ERROR(Give(vectors_.names[batch[i]], lists[i], sink));
    }
  }
  return absl::OkStatus();
}

absl::Status FileSearch::NearVectors(std::span<const float> vectors, const ListSink& sink) const {
  const NeighborSearch search = Search(/*empty_length=*/0);
  while (!vectors.empty()) {
    const auto batch =
        vectors.first(std::min(vectors.size(), search.BatchSize() * search.dimension));
    vectors = vectors.subspan(batch.size());
    SCHURVEC_ASSIGN_OR_RETURN(const auto lists, search.Run(batch, nullptr, execution_));
    for (const std::vector<NearRow>& nearest : lists)
      SCHURVEC_RETURN_IF_ERROR(Give("", nearest, sink));
  }
  return absl::OkStatus();
}

NeighborSearch FileSearch::Search(double empty_length) const {
  return {.rows = vectors_.values,
          .dimension = vectors_.dimension,
          .candidates = usable_.rows,
          .similarity = options_.similarity,
          .count = static_cast<size_t>(options_.count),
          .empty_length = empty_length};
}

bool FileSearch::AreLinked(size_t row, size_t other) const {
  return graph_ != nullptr && vertex_of_row_[row] != kNoVertex &&
         std::ranges::binary_search(graph_->adjacency().Targets(vertex_of_row_[row]),
                                    vertex_of_row_[other]);
}

absl::Status FileSearch::Give(absl::string_view query, const std::vector<NearRow>& nearest,
                              const ListSink& sink) const {
  std::vector<NamedNeighbor> neighbors;
  neighbors.reserve(nearest.size());
  for (const auto [row, similarity] : nearest)
    neighbors.push_back({vectors_.names[row], similarity});
  return sink(query, neighbors);
}

}  // namespace schurvec::cli
