#ifndef SCHURVEC_SERVER_REST_WIRE_HTTP_PORT_H_
#define SCHURVEC_SERVER_REST_WIRE_HTTP_PORT_H_

#include <functional>
#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "server/access/address.h"
#include "server/access/secrets.h"
#include "server/rest/wire/exchange.h"

namespace schurvec::server {

// Listens for HTTP, with the certificates that are in force, and gives each connection a thread.
class HttpPort {
 public:
  struct Options {
    Address address;
    const Secrets& secrets;
    size_t memory_limit;  // The number of connections follows it.
    size_t max_calls;
    std::function<void(Exchange&)> serve;
    std::function<bool()> is_ready;  // While it is not, each reply closes its connection.
  };

  static absl::StatusOr<std::unique_ptr<HttpPort>> Open(Options options);

  // Gives replies that are being written a second, and then ends every connection.
  virtual ~HttpPort() = default;

  // With the port that was bound.
  virtual std::string address() const = 0;
};

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_REST_WIRE_HTTP_PORT_H_
