#ifndef SCHURVEC_SERVER_STORE_SUMMARY_H_
#define SCHURVEC_SERVER_STORE_SUMMARY_H_

#include <cstdint>
#include <string>

#include "absl/status/statusor.h"
#include "server/base/resources.h"
#include "server/store/record.h"

namespace schurvec::server {

// The part of a record that can be read without its arrays. It is written as a message of
// summary.proto, and read from any version of the format.

std::string SummaryOf(const CheckpointInfo& checkpoint);
absl::StatusOr<CheckpointInfo> ReadCheckpointInfo(const RecordReader& record);

std::string Encode(const LogEntry& entry);
absl::StatusOr<LogEntry> DecodeLogEntry(const std::string& bytes);

std::string SummaryOf(const CoarseGraph& coarse);
absl::StatusOr<uint32_t> ReadMaxDegree(const RecordReader& record);

std::string SummaryOf(const EmbeddingInfo& info);
absl::StatusOr<EmbeddingInfo> ReadEmbeddingInfo(const RecordReader& record);

std::string SummaryOf(const EmbeddingName& name);
absl::StatusOr<EmbeddingName> ReadEmbeddingName(const RecordReader& record);

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_STORE_SUMMARY_H_
