#ifndef SCHURVEC_CLIENT_OPTIONS_H_
#define SCHURVEC_CLIENT_OPTIONS_H_

#include <chrono>
#include <functional>
#include <optional>
#include <stop_token>
#include <string>

#include "absl/status/status.h"

namespace schurvec {
struct VectorsFile;
}  // namespace schurvec

namespace schurvec::client {

// How to verify the server, and how to prove who the client is. Certificates and keys are PEM text.
struct TlsOptions {
  std::string root_certificates = {};  // Empty trusts what the system does.
  std::string certificate_chain = {};  // For mutual TLS, with `private_key`.
  std::string private_key = {};
  std::string server_name = {};  // What the server's certificate names, if not the address's host.
};

// When a call is tried again: after a broken connection, or when the server turns it away for now.
struct RetryOptions {
  int max_retries = 6;  // In a row. A stream that delivers rows starts a new count.

  // Each wait is twice the one before, up to the maximum, less a random part.
  std::chrono::milliseconds first_delay{100};
  std::chrono::milliseconds max_delay{5000};

  std::function<void(const absl::Status& cause)> on_retry = nullptr;
};

struct ClientOptions {
  std::optional<TlsOptions> tls = {};  // Unset sends plain text.
  std::string token = {};              // A bearer token, if the server wants one.
  RetryOptions retry = {};
};

struct CallOptions {
  // A request to stop ends the call with CANCELLED, and with it any work that no one else awaits.
  std::stop_token stop = {};

  // For the whole call, retries included.
  std::optional<std::chrono::system_clock::time_point> deadline = {};

  // Behind a proxy, sends a call that does not itself name a graph to the replica of this one.
  std::string graph = {};

  // Whether the source of an upload gives the whole graph each time that it runs, as a file does
  // and a pipe does not. Only then is an upload retried once it has begun.
  bool repeatable_source = false;

  // For Embed(), EmbedDetached() and Estimate(), in place of the request's `frame`: named vectors
  // whose frame to keep, such as ReadVectors() gives. They must outlast the call.
  const VectorsFile* frame_vectors = nullptr;
};

}  // namespace schurvec::client

#endif  // SCHURVEC_CLIENT_OPTIONS_H_
