#include "server/http/http_endpoint.h"

#include <civetweb.h>

#include <array>

#include "absl/strings/str_format.h"
#include "core/base/text.h"
#include "server/base/errors.h"

namespace schurvec::server {
namespace {

struct HttpReply {
  int code;
  std::string body;
};

HttpReply ReplyTo(absl::string_view method, absl::string_view path, absl::string_view query,
                  const HttpEndpoint::Sources& sources) {
  if (method != "GET" && method != "HEAD") return {405, "only GET and HEAD are served\n"};
  if (path == "/metrics") return {200, sources.metrics()};
  if (path == "/livez" || path == "/healthz") return {200, "alive\n"};
  if (path != "/readyz") return {404, "try /metrics, /livez or /readyz\n"};
  if (sources.is_ready()) return {200, "ready\n"};
  // To HAProxy, only 404 means that a server is well but wants no new calls.
  return {query == "unready=404" ? 404 : 503, "not ready\n"};
}

}  // namespace

absl::StatusOr<std::unique_ptr<HttpEndpoint>> HttpEndpoint::Start(Address address,
                                                                  Sources sources) {
  std::unique_ptr<HttpEndpoint> endpoint(new HttpEndpoint(std::move(sources)));
  mg_callbacks callbacks{};
  callbacks.begin_request = Answer;
  const std::string ports = address.ToString();
  std::array<const char*, 7> settings = {"listening_ports",    ports.c_str(), "num_threads", "4",
                                         "request_timeout_ms", "2000",        nullptr};
  endpoint->context_ = mg_start(&callbacks, endpoint.get(), settings.data());
  mg_server_port bound{};
  if (endpoint->context_ == nullptr || mg_get_server_ports(endpoint->context_, 1, &bound) != 1) {
    return absl::UnavailableError(absl::StrFormat(
        "cannot serve HTTP on %s: the port is in use or reserved, or the host is not this machine",
        Printable(ports)));
  }
  address.port = bound.port;
  endpoint->address_ = address.ToString();
  return endpoint;
}

HttpEndpoint::~HttpEndpoint() {
  if (context_ != nullptr) mg_stop(context_);
}

int HttpEndpoint::Answer(mg_connection* connection) {
  const mg_request_info& request = *mg_get_request_info(connection);
  const absl::string_view method = request.request_method;
  const HttpReply reply =
      CatchExceptions([&]() -> absl::StatusOr<HttpReply> {
        return ReplyTo(method, absl::NullSafeStringView(request.local_uri),
                       absl::NullSafeStringView(request.query_string),
                       static_cast<const HttpEndpoint*>(request.user_data)->sources_);
      }).value_or(HttpReply{500, ""});
  const std::string text = absl::StrFormat(
      "HTTP/1.1 %d %s\r\nContent-Type: text/plain; version=0.0.4; charset=utf-8\r\n"
      "Content-Length: %d\r\nConnection: close\r\n\r\n%s",
      reply.code, mg_get_response_code_text(connection, reply.code), reply.body.size(),
      method == "HEAD" ? "" : reply.body);
  mg_write(connection, text.data(), text.size());
  return reply.code;
}

}  // namespace schurvec::server
