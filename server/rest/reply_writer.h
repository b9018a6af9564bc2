#ifndef SCHURVEC_SERVER_REST_REPLY_WRITER_H_
#define SCHURVEC_SERVER_REST_REPLY_WRITER_H_

#include <optional>
#include <string>
#include <vector>

#include "google/protobuf/message.h"
#include "schurvec/v1/service.pb.h"
#include "server/api/call.h"
#include "server/rest/endpoints.h"
#include "server/rest/wire/exchange.h"

namespace schurvec::server {

// Turns the replies of an RPC into one JSON object. A short one waits for Finish(), since a call
// can still fail after it has replied. A long one is sent as it comes.
class ReplyWriter {
 public:
  ReplyWriter(Answer answer, Exchange& exchange) : answer_(answer), exchange_(exchange) {}

  absl::Status Add(const google::protobuf::Message& response, Call& call);

  // For a call that went well. Returns what is still to be sent, which is short.
  absl::StatusOr<std::string> Finish() &&;

  std::vector<std::string> notes;       // For an upload.
  std::string given_name;               // For an embedding, whose summary has none.
  std::optional<size_t> vector_length;  // Of the request's vectors. Must be the dimension.

 private:
  absl::Status AddSummary(const auto& summary, absl::string_view list);
  absl::Status AddRows(const v1::Rows& rows, Call& call);
  absl::Status AddLists(const v1::BulkNeighborsResponse::Lists& lists);
  absl::Status BeginItem();
  absl::Status SendIfLong();

  const Answer answer_;
  Exchange& exchange_;
  std::string json_;   // Not yet sent.
  std::string names_;  // Of the vectors, which they follow.
  size_t item_count_ = 0;
};

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_REST_REPLY_WRITER_H_
