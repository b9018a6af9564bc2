#include "server/store/summary.h"

#include <algorithm>
#include <utility>

#include "core/base/array.h"
#include "core/base/status.h"
#include "core/embed/options/option_table.h"
#include "core/graph/graph_change.h"
#include "server/base/errors.h"
#include "server/store/fields.h"
#include "server/store/summary.pb.h"

namespace schurvec::server {
namespace {

template <typename Message>
absl::StatusOr<Message> ParseSummary(const RecordReader& record) {
  Message message;
  if (message.ParseFromString(record.summary())) return message;
  return kDamagedFile("its summary does not parse");
}

// Version 1 packed these fields end to end, so their order must never change.

void Unpack(FieldReader& fields, CheckpointInfo& checkpoint) {
  GraphInfo& info = checkpoint.graph;
  fields(info.name, info.fingerprint, info.vertex_count, info.edge_count, info.total_weight);
  fields(info.cleanup.merged_edges, info.cleanup.self_loops, info.cleanup.zero_weights);
  fields(info.size_bytes, info.create_micros);
}

void Unpack(FieldReader& fields, uint32_t& max_degree) { fields(max_degree); }

void Unpack(FieldReader& fields, EmbeddingInfo& info) {
  auto& [coarsen, embed] = info.pipeline;
  CoarseInfo& coarse = info.coarse;
  fields(info.id, info.graph, info.graph_fingerprint);
  fields(coarsen.coarsener, coarsen.theta, coarsen.max_degree, coarsen.seed);
  fields(embed.method, embed.dimension, embed.window, embed.context.kind, embed.context.size);
  fields(embed.tolerance, embed.rounds, embed.seed);
  fields(coarse.vertex_count, coarse.edge_count, coarse.terminal_count, coarse.max_degree);
  fields(info.rank, info.context_size, info.estimated_error, info.zero_rows, info.warnings);
  fields(info.size_bytes, info.create_micros);
}

template <typename Info>
absl::StatusOr<Info> ReadVersion1(const RecordReader& record) {
  Info info{};
  FieldReader fields(record.summary());
  Unpack(fields, info);
  if (fields.ok()) return info;
  return kDamagedFile("its summary is incomplete");
}

void Fill(const ArrayRange& range, store::ArrayRange& message) {
  message.set_first(range.first);
  message.set_count(range.count);
}

ArrayRange RangeOf(const store::ArrayRange& message) { return {message.first(), message.count()}; }

store::EmbeddingSummary MessageOf(const EmbeddingInfo& info) {
  store::EmbeddingSummary summary;
  summary.set_id(info.id);
  summary.set_graph(info.graph);
  summary.set_graph_fingerprint(info.graph_fingerprint);
  for (const auto& [name, text] : OptionTexts(info.pipeline)) {
    (*summary.mutable_options())[name] = text;
  }
  summary.set_coarse_vertex_count(info.coarse.vertex_count);
  summary.set_coarse_edge_count(info.coarse.edge_count);
  summary.set_terminal_count(info.coarse.terminal_count);
  summary.set_max_degree(info.coarse.max_degree);
  summary.set_rank(info.rank);
  summary.set_context_size(info.context_size);
  summary.set_estimated_error(info.estimated_error);
  summary.set_zero_rows(info.zero_rows);
  summary.mutable_warnings()->Assign(info.warnings.begin(), info.warnings.end());
  summary.set_size_bytes(info.size_bytes);
  summary.set_create_micros(info.create_micros);
  summary.set_frame_id(info.frame_id);
  if (info.frame) {
    summary.set_base_id(info.frame->base_id);
    summary.set_shared_terminals(info.frame->fit.shared_terminals);
    summary.set_drift(info.frame->fit.drift);
  }
  if (info.index) {
    store::IndexSummary& index = *summary.mutable_index();
    index.set_name(info.index->name);
    index.set_first_sequence(info.index->first_sequence);
    index.set_first_edit_count(info.index->first_edit_count);
    index.set_first_vertex_count(info.index->first_vertex_count);
    index.set_drift(info.index->drift);
    Fill(info.index->arrays, *index.mutable_arrays());
  }
  return summary;
}

absl::StatusOr<EmbeddingInfo> InfoIn(const store::EmbeddingSummary& summary) {
  const absl::StatusOr<Pipeline> pipeline =
      PipelineFromTexts({summary.options().begin(), summary.options().end()});
  if (!pipeline.ok()) {  // The header passed its checksum, so this is no damage.
    return kNewerFormat("a later release stored this embedding (", pipeline.status().message(),
                        "); upgrade the server");
  }
  EmbeddingInfo info{.id = summary.id(),
                     .graph = summary.graph(),
                     .graph_fingerprint = summary.graph_fingerprint(),
                     .pipeline = *pipeline,
                     .coarse = {summary.coarse_vertex_count(), summary.coarse_edge_count(),
                                summary.terminal_count(), summary.max_degree()},
                     .rank = summary.rank(),
                     .context_size = summary.context_size(),
                     .estimated_error = summary.estimated_error(),
                     .zero_rows = summary.zero_rows(),
                     .warnings = {summary.warnings().begin(), summary.warnings().end()},
                     .size_bytes = summary.size_bytes(),
                     .create_micros = summary.create_micros(),
                     .frame_id = summary.frame_id()};
  if (!summary.base_id().empty()) {
    info.frame = {summary.base_id(), {summary.shared_terminals(), summary.drift()}};
  }
  if (const store::IndexSummary& index = summary.index(); summary.has_index()) {
    info.index = {index.name(), index.first_sequence(), index.first_edit_count(),
                  index.first_vertex_count(), RangeOf(index.arrays())};
    info.index->drift = index.drift();
  }
  return info;
}

}  // namespace

std::string Encode(const LogEntry& entry) {
  const GraphChange& change = entry.change;
  store::LogEntry message;
  message.set_sequence(entry.sequence);
  message.set_micros(entry.micros);
  message.set_request(entry.request);
  for (size_t i = 0; i < change.names.size(); ++i) message.add_names(std::string(change.names[i]));
  message.mutable_roles()->assign(change.roles.begin(), change.roles.end());
  if (!change.rows.empty()) message.set_rows(change.rows.data(), BytesOf(change.rows));
  return message.SerializeAsString();
}

absl::StatusOr<LogEntry> DecodeLogEntry(const std::string& bytes) {
  store::LogEntry message;
  if (!message.ParseFromString(bytes)) return kDamagedFile("an update in its log does not parse");
  LogEntry entry{message.sequence(), message.micros(), message.request()};
  GraphChange& change = entry.change;
  for (const std::string& name : message.names()) change.names.Add(name);
  change.roles.assign(message.roles().begin(), message.roles().end());
  change.rows.resize(message.rows().size() / sizeof(GraphChange::Row));
  std::copy_n(message.rows().data(), BytesOf(change.rows),
              reinterpret_cast<char*>(change.rows.data()));
  return entry;
}

std::string SummaryOf(const CheckpointInfo& checkpoint) {
  const GraphInfo& info = checkpoint.graph;
  store::GraphSummary summary;
  summary.set_name(info.name);
  summary.set_fingerprint(info.fingerprint);
  summary.set_vertex_count(info.vertex_count);
  summary.set_edge_count(info.edge_count);
  summary.set_total_weight(info.total_weight);
  summary.set_merged_edges(info.cleanup.merged_edges);
  summary.set_self_loops(info.cleanup.self_loops);
  summary.set_zero_weights(info.cleanup.zero_weights);
  summary.set_size_bytes(info.size_bytes);
  summary.set_create_micros(info.create_micros);
  summary.set_last_update_id(info.last_update_id);
  summary.set_sequence(info.sequence);
  summary.set_names_sequence(info.names_sequence);
  summary.set_edit_count(info.edit_count);
  summary.set_directed(info.directed);
  summary.set_has_features(info.has_features);
  summary.set_feature_count(info.feature_count);
  summary.set_file_id(checkpoint.file_id);
  for (const EmbeddingInfo& index : checkpoint.indexes) *summary.add_indexes() = MessageOf(index);
  Fill(checkpoint.receipts, *summary.mutable_receipts());
  return summary.SerializeAsString();
}

absl::StatusOr<CheckpointInfo> ReadCheckpointInfo(const RecordReader& record) {
  if (record.version() == 1) return ReadVersion1<CheckpointInfo>(record);
  SCHURVEC_ASSIGN_OR_RETURN(const auto summary, ParseSummary<store::GraphSummary>(record));
  CheckpointInfo checkpoint{.file_id = summary.file_id(), .receipts = RangeOf(summary.receipts())};
  checkpoint.graph = {
      .name = summary.name(),
      .fingerprint = summary.fingerprint(),
      .vertex_count = summary.vertex_count(),
      .edge_count = summary.edge_count(),
      .total_weight = summary.total_weight(),
      .cleanup = {summary.merged_edges(), summary.self_loops(), summary.zero_weights()},
      .size_bytes = summary.size_bytes(),
      .create_micros = summary.create_micros(),
      .last_update_id = summary.last_update_id(),
      .sequence = summary.sequence(),
      .names_sequence = summary.names_sequence(),
      .edit_count = summary.edit_count(),
      .directed = summary.directed(),
      .has_features = summary.has_features(),
      .feature_count = summary.feature_count()};
  for (const store::EmbeddingSummary& index : summary.indexes()) {
    SCHURVEC_ASSIGN_OR_RETURN(checkpoint.indexes.emplace_back(), InfoIn(index));
  }
  return checkpoint;
}

std::string SummaryOf(const CoarseGraph& coarse) {
  store::CoarseSummary summary;
  summary.set_max_degree(coarse.max_degree);
  return summary.SerializeAsString();
}

absl::StatusOr<uint32_t> ReadMaxDegree(const RecordReader& record) {
  if (record.version() == 1) return ReadVersion1<uint32_t>(record);
  SCHURVEC_ASSIGN_OR_RETURN(const auto summary, ParseSummary<store::CoarseSummary>(record));
  return summary.max_degree();
}

std::string SummaryOf(const EmbeddingInfo& info) { return MessageOf(info).SerializeAsString(); }

absl::StatusOr<EmbeddingInfo> ReadEmbeddingInfo(const RecordReader& record) {
  if (record.version() == 1) return ReadVersion1<EmbeddingInfo>(record);
  SCHURVEC_ASSIGN_OR_RETURN(const auto summary, ParseSummary<store::EmbeddingSummary>(record));
  return InfoIn(summary);
}

std::string SummaryOf(const EmbeddingName& name) {
  store::NameSummary summary;
  summary.set_name(name.name);
  summary.set_is_index(name.is_index);
  for (const auto& [target, message] :
       {std::pair(&name.now, &summary), {&name.before, summary.mutable_before()}}) {
    message->set_embedding_id(target->id);
    message->set_graph(target->graph);
    message->set_graph_fingerprint(target->graph_fingerprint);
  }
  return summary.SerializeAsString();
}

absl::StatusOr<EmbeddingName> ReadEmbeddingName(const RecordReader& record) {
  SCHURVEC_ASSIGN_OR_RETURN(const auto summary, ParseSummary<store::NameSummary>(record));
  const auto target = [](const store::NameSummary& of) {
    return EmbeddingName::Target{of.embedding_id(), of.graph(), of.graph_fingerprint()};
  };
  return EmbeddingName{summary.name(), target(summary), target(summary.before()),
                       summary.is_index()};
}

}  // namespace schurvec::server
