#ifndef SCHURVEC_CORE_EMBED_INDEX_BUILD_H_
#define SCHURVEC_CORE_EMBED_INDEX_BUILD_H_

#include <algorithm>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/base/execution.h"
#include "core/embed/estimate.h"
#include "core/embed/index/index.h"
#include "core/embed/index/tables.h"
#include "core/embed/options.h"
#include "core/graph/graph.h"
#include "core/graph/name_list.h"
#include "core/graph/vertex_names.h"

namespace schurvec {

// The options of an index, which are those of the pooled method.
absl::StatusOr<Pipeline> ResolveIndexOptions(RequestedOptions requested);

// The candidates are `list`, or if that is null all whose names start with `prefix`. Refuses a
// choice that names an unknown vertex, or none.
absl::StatusOr<CandidateRule> ResolveCandidates(const VertexNames& names, const NameList* list,
                                                const std::string& prefix);

// What to tell of an index whose frame no longer suits its graph.
std::vector<std::string> WarningsOfAge(double drift, size_t first_vertex_count,
                                       size_t vertex_count);

// How much memory the changes to a graph and its indexes, of `bytes` in all, may take before a
// refresh is due.
inline size_t RefreshBytesFor(size_t bytes, size_t memory_limit) {
  return std::min(std::max(bytes / 2, size_t{16} << 20), memory_limit / 32);
}

// Both refuse an index that would not leave room for its own refresh.
absl::StatusOr<Index::Base> BuildIndex(std::shared_ptr<const Graph> graph, const Pipeline& pipeline,
                                       CandidateRule rule, const Execution& execution);

// Solves again for `graph`, which is a later state of that of `index`, with the same cells and
// basis.
absl::StatusOr<Index::Base> RefreshIndex(const Index& index, std::shared_ptr<const Graph> graph,
                                         const Execution& execution);

// Its peak bounds the memory of building and of refreshing. None of these counts the graph.
struct IndexForecast : Forecast {
  double index_bytes = 0;
  double search_bytes = 0;  // With the candidates' vectors.
};

IndexForecast ForecastIndex(const Graph& graph, const Pipeline& pipeline, const CandidateRule& rule,
                            size_t threads);

}  // namespace schurvec

#endif  // SCHURVEC_CORE_EMBED_INDEX_BUILD_H_
