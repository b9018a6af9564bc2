#ifndef SCHURVEC_SERVER_STORE_CODEC_H_
#define SCHURVEC_SERVER_STORE_CODEC_H_

#include <span>
#include <string>

#include "absl/status/statusor.h"
#include "core/embed/index/tables.h"
#include "server/base/resources.h"
#include "server/store/record.h"

namespace schurvec::server {

// Which key and arrays each kind of record has. A record refers to the arrays of its source.

inline constexpr absl::string_view kGraphFolder = "graphs";
inline constexpr absl::string_view kCoarseFolder = "coarse";
inline constexpr absl::string_view kEmbeddingFolder = "embeddings";
inline constexpr absl::string_view kNameFolder = "names";
inline constexpr absl::string_view kMixFolder = "mixes";
inline constexpr absl::string_view kPinFolder = "pinned";

// Keys are made of digests alone, so nothing that a user typed becomes a path.
std::string GraphKey(const std::string& name);
std::string CoarseKey(const std::string& graph_fingerprint, const std::string& coarse_id);
std::string EmbeddingKey(const std::string& id);  // `id` must pass IsDigest().
std::string MixKey(const std::string& id);        // Of an embedding or an index.
std::string NameKey(const std::string& name);
std::string PinKey(const std::string& graph, const std::string& fingerprint);

bool IsDigest(absl::string_view text);

// Sets the places of the arrays in `checkpoint`, which has an index for each of `tables`.
Record CheckpointRecord(CheckpointInfo& checkpoint, const Graph& graph,
                        std::span<const Receipt> receipts,
                        std::span<const IndexTables* const> tables);
// A plain one.
Record GraphRecord(const GraphInfo& info, const Graph& graph);
absl::StatusOr<IndexTables> ReadStoredIndex(RecordReader& record, const EmbeddingInfo& info);
absl::StatusOr<Graph> ReadStoredGraph(RecordReader& record, const Execution& execution);

Record CoarseRecord(const std::string& key, const CoarseGraph& coarse);
absl::StatusOr<CoarseGraph> ReadStoredCoarse(RecordReader& record);

Record EmbeddingRecord(const NamedEmbedding& named);
absl::StatusOr<NamedEmbedding> ReadStoredEmbedding(RecordReader& record);

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_STORE_CODEC_H_
