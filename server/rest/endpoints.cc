#include "server/rest/endpoints.h"

#include <algorithm>
#include <array>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/match.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "core/base/text.h"
#include "core/io/bytes/words.h"
#include "schurvec/v1/service.pb.h"
#include "server/rest/wire/exchange.h"

namespace schurvec::server {
namespace {

using enum Answer;

constexpr ErrorKind kRouteNotFound{Code::kNotFound, "ROUTE_NOT_FOUND"};

constexpr auto kEndpoints = std::to_array<Endpoint>({
    {"GET", "/v1/graphs", "ListGraphs", kMessage, "List graphs"},
    {"PUT", "/v1/graphs/{name}", "UploadGraph", kUpload, "Store a graph, replacing any other"},
    {"GET", "/v1/graphs/{name}", "GetGraph", kMessage, "Describe a graph"},
    {"DELETE", "/v1/graphs/{name}", "DeleteGraph", kMessage, "Remove a graph and its indexes"},
    {"POST", "/v1/graphs/{name}/updates", "UpdateGraph", kMessage, "Change a graph"},
    {"POST", "/v1/graphs/{name}/embeddings", "Embed", kEmbedding, "Embed some vertices"},
    {"POST", "/v1/graphs/{name}/indexes", "BuildIndex", kEmbedding, "Build an index"},
    {"GET", "/v1/embeddings", "ListEmbeddings", kMessage, "List embeddings and indexes"},
    {"GET", "/v1/embeddings/{name}", "GetEmbedding", kMessage, "Describe an embedding or index"},
    {"DELETE", "/v1/embeddings/{name}", "DeleteEmbedding", kMessage, "Remove one"},
    {"GET", "/v1/embeddings/{name}/vectors", "Lookup", kVectors, "Get vectors"},
    {"POST", "/v1/embeddings/{name}/vectors", "Lookup", kVectors, "Get vectors"},
    {"GET", "/v1/embeddings/{name}/neighbors", "BulkNeighbors", kLists, "Find the nearest"},
    {"POST", "/v1/embeddings/{name}/neighbors", "BulkNeighbors", kLists, "Find the nearest"},
    {"GET", "/v1/embeddings/{name}/recommendations", "Recommend", kLists, "Pick likely edges"},
    {"POST", "/v1/embeddings/{name}/recommendations", "Recommend", kLists, "Pick likely edges"},
    {"POST", "/v1/embeddings/{name}/scores", "ScorePairs", kScores, "Compare pairs of vertices"},
});

// Fields for streams, for jobs and for the binary forms of lists.
constexpr absl::string_view kOnlyOverGrpc =
    "row_offset index_sequence expected_embedding_id summary_only detach ids vertex_list_id";

Form FormOf(const FieldDescriptor& field) {
  if (field.is_map()) return Form::kMap;
  if (field.message_type() == v1::EdgeBatch::descriptor()) return Form::kEdges;
  if (field.message_type() == v1::Vertices::descriptor())
    return field.name() == "pairs" ? Form::kPairs : Form::kVertices;
  return field.type() == FieldDescriptor::TYPE_BYTES ? Form::kVectors : Form::kPlain;
}

std::vector<Member> RequestMembersOf(const Endpoint& endpoint) {
  std::vector<Member> members = MembersOf(*endpoint.descriptor().input_type());
  if (absl::StrContains(endpoint.path, "{name}")) members.erase(members.begin());
  return members;
}

absl::StatusOr<std::string> Decoded(absl::string_view text, char plus) {
  std::string decoded;
  for (size_t i = 0; i < text.size(); ++i) {
    if (text[i] != '%') {
      decoded += text[i] == '+' ? plus : text[i];
      continue;
    }
    const absl::string_view digits = text.substr(i + 1, 2);
    if (std::ranges::count_if(digits, absl::ascii_isxdigit) < 2)
      return kInvalidMessage(Quoted(text), " in the URL has a stray %; write that as %25");
    decoded += absl::HexStringToBytes(digits);
    i += 2;
  }
  if (IsValidUtf8(decoded)) return decoded;
  return kInvalidMessage(Quoted(text), " in the URL is not UTF-8");
}

}  // namespace

const google::protobuf::MethodDescriptor& Endpoint::descriptor() const {
  return *v1::LookupRequest::descriptor()->file()->service(0)->FindMethodByName(rpc);
}

std::span<const Endpoint> AllEndpoints() { return kEndpoints; }

absl::StatusOr<Target> Target::Parse(absl::string_view url) {
  using Halves = std::pair<absl::string_view, absl::string_view>;
  const auto [path, query] = Halves(absl::StrSplit(url, absl::MaxSplits('?', 1)));
  Target target;
  std::vector<absl::string_view> segments = absl::StrSplit(path, '/');
  if (segments.size() > 3) {  // As in "/v1/graphs/NAME".
    SCHURVEC_ASSIGN_OR_RETURN(target.name, Decoded(std::exchange(segments[3], "{name}"), '+'));
  }
  const std::string pattern = absl::StrJoin(segments, "/");
  for (const Endpoint& endpoint : AllEndpoints()) {
    if (endpoint.path == pattern) target.endpoints.push_back(&endpoint);
  }
  if (target.endpoints.empty()) {
    return kRouteNotFound("there is no route ", Quoted(path),
                          "; /openapi.json lists them, and a slash in a name is written %2F");
  }
  for (const absl::string_view parameter : absl::StrSplit(query, '&', absl::SkipEmpty())) {
    const auto [key, value] = Halves(absl::StrSplit(parameter, absl::MaxSplits('=', 1)));
    auto& decoded = target.parameters.emplace_back();
    SCHURVEC_ASSIGN_OR_RETURN(decoded.first, Decoded(key, ' '));
    SCHURVEC_ASSIGN_OR_RETURN(decoded.second, Decoded(value, ' '));
  }
  return target;
}

std::vector<Member> MembersOf(const Descriptor& type) {
  std::vector<Member> members;
  for (int i = 0; i < type.field_count(); ++i) {
    const FieldDescriptor& field = *type.field(i);
    if (absl::EndsWith(field.name(), "_options")) {
      for (Member& option : MembersOf(*field.message_type()))
        members.emplace_back(option).within = &field;
    } else if (!IsAmong(field.name(), kOnlyOverGrpc)) {
      members.push_back({field.name(), FormOf(field), &field});
    }
    if (field.name() == "terminals") members.push_back({"side", Form::kSide, &field});
  }
  return members;
}

std::vector<Member> BodyMembersOf(const Endpoint& endpoint) {
  return endpoint.has_body() ? RequestMembersOf(endpoint) : std::vector<Member>();
}

std::vector<Member> QueryMembersOf(const Endpoint& endpoint) {
  if (endpoint.method == "POST") return {};
  std::vector<Member> members = RequestMembersOf(endpoint);
  std::erase_if(members, [](const Member& member) {
    const bool is_scalar = member.form == Form::kPlain && member.field->message_type() == nullptr;
    return !is_scalar && member.form != Form::kVertices;
  });
  for (Member& member : members) {
    if (member.name == "vertices") member.name = "vertex";
  }
  return members;
}

std::string WordOf(const google::protobuf::EnumValueDescriptor& value) {
  const absl::string_view name = absl::StripSuffix(value.name(), "_PRODUCT");
  return absl::AsciiStrToLower(name.substr(name.find('_') + 1));
}

}  // namespace schurvec::server
