#ifndef SCHURVEC_SERVER_REST_REQUEST_READER_H_
#define SCHURVEC_SERVER_REST_REQUEST_READER_H_

#include <optional>
#include <span>
#include <string>

#include "absl/functional/function_ref.h"
#include "google/protobuf/message.h"
#include "schurvec/v1/resources.pb.h"
#include "server/rest/endpoints.h"
#include "server/rest/tape.h"

namespace schurvec::server {

// Fills a request from a JSON object. Errors name the place, as in "edges[3][2]".
class RequestReader {
 public:
  using Message = google::protobuf::Message;

  explicit RequestReader(Tape& tape) : tape_(tape) {}

  absl::Status ReadObject(std::span<const Member> members, Message& message);

  // The length of each of the request's vectors, if it has any. The message does not keep it.
  std::optional<size_t> vector_length() const { return vector_length_; }

 private:
  absl::Status ReadMember(const Member& member, Message& outer);
  absl::Status ReadValue(const FieldDescriptor& field, Message& message);
  absl::Status ReadMap(const FieldDescriptor& field, Message& message);
  absl::Status ReadVertices(v1::Vertices& vertices);
  absl::Status ReadEdge(v1::EdgeBatch& edges);
  absl::Status ReadVector(std::string& bytes);
  absl::Status ReadText(std::string& text);
  absl::StatusOr<double> ReadNumber();
  absl::StatusOr<size_t> ReadList(absl::FunctionRef<absl::Status(size_t index)> read_item);
  absl::Status Expected(absl::string_view what) const;

  Tape& tape_;
  std::string place_;
  std::optional<size_t> vector_length_;
};

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_REST_REQUEST_READER_H_
