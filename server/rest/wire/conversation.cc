#include "server/rest/wire/conversation.h"

#include <limits>
#include <sstream>

#include "absl/strings/match.h"
#include "boost/beast/core/flat_buffer.hpp"
#include "boost/beast/http.hpp"
#include "core/base/status.h"
#include "core/base/text.h"

namespace schurvec::server {
namespace {

namespace http = boost::beast::http;

absl::string_view ViewOf(boost::beast::string_view text) { return {text.data(), text.size()}; }

class BeastExchange final : public Exchange {
 public:
  // Reads the headers. `input` has what has arrived and is not yet parsed.
  BeastExchange(Socket& socket, boost::beast::flat_buffer& input, HttpService& service)
      : socket_(socket), input_(input), service_(service) {
    parser_.header_limit(kMaxHeadBytes);
    parser_.body_limit(std::numeric_limits<uint64_t>::max());  // Whoever reads it has a limit.
    socket.BeginStep(service.idle_seats);
    while (fault.ok() && !parser_.is_header_done()) fault = ParseSome();
    method = std::string(parser_.get().method_string());
    if (!fault.ok()) return;
    target = std::string(parser_.get().target());
    certificate = socket.CommonName();
    if (parser_.chunked()) return;
    body_bytes = parser_.content_length().value_or(0);
    if (!Header("Transfer-Encoding").empty())
      fault = kInvalidMessage("the only Transfer-Encoding that is known here is chunked");
  }

  bool has_begun() const { return parser_.got_some() && !absl::IsCancelled(fault); }
  bool can_go_on() const { return keeps_alive_ && is_sound_; }
  bool is_broken_off() const { return !is_sound_; }

  absl::string_view Header(const char* name) const override { return ViewOf(parser_.get()[name]); }

  absl::StatusOr<size_t> ReadBody(std::span<char> buffer) override {
    if (parser_.is_done()) return 0;
    socket_.BeginStep(service_.call_seats);
    if (!std::exchange(is_body_wanted_, true) &&
        absl::EqualsIgnoreCase(Header("Expect"), "100-continue") &&
        !socket_.Write("HTTP/1.1 100 Continue\r\n\r\n")) {
      return StoppedError();
    }
    http::buffer_body::value_type& body = parser_.get().body();
    body.data = buffer.data();
    body.size = buffer.size();
    while (body.size > 0 && !parser_.is_done()) SCHURVEC_RETURN_IF_ERROR(ParseSome());
    return buffer.size() - body.size;
  }

  bool IsAbandoned() const override { return socket_.IsAbandoned(); }

  bool Send(absl::string_view part) override {
    std::string bytes = has_replied_ ? "" : Head(200, std::nullopt, {});
    AppendPart(bytes, part);
    return Write(bytes, service_.call_seats);
  }

  void Finish(int status, absl::string_view rest, const Headers& headers) override {
    std::string bytes;
    if (has_replied_) {
      is_sound_ &= status == 200;
      AppendPart(bytes, rest);
      if (has_chunks()) bytes += "0\r\n\r\n";
    } else {
      bytes = absl::StrCat(Head(status, rest.size(), headers), method == "HEAD" ? "" : rest);
    }
    Write(bytes, service_.idle_seats);
  }

 private:
  // Gives the parser one more piece: headers, or some of the body.
  absl::Status ParseSome() {
    boost::beast::error_code error = http::error::need_more;
    const size_t parsed = input_.size() == 0 ? 0 : parser_.put(input_.data(), error);
    input_.consume(parsed);
    if (!is_body_wanted_) head_bytes_ += parsed;  // Beast's limit holds for each piece alone.
    if (head_bytes_ > kMaxHeadBytes) error = http::error::header_limit;
    if (!error || error == http::error::need_buffer) return absl::OkStatus();
    if (error == http::error::header_limit || input_.size() == input_.max_size())
      return kHeadTooLarge("the URL and headers exceed the limit of ", FormatBytes(kMaxHeadBytes));
    if (error != http::error::need_more)
      return kInvalidMessage("the request is not valid HTTP/1.1: ", error.message());
    const size_t wanted = is_body_wanted_ ? kMaxHeadBytes : 2048;
    const auto room = input_.prepare(std::min(wanted, input_.max_size() - input_.size()));
    SCHURVEC_ASSIGN_OR_RETURN(const size_t count,
                              socket_.ReadSome({static_cast<char*>(room.data()), room.size()}));
    input_.commit(count);
    return absl::OkStatus();
  }

  bool has_chunks() const { return parser_.get().version() >= 11; }

  std::string Head(int status, std::optional<size_t> length, const Headers& headers) {
    has_replied_ = true;
    keeps_alive_ = fault.ok() && parser_.is_done() && parser_.keep_alive() &&
                   (length || has_chunks()) && service_.keeps_alive();
    http::response_header<> head;
    head.result(status);
    head.set(http::field::content_type, "application/json");
    head.set(http::field::connection, keeps_alive_ ? "keep-alive" : "close");
    if (length) head.set(http::field::content_length, absl::StrCat(*length));
    if (!length && has_chunks()) head.set(http::field::transfer_encoding, "chunked");
    for (const auto& [name, value] : headers) head.set(name, value);
    return (std::ostringstream() << head).str();
  }

  void AppendPart(std::string& bytes, absl::string_view part) const {
    if (!has_chunks()) return absl::StrAppend(&bytes, part);
    if (!part.empty()) absl::StrAppend(&bytes, absl::Hex(part.size()), "\r\n", part, "\r\n");
  }

  bool Write(absl::string_view bytes, Socket::Seats& seats) {
    socket_.BeginStep(seats);
    return is_sound_ = is_sound_ && socket_.Write(bytes);
  }

  Socket& socket_;
  boost::beast::flat_buffer& input_;
  HttpService& service_;
  http::request_parser<http::buffer_body> parser_;
  size_t head_bytes_ = 0;
  bool is_body_wanted_ = false;
  bool has_replied_ = false;
  bool keeps_alive_ = false;
  bool is_sound_ = true;
};

}  // namespace

void Converse(Socket& socket, const std::string& peer, HttpService& service) {
  boost::beast::flat_buffer input(kMaxHeadBytes);
  while (true) {
    BeastExchange exchange(socket, input, service);
    if (!exchange.has_begun()) return;
    exchange.peer = peer;
    service.serve(exchange);
    if (exchange.is_broken_off()) return;
    if (!exchange.can_go_on()) return socket.Hangup(kMaxBodyBytes);
  }
}

}  // namespace schurvec::server
