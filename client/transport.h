#ifndef SCHURVEC_CLIENT_TRANSPORT_H_
#define SCHURVEC_CLIENT_TRANSPORT_H_

#include <functional>
#include <memory>
#include <stop_token>
#include <string>
#include <utility>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "client/options.h"
#include "core/base/status.h"
#include "grpcpp/client_context.h"
#include "proto/release_mark.h"
#include "schurvec/v1/service.grpc.pb.h"

// The library's own dealings with gRPC. Not for its users.
namespace schurvec::client {

using Stub = v1::SchurvecService::Stub;

// `call`, sent to the replica of `graph` if that is not empty.
CallOptions RoutedTo(const std::string& graph, CallOptions call);

// Refuses a string that is not UTF-8. It would be sent, but the server could not parse the message.
absl::Status CheckText(const google::protobuf::Message& message);

// One try at a call: its headers, its deadline and its cancellation.
class Attempt {
 public:
  Attempt(const std::string& token, const CallOptions& call);

  grpc::ClientContext* context() { return &context_; }

  // What gRPC's `status` means, with the reason that the server gave or else kConnectionFailed.
  absl::Status Outcome(const grpc::Status& status) const;

 private:
  grpc::ClientContext context_;
  std::stop_token stop_;
  std::stop_callback<std::function<void()>> cancel_;
};

// Paces the tries of one call.
class Retries {
 public:
  Retries(const RetryOptions& options, const CallOptions& call) : options_(options), call_(call) {}

  // Runs `attempt` until it succeeds, fails for good, or has had all its tries.
  absl::Status Run(absl::FunctionRef<absl::Status()> attempt);

  // For `attempt` to call: it has got somewhere, or it has done what cannot be done twice.
  void Reset() { used_ = 0; }
  void Forbid() { used_ = options_.max_retries; }

 private:
  absl::Status Wait() const;

  const RetryOptions& options_;
  const CallOptions& call_;
  int used_ = 0;
};

class Transport {
 public:
  template <typename Request, typename Response>
  using UnaryMethod = grpc::Status (Stub::*)(grpc::ClientContext*, const Request&, Response*);
  template <typename Request, typename Response>
  using ReadMethod = std::unique_ptr<grpc::ClientReader<Response>> (Stub::*)(grpc::ClientContext*,
                                                                             const Request&);
  template <typename Request, typename Response>
  using WriteMethod = std::unique_ptr<grpc::ClientWriter<Request>> (Stub::*)(grpc::ClientContext*,
                                                                             Response*);

  Transport(const std::shared_ptr<grpc::Channel>& channel, ClientOptions options);

  Retries RetriesFor(const CallOptions& call) const { return {options_.retry, call}; }

  // A unary call, with retries.
  template <typename Request, typename Response>
  absl::StatusOr<Response> Call(UnaryMethod<Request, Response> method, const Request& request,
                                const CallOptions& call) const {
    Response response;
    SCHURVEC_RETURN_IF_ERROR(
        RetriesFor(call).Run([&] { return CallOnce(method, request, response, call); }));
    return response;
  }

  template <typename Request, typename Response>
  absl::Status CallOnce(UnaryMethod<Request, Response> method, const Request& request,
                        Response& response, const CallOptions& call) const {
    SCHURVEC_RETURN_IF_ERROR(CheckText(request));
    Attempt attempt(options_.token, call);
    return attempt.Outcome(WithReleaseMark(request, [&](const Request& sent) {
      return (*stub_.*method)(attempt.context(), sent, &response);
    }));
  }

  // One try at a server stream. A failure of `handle(response)` cancels it and is returned.
  template <typename Request, typename Response, typename Handle>
  absl::Status ReadOnce(ReadMethod<Request, Response> method, const Request& request,
                        const CallOptions& call, const Handle& handle) const {
    SCHURVEC_RETURN_IF_ERROR(CheckText(request));
    Attempt attempt(options_.token, call);
    const auto reader = WithReleaseMark(
        request, [&](const Request& sent) { return (*stub_.*method)(attempt.context(), sent); });
    Response response;
    absl::Status handled;
    while (handled.ok() && reader->Read(&response)) handled = handle(response);
    if (handled.ok()) return attempt.Outcome(reader->Finish());

    attempt.context()->TryCancel();
    while (reader->Read(&response)) continue;  // Finish() waits for what has already arrived.
    reader->Finish();
    return handled;
  }

  // One try at a client stream. `produce(send)` must return the first failure of `send(request)`.
  // A failure of its own cancels the stream, so that the server cannot take it for complete.
  template <typename Request, typename Response, typename Produce>
  absl::Status WriteOnce(WriteMethod<Request, Response> method, Response& response,
                         const CallOptions& call, const Produce& produce) const {
    Attempt attempt(options_.token, call);
    const auto writer = (*stub_.*method)(attempt.context(), &response);
    bool open = true;
    absl::Status produced = produce([&](const Request& request) {
      open = open &&
             WithReleaseMark(request, [&](const Request& sent) { return writer->Write(sent); });
      return open ? absl::OkStatus() : absl::AbortedError("the server ended the upload");
    });
    if (open && !produced.ok()) {
      attempt.context()->TryCancel();
      writer->Finish();
      return produced;
    }
    if (open) writer->WritesDone();
    SCHURVEC_RETURN_IF_ERROR(attempt.Outcome(writer->Finish()));
    return produced;
  }

 private:
  std::unique_ptr<Stub> stub_;
  ClientOptions options_;
};

}  // namespace schurvec::client

#endif  // SCHURVEC_CLIENT_TRANSPORT_H_
