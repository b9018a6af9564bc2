#ifndef SCHURVEC_SERVER_BASE_RESOURCES_H_
#define SCHURVEC_SERVER_BASE_RESOURCES_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/embed/embedding.h"
#include "core/embed/named_vectors.h"
#include "core/embed/options.h"
#include "core/graph/graph.h"
#include "core/graph/terminals.h"

namespace schurvec::server {

// The things that a server holds. Each `Info` can be had without loading what it describes.

struct GraphInfo {
  std::string name;
  std::string fingerprint;
  uint64_t vertex_count = 0;
  uint64_t edge_count = 0;
  double total_weight = 0;
  Cleanup cleanup;
  uint64_t size_bytes = 0;
  int64_t create_micros = 0;
  std::string last_update_id;  // Tells a repeat of the update that made it. Empty after an upload.
};

struct NamedGraph {
  GraphInfo info;
  std::shared_ptr<const Graph> graph;
};

struct CoarseInfo {
  uint64_t vertex_count = 0;
  uint64_t edge_count = 0;
  uint64_t terminal_count = 0;
  uint32_t max_degree = 0;  // The one that was in effect.
};

inline CoarseInfo InfoOf(const CoarseGraph& coarse, const TerminalSet& terminals) {
  return {coarse.kept.vertex_count(), coarse.kept.adjacency.edge_count(), terminals.size(),
          coarse.max_degree};
}

struct FrameInfo {
  std::string base_id;
  FrameFit fit;
};

struct EmbeddingInfo {
  std::string id;
  std::string graph;  // The name that it had at the time.
  std::string graph_fingerprint;
  Pipeline pipeline;
  CoarseInfo coarse;
  uint64_t rank = 0;
  uint64_t context_size = 0;
  double estimated_error = 0;
  uint64_t zero_rows = 0;
  std::vector<std::string> warnings;
  uint64_t size_bytes = 0;
  int64_t create_micros = 0;
  std::optional<FrameInfo> frame = std::nullopt;  // Unset in a fresh frame.
};

// An embedding that can serve its terminals without their graph.
struct NamedEmbedding : NamedVectors {
  EmbeddingInfo info;
  bool stored = false;  // Whether it has been on disk.
};

using EmbeddingHandle = std::shared_ptr<const NamedEmbedding>;

// What someone has called an embedding.
struct EmbeddingName {
  std::string name;
  std::string id;
};

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_BASE_RESOURCES_H_
