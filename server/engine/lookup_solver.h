#ifndef SCHURVEC_SERVER_ENGINE_LOOKUP_SOLVER_H_
#define SCHURVEC_SERVER_ENGINE_LOOKUP_SOLVER_H_

#include <cstddef>
#include <memory>
#include <span>
#include <stop_token>

#include "absl/status/statusor.h"
#include "core/embed/lookup.h"
#include "server/engine/engine.h"

namespace schurvec::server {

// A VertexLookup together with all that it refers to. It is cached under its embedding's id.
class LookupSolver {
 public:
  // Coarsens again if the coarse graph has been evicted.
  static absl::StatusOr<std::shared_ptr<const LookupSolver>> FindOrMake(
      Engine& engine, const EmbeddingHandle& embedding, const NamedGraph& graph,
      const std::stop_token& stop);

  // How a solved row is rounded depends on the rows that are solved with it. So a query of `rows`
  // rows is cut at multiples of this, whatever its offset and however busy the server.
  size_t RowsSolvedTogether(const Environment& environment, size_t rows) const;

  // VertexLookup::Vectors(), within the memory budget.
  absl::StatusOr<std::shared_ptr<const Array<float>>> Vectors(Environment& environment,
                                                              std::span<const LookupQuery> queries,
                                                              const std::stop_token& stop) const;

 private:
  struct Sources {
    NamedGraph graph;
    CoarseHandle coarse;
    EmbeddingHandle embedding;

    EmbedInput Input() const;
    size_t Bytes() const;
    double PeakBytes(size_t queries, size_t threads) const;
  };

  LookupSolver(Sources sources, VertexLookup lookup);

  static absl::StatusOr<std::shared_ptr<const LookupSolver>> Make(Engine& engine,
                                                                  const Sources& sources,
                                                                  const std::stop_token& stop);

  Sources sources_;
  VertexLookup lookup_;
};

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_ENGINE_LOOKUP_SOLVER_H_
