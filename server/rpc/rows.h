#ifndef SCHURVEC_SERVER_RPC_ROWS_H_
#define SCHURVEC_SERVER_RPC_ROWS_H_

#include <cstddef>
#include <span>
#include <string>

#include "schurvec/v1/resources.pb.h"
#include "server/engine/vector_query.h"
#include "server/rpc/call.h"

namespace schurvec::server {

// Streams the rows of `query` from `offset` on, in the `rows` field of each response.
template <typename Response>
absl::Status SendRows(Call& call, const VectorQuery& query, size_t offset) {
  Response response;
  v1::Rows& rows = *response.mutable_rows();
  std::string& values = *rows.mutable_values();
  size_t name_bytes = 0;
  const auto flush = [&] {
    rows.set_offset(static_cast<int64_t>(offset));
    offset += rows.names_size();
    absl::Status status = call.Send(response);
    rows.clear_names();
    values.clear();
    name_bytes = 0;
    return status;
  };
  const auto add_row = [&](absl::string_view name, std::span<const float> row) {
    rows.set_dimension(static_cast<int32_t>(row.size()));
    rows.add_names(name.data(), name.size());
    values.append(reinterpret_cast<const char*>(row.data()), row.size_bytes());
    name_bytes += name.size() + sizeof(std::string);
    return values.size() + name_bytes < kReplyBytes ? absl::OkStatus() : flush();
  };
  SCHURVEC_RETURN_IF_ERROR(query.Send(offset, call.stop, add_row));
  return values.empty() ? absl::OkStatus() : flush();
}

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_RPC_ROWS_H_
