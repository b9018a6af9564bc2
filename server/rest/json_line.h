#ifndef SCHURVEC_SERVER_REST_JSON_LINE_H_
#define SCHURVEC_SERVER_REST_JSON_LINE_H_

#include <string>

#include "core/io/read_options.h"
#include "server/api/call.h"
#include "server/api/route.h"
#include "server/rest/reply_writer.h"
#include "server/rest/wire/exchange.h"

namespace schurvec::server {

inline constexpr ErrorKind kWrongContentType{Code::kInvalidArgument, "WRONG_CONTENT_TYPE"};

// One call that came by HTTP. Only with an endpoint can it read and write.
class JsonLine final : public Line {
 public:
  explicit JsonLine(Exchange& exchange);

  // Runs an RPC's `handler` for `endpoint`, and returns what is left to send of the reply.
  absl::StatusOr<std::string> Serve(const Endpoint& endpoint, const Target& target,
                                    const Route::Handler& handler, Engine& engine, Call& call);

  bool IsAbandoned() const override { return exchange_.IsAbandoned(); }
  absl::StatusOr<bool> Read(Call& call, google::protobuf::Message& request,
                            std::optional<size_t> number) override;
  absl::Status ReadStream(Call& call, google::protobuf::Message& request,
                          absl::FunctionRef<absl::Status(size_t number)> take) override;
  bool Write(const google::protobuf::Message& response, bool is_last) override;

 private:
  absl::Status ReadUrl(google::protobuf::Message& request, ReadOptions* table);
  absl::Status ReadJson(google::protobuf::Message& request);
  absl::StatusOr<bool> HasTable();
  absl::Status Reserve(size_t bytes);
  absl::StatusOr<std::string> NextPiece(size_t limit, size_t held_bytes);  // As a BodySource.

  Exchange& exchange_;
  const std::string content_type_;
  const Endpoint* endpoint_ = nullptr;
  const Target* target_ = nullptr;
  Call* call_ = nullptr;
  const MemoryBudget* budget_ = nullptr;
  std::optional<ReplyWriter> reply_;
  absl::Status write_failure_;
  std::string first_piece_;  // Of the body, if it was read to see what it is.
  size_t bytes_read_ = 0;
};

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_REST_JSON_LINE_H_
