#include "server/rest/rest_api.h"

#include <map>

#include "absl/strings/match.h"
#include "core/base/json_text.h"
#include "core/base/text.h"
#include "server/rest/json_line.h"

namespace schurvec::server {
namespace {

constexpr ErrorKind kFromBrowser{Code::kPermissionDenied, "FOREIGN_SITE"};
constexpr ErrorKind kWrongMethod{Code::kInvalidArgument, "METHOD_NOT_ALLOWED"};

int HttpStatusOf(const absl::Status& status) {
  const std::string reason = ReasonOf(status);
  if (reason == kWrongMethod.reason) return 405;
  if (reason == kMessageTooLarge.reason || reason == reason::kTooLarge) return 413;
  if (reason == kWrongContentType.reason) return 415;
  if (reason == kHeadTooLarge.reason) return 431;
  if (reason == kDiskFull.reason) return 507;
  static const std::map<Code, int> kByCode = {
      {Code::kInvalidArgument, 400},   {Code::kUnauthenticated, 401},
      {Code::kPermissionDenied, 403},  {Code::kNotFound, 404},
      {Code::kDeadlineExceeded, 408},  {Code::kFailedPrecondition, 409},
      {Code::kAlreadyExists, 409},     {Code::kCancelled, 409},
      {Code::kResourceExhausted, 429}, {Code::kUnavailable, 503}};
  return kByCode.contains(status.code()) ? kByCode.at(status.code()) : 500;
}

void Refuse(Exchange& exchange, const absl::Status& status, const std::string& allowed) {
  const int code = HttpStatusOf(status);
  Exchange::Headers headers;
  if (code == 401) headers.emplace_back("WWW-Authenticate", "Bearer");
  if (code == 405) headers.emplace_back("Allow", allowed);
  if (code == 429 || code == 503) headers.emplace_back("Retry-After", "1");
  std::string json = R"({"message":)";
  AppendJsonString(json, status.message());
  absl::StrAppend(&json, R"(,"reason":")", ReasonOf(status), "\"}\n");
  exchange.Finish(code, json, headers);
}

class RestApi {
 public:
  RestApi(Address address, const SecurityOptions& security, Reception& reception)
      : address_(std::move(address)), security_(security), reception_(reception) {
    for (const auto& table : {GraphRoutes(), JobRoutes(), EmbeddingRoutes(), QueryRoutes()}) {
      for (const Route& route : table) routes_.emplace(route.method, route);
    }
  }

  void operator()(Exchange& exchange) const {
    JsonLine line(exchange);
    const absl::StatusOr<Target> target = Target::Parse(exchange.target);
    std::string allowed = exchange.target == "/openapi.json" ? "GET" : "";
    absl::StatusOr<std::string> reply;
    // A request for no RPC needs a token too, and is logged and counted.
    Route route{"Http", Access::kRead, [&](Engine&, Call&) {
                  if (exchange.method == allowed) return (reply = document_).status();
                  if (allowed.empty()) return target.status();
                  return kWrongMethod("this route takes only ", allowed);
                }};
    for (const Endpoint* endpoint : target.ok() ? target->endpoints : Target().endpoints) {
      absl::StrAppend(&allowed, allowed.empty() ? "" : ", ", endpoint->method);
      if (endpoint->method != exchange.method) continue;
      const Route& rpc = routes_.at(endpoint->rpc);
      route = {
          rpc.method, rpc.needed, [&, endpoint](Engine& engine, Call& call) {
            return (reply = line.Serve(*endpoint, *target, rpc.handler, engine, call)).status();
          }};
    }
    absl::Status status = exchange.fault.ok() ? CheckSite(exchange) : exchange.fault;
    if (status.ok()) status = reception_.Serve(route, line);
    if (!status.ok()) return Refuse(exchange, status, allowed);
    exchange.Finish(200, *reply += '\n', {});
  }

 private:
  // Without tokens, only its address guards a server. A web page can have a browser send requests
  // there, or point a name of its own at it and then read the replies too.
  absl::Status CheckSite(const Exchange& exchange) const {
    if (!security_.token_file.empty()) return absl::OkStatus();
    if (absl::EndsWith(exchange.Header("Sec-Fetch-Site"), "-site"))
      return kFromBrowser("this server has no tokens, so web pages may not call it");
    const absl::string_view host = exchange.Header("Host");
    auto named = Address::Parse(host, "");
    if (!named.ok()) named = Address::Parse(absl::StrCat(host, ":80"), "");
    // With TLS, the browser has checked the name against the certificate.
    if (!security_.tls_key.empty() || (named.ok() && IsOwnName(*named))) return absl::OkStatus();
    return kFromBrowser("this server has no tokens, so it does not answer to the Host ",
                        Quoted(host), "; call it by its address");
  }

  // Beyond loopback, also numbers and names without a dot, since no web site can own those.
  bool IsOwnName(const Address& named) const {
    if (named.IsLoopback() || absl::EqualsIgnoreCase(named.host, address_.host)) return true;
    return !address_.IsLoopback() &&
           (!absl::StrContains(named.host, '.') ||
            named.host.find_first_not_of("0123456789.") == std::string::npos);
  }

  Address address_;
  SecurityOptions security_;
  Reception& reception_;
  std::map<absl::string_view, Route> routes_;
  std::string document_ = OpenApiDocument();
};

}  // namespace

absl::StatusOr<std::unique_ptr<HttpPort>> ServeRestApi(HttpPort::Options options,
                                                       const SecurityOptions& security,
                                                       Reception& reception) {
  options.serve = RestApi(options.address, security, reception);
  return HttpPort::Open(std::move(options));
}

}  // namespace schurvec::server
