#ifndef SCHURVEC_SERVER_REST_ENDPOINTS_H_
#define SCHURVEC_SERVER_REST_ENDPOINTS_H_

#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "google/protobuf/descriptor.h"

// How the RPCs and their messages look over HTTP. The requests, the replies and /openapi.json all
// follow from this, so a new field of a message needs no code here.
namespace schurvec::server {

using google::protobuf::Descriptor;
using google::protobuf::FieldDescriptor;

enum class Answer : uint8_t {
  kMessage,    // The RPC's only reply.
  kUpload,     // That, with the notes of a table's reader.
  kEmbedding,  // The embedding in the summary.
  kVectors,
  kLists,
  kScores,
};

struct Endpoint {
  // The fields of a request are in a JSON body, or else in the query.
  bool has_body() const { return method == "POST" || method == "PUT"; }
  const google::protobuf::MethodDescriptor& descriptor() const;

  absl::string_view method;
  absl::string_view path;  // "{name}" fills the request's first field.
  const char* rpc;
  Answer answer;
  const char* summary;
};

std::span<const Endpoint> AllEndpoints();

// Describes them in OpenAPI 3. See openapi.cc.
std::string OpenApiDocument();

// What a URL asks for. Its texts are decoded, and valid UTF-8.
struct Target {
  static absl::StatusOr<Target> Parse(absl::string_view url);

  std::vector<const Endpoint*> endpoints;  // Those of its path, one for each method.
  std::string name;
  std::vector<std::pair<std::string, std::string>> parameters;
};

// The form that a field takes in a request.
enum class Form : uint8_t {
  kPlain,     // As in the message.
  kEdges,     // [["a", "b"], ["a", "c", 2.5], ["alone"]]
  kVertices,  // ["a", "b"], or the message
  kPairs,     // [["a", "b"]]
  kVectors,   // [[0.5, 1]]
  kMap,       // {"key": value}
  kSide,      // "source" or "target", for the terminals with that prefix
};

struct Member {
  absl::string_view name;
  Form form;
  const FieldDescriptor* field;
  const FieldDescriptor* within = nullptr;  // Options stand beside the request's own fields.
};

// What a JSON object may have, for a message within a request. Two may share a name, as the seeds
// do; a value then goes to both.
std::vector<Member> MembersOf(const Descriptor& type);

// The same for a request's body, and for its query.
std::vector<Member> BodyMembersOf(const Endpoint& endpoint);
std::vector<Member> QueryMembersOf(const Endpoint& endpoint);

// The parameters that say how to read a table, by their names in AllReadOptions() with "_" for "-".
inline constexpr absl::string_view kTableParameters =
    "source_column target_column weight_column unweighted bipartite header hash_names decimal_mark";

// Whether a reply leaves the field out when it is not set. Others have their defaults.
inline bool MayBeAbsent(const FieldDescriptor& field) {
  return field.has_presence() || (field.enum_type() != nullptr && !field.is_repeated());
}

// As on the command line: METHOD_POOLED is "pooled".
std::string WordOf(const google::protobuf::EnumValueDescriptor& value);

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_REST_ENDPOINTS_H_
