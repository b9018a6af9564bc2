#include "server/rest/json_line.h"

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_replace.h"
#include "core/base/text.h"
#include "core/io/bytes/words.h"
#include "core/io/read_option_table.h"
#include "core/io/readers.h"
#include "server/rest/request_reader.h"
#include "server/rest/table_upload.h"

namespace schurvec::server {
namespace {

using google::protobuf::Message;

constexpr size_t kMaxJsonBytes = size_t{64} << 20;
constexpr absl::string_view kJsonType = "application/json";

std::string WithoutParameters(absl::string_view type) {
  return absl::AsciiStrToLower(absl::StripAsciiWhitespace(type.substr(0, type.find(';'))));
}

// An empty list of vertices would mean all of them, which its sender hardly wants.
absl::Status CheckAsksForSome(const Message& request) {
  const Descriptor& type = *request.GetDescriptor();
  const auto* const vertices = type.FindFieldByName("vertices");
  const auto* const added = type.FindFieldByName("new_vertices");
  const google::protobuf::Reflection& fields = *request.GetReflection();
  if (vertices == nullptr || !fields.HasField(request, vertices) ||
      fields.GetMessage(request, vertices).ByteSizeLong() > 0 ||
      fields.FieldSize(request, added) > 0) {
    return absl::OkStatus();
  }
  return InvalidVerticesError("vertices is empty; to ask about all of them, leave it out");
}

}  // namespace

JsonLine::JsonLine(Exchange& exchange)
    : exchange_(exchange), content_type_(WithoutParameters(exchange.Header("Content-Type"))) {
  peer = exchange.peer;
  certificate = exchange.certificate;
  authorization = std::string(exchange.Header("Authorization"));
}

absl::StatusOr<std::string> JsonLine::Serve(const Endpoint& endpoint, const Target& target,
                                            const Route::Handler& handler, Engine& engine,
                                            Call& call) {
  // A web page can send a POST of some other types without asking, but never a PUT.
  if (endpoint.method == "POST" && content_type_ != kJsonType)
    return kWrongContentType("a POST needs the header \"Content-Type: application/json\"");
  if (!endpoint.has_body() && exchange_.body_bytes != 0)
    return kInvalidMessage("a ", endpoint.method, " takes no body");
  endpoint_ = &endpoint;
  target_ = &target;
  call_ = &call;
  budget_ = &engine.environment().budget;
  reply_.emplace(endpoint.answer, exchange_);
  const absl::Status status = handler(engine, call);
  SCHURVEC_RETURN_IF_ERROR(write_failure_);
  SCHURVEC_RETURN_IF_ERROR(status);
  return std::move(*reply_).Finish();
}

absl::StatusOr<bool> JsonLine::Read(Call& /*call*/, Message& request,
                                    std::optional<size_t> /*number*/) {
  if (auto* update = dynamic_cast<v1::UpdateGraphRequest*>(&request)) update->set_quick(true);
  SCHURVEC_RETURN_IF_ERROR(ReadUrl(request, nullptr));
  if (endpoint_->has_body()) SCHURVEC_RETURN_IF_ERROR(ReadJson(request));
  if (auto* embed = dynamic_cast<v1::EmbedRequest*>(&request)) {
    embed->set_summary_only(true);
    reply_->given_name = embed->name();
    if (embed->frame().empty() && embed->embed_options().method() == v1::METHOD_UNSPECIFIED)
      embed->mutable_embed_options()->set_method(v1::METHOD_POOLED);
  }
  return true;
}

absl::Status JsonLine::ReadStream(Call& call, Message& request,
                                  absl::FunctionRef<absl::Status(size_t number)> take) {
  size_t count = 0;
  const auto take_next = [&] {
    const absl::Status status = take(++count);
    // The caller knows of no messages.
    const auto text = absl::StripPrefix(status.message(), absl::StrCat("message ", count, ": "));
    return status.ok() ? status : WithReason({status.code(), text}, ReasonOf(status));
  };
  SCHURVEC_ASSIGN_OR_RETURN(const bool has_table, HasTable());
  if (!has_table) {
    SCHURVEC_RETURN_IF_ERROR(Read(call, request, 1).status());
    return take_next();
  }
  ReadOptions options{.on_note = [&](absl::string_view note) { reply_->notes.emplace_back(note); }};
  SCHURVEC_RETURN_IF_ERROR(ReadUrl(request, &options));
  options.directed = static_cast<v1::UploadGraphRequest&>(request).directed();
  SCHURVEC_RETURN_IF_ERROR(CheckSidesOrDirection(options));
  SCHURVEC_RETURN_IF_ERROR(take_next());
  request.Clear();
  const auto body = [&](size_t held_bytes) { return NextPiece(kMaxBodyBytes, held_bytes); };
  return ReadTableUpload(body, options, call.stop,
                         *static_cast<v1::UploadGraphRequest&>(request).mutable_edges(), take_next);
}

bool JsonLine::Write(const Message& response, bool /*is_last*/) {
  write_failure_.Update(reply_->Add(response, *call_));
  return write_failure_.ok();
}

absl::Status JsonLine::ReadUrl(Message& request, ReadOptions* table) {
  if (absl::StrContains(endpoint_->path, "{name}"))
    request.GetReflection()->SetString(&request, request.GetDescriptor()->field(0), target_->name);
  Tape query;
  query.Add(Tape::kObject);
  for (const auto& [key, value] : target_->parameters) {
    if (table != nullptr && IsAmong(key, kTableParameters)) {
      const auto status = SetReadOption(*table, absl::StrReplaceAll(key, {{"_", "-"}}), value);
      if (!status.ok()) return At(key, status);
      continue;
    }
    query.Add(Tape::kString, key);
    query.Add(Tape::kParameter, value);
  }
  query.Add(Tape::kEnd);
  const absl::Status status = RequestReader(query).ReadObject(QueryMembersOf(*endpoint_), request);
  return status.ok() ? status : At("the query", status);
}

absl::Status JsonLine::ReadJson(Message& request) {
  std::string json;
  for (bool has_more = true; has_more;) {
    // It grows by doubling.
    SCHURVEC_ASSIGN_OR_RETURN(const std::string piece, NextPiece(kMaxJsonBytes, 3 * json.size()));
    json += piece;
    has_more = !piece.empty();
    const auto length = static_cast<double>(exchange_.body_bytes.value_or(json.size()));
    SCHURVEC_RETURN_IF_ERROR(budget_->CheckCanFit(Tape::kLeastGrowth * length, "reading this JSON",
                                                  "send less, or raise --memory-limit"));
  }
  SCHURVEC_RETURN_IF_ERROR(Reserve(Tape::BytesToParse(json)));
  SCHURVEC_ASSIGN_OR_RETURN(Tape tape, Tape::Parse(std::exchange(json, {})));
  SCHURVEC_RETURN_IF_ERROR(Reserve(tape.bytes_with_message()));
  call_->buffers.Settle(Use::kCall, std::min(call_->buffers.bytes(), tape.bytes_with_message()));
  RequestReader reader(tape);
  SCHURVEC_RETURN_IF_ERROR(reader.ReadObject(BodyMembersOf(*endpoint_), request));
  reply_->vector_length = reader.vector_length();
  return CheckAsksForSome(request);
}

// `curl -T` names no type, and `curl -d` that of a form, so the first bytes decide.
absl::StatusOr<bool> JsonLine::HasTable() {
  if (endpoint_->answer != Answer::kUpload || content_type_ == kJsonType) return false;
  if (content_type_ == "text/csv") return true;
  SCHURVEC_ASSIGN_OR_RETURN(first_piece_, NextPiece(kMaxBodyBytes, 0));
  return !absl::StartsWith(absl::StripLeadingAsciiWhitespace(first_piece_), "{");
}

absl::Status JsonLine::Reserve(size_t bytes) {
  // A small request is not counted, so that a full server can be told to delete a graph.
  if (bytes < size_t{64} << 10) return absl::OkStatus();
  // Calls that hold much would only wait for each other.
  const bool may_wait = call_->buffers.bytes() <= budget_->limit() / 16;
  return call_->buffers.GrowTo(bytes, call_->stop, may_wait ? Turn::kAtOnce : Turn::kNowOrNever);
}

absl::StatusOr<std::string> JsonLine::NextPiece(size_t limit, size_t held_bytes) {
  if (std::max<uint64_t>(bytes_read_, exchange_.body_bytes.value_or(0)) > limit) {
    return kMessageTooLarge("the body is larger than the limit of ",
                            FormatBytes(static_cast<double>(limit)),
                            limit < kMaxBodyBytes ? " for JSON; upload a large graph as CSV"
                                                  : "; use `schurvec upload`");
  }
  if (!first_piece_.empty()) return std::exchange(first_piece_, {});
  SCHURVEC_RETURN_IF_ERROR(Reserve(held_bytes));
  std::string piece(size_t{16} << 10, '\0');
  SCHURVEC_ASSIGN_OR_RETURN(const size_t count, exchange_.ReadBody(piece));
  piece.resize(count);
  bytes_read_ += count;
  return piece;
}

}  // namespace schurvec::server
