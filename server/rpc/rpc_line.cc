#include "server/rpc/rpc_line.h"

#include <optional>
#include <string>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/strings/str_cat.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "grpc/grpc_security_constants.h"
#include "grpcpp/impl/codegen/proto_utils.h"
#include "grpcpp/support/proto_buffer_reader.h"
#include "server/api/call.h"
#include "server/base/errors.h"
#include "server/memory/memory_budget.h"
#include "server/rpc/message_size.h"
#include "server/rpc/unpack_message.h"

namespace schurvec::server {
namespace {

constexpr const char* kReasonTrailer = "schurvec-error-reason";
// Set by a proxy that would lose the status of a call that ends while its client is still sending.
constexpr const char* kReadToEndHeader = "schurvec-read-to-end";

// A request that needs less is not counted, so that a full server can be told to delete a graph.
constexpr size_t kNegligibleBytes = size_t{64} << 10;

class RpcLine final : public Line {
 public:
  RpcLine(grpc::ServerContext& context, RawStream& stream, Intake& intake)
      : context_(context), stream_(stream), intake_(intake) {
    peer = context.peer();
    deadline = context.deadline();
    if (const auto transport = context.auth_context()) {
      const auto subjects = transport->FindPropertyValues(GRPC_X509_CN_PROPERTY_NAME);
      if (!subjects.empty()) certificate.assign(subjects[0].data(), subjects[0].size());
    }
    const auto& headers = context.client_metadata();
    if (const auto found = headers.find("authorization"); found != headers.end()) {
      authorization.assign(found->second.data(), found->second.size());
    }
  }

  bool IsAbandoned() const override { return context_.IsCancelled(); }

  absl::StatusOr<bool> Read(Call& call, google::protobuf::Message& request,
                            std::optional<size_t> number) override {
    grpc::ByteBuffer bytes;              // Not valid at the end of the stream.
    std::optional<size_t> parsed_bytes;  // Unset if they are no message.
    const auto read = [&] {
      if (stream_.Read(&bytes) && UnpackMessage(bytes, kMaxRequestBytes) &&
          bytes.Length() <= kMaxRequestBytes) {
        parsed_bytes = ParsedBytes(bytes, *request.GetDescriptor());
      }
    };
    if (call.stop.stop_requested()) return StoppedError();
    // The first message may be only a name. What is reserved for the second stands for the rest.
    if (number > 2) {
      read();
    } else if (!(number ? intake_.streams() : intake_.single_requests()).Pass(call.stop, read)) {
      return StoppedError();
    }
    if (!bytes.Valid() && IsAbandoned()) return StoppedError();
    if (!bytes.Valid() && number) return false;

    const size_t length = bytes.Length();
    if (length > kMaxRequestBytes) {
      return kMessageTooLarge("a message of ", CountOf(length, "byte"),
                              " or more is larger than the limit of ",
                              FormatBytes(kMaxRequestBytes),
                              "; send smaller batches, and long lists through UploadVertexList");
    }
    if (const size_t needed = length + parsed_bytes.value_or(0); needed >= kNegligibleBytes) {
      SCHURVEC_RETURN_IF_ERROR(intake_.Reserve(call.buffers, length, needed, call.stop));
    }
    using Traits = grpc::SerializationTraits<google::protobuf::Message>;
    if (!parsed_bytes || !Traits::Deserialize(&bytes, &request).ok()) {
      const std::string message =
          absl::StrCat(number ? absl::StrCat("message ", *number) : "the request",
                       " is not a valid ", request.GetTypeName(), "; names must be UTF-8");
      // INTERNAL is what every gRPC server says of a single request.
      return WithReason(number ? absl::InvalidArgumentError(message) : absl::InternalError(message),
                        "INVALID_MESSAGE");
    }
    if (!number && call.buffers.bytes() > 0) {  // Parsing has freed the bytes.
      call.buffers.Settle(Use::kCall, call.buffers.bytes() - length);
    }
    return true;
  }

  bool Write(const google::protobuf::Message& response, bool is_last) override {
    // A reply of several frames goes ahead of its status, for the sake of CallGate::Linger().
    constexpr size_t kFrameBytes = size_t{16} << 10;
    if (!is_last || response.ByteSizeLong() > kFrameBytes) return stream_.Write(response);
    stream_.WriteLast(response, {});  // Goes out together with the status.
    return true;
  }

 private:
  grpc::ServerContext& context_;
  RawStream& stream_;
  Intake& intake_;
};

}  // namespace

grpc::Status ServeRpc(Reception& reception, Intake& intake, const Route& route,
                      grpc::ServerContext& context, RawStream& stream) {
  RpcLine line(context, stream, intake);
  const absl::Status status = reception.Serve(route, line);
  if (!status.ok() && context.client_metadata().contains(kReadToEndHeader)) intake.Discard(stream);
  if (const std::string reason = ReasonOf(status); !reason.empty()) {
    context.AddTrailingMetadata(kReasonTrailer, reason);
  }
  return {static_cast<grpc::StatusCode>(status.code()), std::string(status.message())};
}

}  // namespace schurvec::server
