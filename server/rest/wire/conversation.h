#ifndef SCHURVEC_SERVER_REST_WIRE_CONVERSATION_H_
#define SCHURVEC_SERVER_REST_WIRE_CONVERSATION_H_

#include <functional>
#include <string>

#include "server/rest/wire/exchange.h"
#include "server/rest/wire/socket.h"

namespace schurvec::server {

// What the connections of one port share.
struct HttpService {
  std::function<void(Exchange&)> serve;  // Must call Finish().
  std::function<bool()> keeps_alive;
  Socket::Seats idle_seats;  // For connections that are in no call.
  Socket::Seats call_seats;
};

// Serves HTTP/1.1 on `socket`, through Boost.Beast, until the connection is of no more use.
void Converse(Socket& socket, const std::string& peer, HttpService& service);

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_REST_WIRE_CONVERSATION_H_
