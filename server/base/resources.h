#ifndef SCHURVEC_SERVER_BASE_RESOURCES_H_
#define SCHURVEC_SERVER_BASE_RESOURCES_H_

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/embed/embedding.h"
#include "core/embed/named_vectors.h"
#include "core/embed/options.h"
#include "core/graph/graph.h"
#include "core/graph/graph_change.h"
#include "core/graph/terminals.h"

namespace schurvec::server {

// The things that a server holds. Each `Info` can be had without loading what it describes.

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

// Where a part of a graph's file is among its arrays.
struct ArrayRange {
  uint64_t first = 0;
  uint64_t count = 0;
};

// What an index has beyond an embedding.
struct IndexInfo {
  std::string name;
  uint64_t first_sequence = 0;  // Those of its graph when it was built.
  uint64_t first_edit_count = 0;
  uint64_t first_vertex_count = 0;
  ArrayRange arrays = {};

  uint64_t sequence = 0;  // As of the snapshot that is described.
  uint64_t edit_count = 0;
  double drift = 0;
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
  std::optional<IndexInfo> index = std::nullopt;
  std::string frame_id = {};  // See NamedVectors.
};

struct GraphInfo {
  std::string name;
  std::string fingerprint;  // Empty while a log has not been folded in.
  uint64_t vertex_count = 0;
  uint64_t edge_count = 0;
  double total_weight = 0;
  Cleanup cleanup;
  uint64_t size_bytes = 0;
  int64_t create_micros = 0;
  std::string last_update_id;  // Tells a repeat of the update that made it. Empty after an upload.

  uint64_t sequence = 0;        // Counts the updates since the upload.
  uint64_t names_sequence = 0;  // Of the last that added or removed a vertex.
  uint64_t edit_count = 0;      // Counts the edges that they changed.

  bool directed = false;
  bool has_features = false;
  uint64_t feature_count = 0;  // Different tags and numeric columns.
};

struct NamedGraph {
  GraphInfo info;
  std::shared_ptr<const Graph> graph;
};

// What a graph's file holds before its log.
struct CheckpointInfo {
  GraphInfo graph;
  // New for each file. A *plain* file has none: it can have no log, and earlier releases read it.
  std::string file_id = {};
  std::vector<EmbeddingInfo> indexes = {};
  ArrayRange receipts = {};
};

// How an update with a request id was answered. It is stored as it is.
struct Receipt {
  uint64_t request;  // A hash of the id.
  uint64_t content;  // And one of the change.
  uint64_t sequence;
  uint64_t vertex_count;
  uint64_t edge_count;
  double total_weight;
  ChangeCounts counts;
  std::array<char, 32> fingerprint;  // Or zeros.
};

// One quick update.
struct LogEntry {
  uint64_t sequence;
  int64_t micros;
  uint64_t request;  // As in Receipt, or 0.
  GraphChange change;
};

// An embedding that can serve its terminals without their graph.
struct NamedEmbedding : NamedVectors {
  EmbeddingInfo info;
  bool stored = false;  // Whether it has been on disk.
};

using EmbeddingHandle = std::shared_ptr<const NamedEmbedding>;

// What someone has called an embedding or an index.
struct EmbeddingName {
  struct Target {
    std::string id;
    std::string graph = {};
    std::string graph_fingerprint = {};  // Empty for an index.
  };

  std::string name;
  Target now;
  Target before = {};  // The embedding that it last stood for, if any.
  bool is_index = false;
};

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_BASE_RESOURCES_H_
