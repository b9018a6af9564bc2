#ifndef SCHURVEC_SERVER_REST_REST_API_H_
#define SCHURVEC_SERVER_REST_REST_API_H_

#include <memory>

#include "absl/status/statusor.h"
#include "server/api/reception.h"
#include "server/rest/wire/http_port.h"

namespace schurvec::server {

// Serves the API as HTTP and JSON, through the same routes and reception as gRPC. Sets
// `options.serve`.
absl::StatusOr<std::unique_ptr<HttpPort>> ServeRestApi(HttpPort::Options options,
                                                       const SecurityOptions& security,
                                                       Reception& reception);

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_REST_REST_API_H_
