// The order of the arrays is the stored format: add new ones only at the end of a record.

#include "server/store/codec.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "core/base/digest.h"
#include "core/base/status.h"
#include "core/embed/attributes/vector_layout.h"
#include "core/embed/named_vectors.h"
#include "server/store/summary.h"

namespace schurvec::server {
namespace {

// These serve for writing and for reading.

void AdjacencyArrays(auto& record, auto& adjacency) {
  record(adjacency.offsets, adjacency.targets, adjacency.weights);
}

void CoarseArrays(auto& record, auto& coarse) {
  record(coarse.kept.origins, coarse.kept.slack);
  AdjacencyArrays(record, coarse.kept.adjacency);
  record(coarse.eliminated.vertices, coarse.eliminated.pivots);
  AdjacencyArrays(record, coarse.eliminated.steps);
}

void EmbeddingArrays(auto& record, auto& vectors) {
  record(vectors.embedding.vectors);
  ForEachPart(vectors, [&](const char* /*name*/, auto& part) { record(part); });
}

void AddNameArrays(Record& record, const VertexNames& names) {
  record(names.integers(), names.texts().text(), names.texts().ends());
}

VertexNames ReadNameArrays(RecordReader& record) {
  Array<int64_t> integers;
  Array<char> text;
  Array<uint64_t> ends;
  record(integers, text, ends);
  return {std::move(integers), NameList(std::move(text), std::move(ends))};
}

}  // namespace

std::string GraphKey(const std::string& name) {
  return absl::StrCat(kGraphFolder, "/", Digest().Add(name).Hex());
}

std::string CoarseKey(const std::string& graph_fingerprint, const std::string& coarse_id) {
  return absl::StrCat(kCoarseFolder, "/", graph_fingerprint, "-", coarse_id);
}

std::string EmbeddingKey(const std::string& id) { return absl::StrCat(kEmbeddingFolder, "/", id); }

std::string MixKey(const std::string& id) { return absl::StrCat(kMixFolder, "/", id); }

std::string NameKey(const std::string& name) {
  return absl::StrCat(kNameFolder, "/", Digest().Add(name).Hex());
}

std::string PinKey(const std::string& graph, const std::string& fingerprint) {
  return absl::StrCat(kPinFolder, "/", Digest().Add(graph).Hex(), "-", fingerprint);
}

bool IsDigest(absl::string_view text) {
  return text.size() == 32 && text.find_first_not_of("0123456789abcdef") == absl::string_view::npos;
}

Record CheckpointRecord(CheckpointInfo& checkpoint, const Graph& graph,
                        std::span<const Receipt> receipts,
                        std::span<const IndexTables* const> tables) {
  Record record{
      .key = GraphKey(checkpoint.graph.name),
      .is_new = !checkpoint.file_id.empty() || IsDirected(graph.names()) || graph.features()};
  AddNameArrays(record, graph.names());
  AdjacencyArrays(record, graph.adjacency());
  if (const Features* const features = graph.features().get()) {
    AddNameArrays(record, features->vertices);
    for (const auto& [columns, rows] : features->tables) {
      AddNameArrays(record, columns);
      AdjacencyArrays(record, rows);
    }
  }
  if (!receipts.empty()) record(receipts);
  checkpoint.receipts = {record.arrays.size() - 1, receipts.empty() ? 0U : 1U};
  for (size_t i = 0; i < tables.size(); ++i) {
    const size_t first = record.arrays.size();
    IndexTables::ForEachPart(*tables[i], [&](const auto&... parts) { (record(parts), ...); });
    checkpoint.indexes[i].index->arrays = {first, record.arrays.size() - first};
  }
  record.summary = SummaryOf(checkpoint);
  return record;
}

Record GraphRecord(const GraphInfo& info, const Graph& graph) {
  CheckpointInfo checkpoint{info};
  return CheckpointRecord(checkpoint, graph, {}, {});
}

absl::StatusOr<IndexTables> ReadStoredIndex(RecordReader& record, const EmbeddingInfo& info) {
  IndexTables tables{.frame = {info.pipeline}, .estimated_error = info.estimated_error};
  record.Seek(info.index->arrays);
  IndexTables::ForEachPart(tables, [&](auto&... parts) { record(parts...); });
  SCHURVEC_RETURN_IF_ERROR(record.status());
  return tables;
}

absl::StatusOr<Graph> ReadStoredGraph(RecordReader& record, const Execution& execution) {
  SCHURVEC_ASSIGN_OR_RETURN(const CheckpointInfo checkpoint, ReadCheckpointInfo(record));
  VertexNames names = ReadNameArrays(record);
  Adjacency adjacency;
  AdjacencyArrays(record, adjacency);
  std::shared_ptr<Features> features;
  if (checkpoint.graph.has_features) {
    features = std::make_shared<Features>(Features{ReadNameArrays(record)});
    for (auto& [columns, rows] : features->tables) {
      columns = ReadNameArrays(record);
      AdjacencyArrays(record, rows);
    }
  }
  SCHURVEC_RETURN_IF_ERROR(record.status());
  return Graph(std::move(names), std::move(adjacency), checkpoint.graph.cleanup, features,
               execution);
}

Record CoarseRecord(const std::string& key, const CoarseGraph& coarse) {
  Record record{key, SummaryOf(coarse)};
  CoarseArrays(record, coarse);
  return record;
}

absl::StatusOr<CoarseGraph> ReadStoredCoarse(RecordReader& record) {
  CoarseGraph coarse;
  SCHURVEC_ASSIGN_OR_RETURN(coarse.max_degree, ReadMaxDegree(record));
  CoarseArrays(record, coarse);
  SCHURVEC_RETURN_IF_ERROR(record.status());
  return coarse;
}

Record EmbeddingRecord(const NamedEmbedding& named) {
  Record record{EmbeddingKey(named.info.id), SummaryOf(named.info)};
  record.is_new = IsDirectedFrame(named.frame_id) || !named.features.basis.empty();
  record(named.terminals.vertices());
  AddNameArrays(record, named.names);
  EmbeddingArrays(record, named);
  return record;
}

absl::StatusOr<NamedEmbedding> ReadStoredEmbedding(RecordReader& record) {
  SCHURVEC_ASSIGN_OR_RETURN(EmbeddingInfo info, ReadEmbeddingInfo(record));
  std::vector<VertexId> terminals;
  record(terminals);
  NamedVectors vectors{
      ReadNameArrays(record), {}, info.pipeline, TerminalSet(std::move(terminals)), info.frame_id};
  Embedding& embedding = vectors.embedding;
  EmbeddingArrays(record, vectors);
  SCHURVEC_RETURN_IF_ERROR(record.status());
  embedding.dimension = info.pipeline.embed.dimension;
  embedding.zero_rows = info.zero_rows;
  embedding.estimated_error = info.estimated_error;
  embedding.warnings = info.warnings;
  if (info.frame) embedding.frame_fit = info.frame->fit;
  return NamedEmbedding{std::move(vectors), info, /*stored=*/true};
}

}  // namespace schurvec::server
