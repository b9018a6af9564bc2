#include "server/rest/reply_writer.h"

#include <cmath>
#include <cstring>

#include "core/base/json_text.h"
#include "core/base/text.h"
#include "google/protobuf/util/time_util.h"

namespace schurvec::server {
namespace {

using google::protobuf::Message;

// Before an item of a list or an object, unless it is the first.
void Separate(std::string& json) {
  if (!json.empty() && json.back() != '[' && json.back() != '{') json += ',';
}

void AppendReal(std::string& json, auto number) {
  if (!std::isfinite(number)) return absl::StrAppend(&json, "null");
  const size_t start = json.size();
  AppendNumber(json, number);
  // Many parsers would read an integer, and lose the sign of -0.
  if (json.find_first_of(".e", start) == std::string::npos) json += ".0";
}

void AppendTexts(std::string& json, const auto& texts) {
  json += '[';
  for (const std::string& text : texts) {
    Separate(json);
    AppendJsonString(json, text);
  }
  json += ']';
}

void AppendMessage(std::string& json, const Message& message);

// `index` counts only in a repeated field.
void AppendValue(std::string& json, const Message& message, const FieldDescriptor* field,
                 int index) {
  const google::protobuf::Reflection& fields = *message.GetReflection();
#define SCHURVEC_GET(Type)                                                \
  (field->is_repeated() ? fields.GetRepeated##Type(message, field, index) \
                        : fields.Get##Type(message, field))
  switch (field->cpp_type()) {
    case FieldDescriptor::CPPTYPE_INT32:
      return absl::StrAppend(&json, SCHURVEC_GET(Int32));
    case FieldDescriptor::CPPTYPE_INT64:
      return absl::StrAppend(&json, SCHURVEC_GET(Int64));
    case FieldDescriptor::CPPTYPE_UINT32:
      return absl::StrAppend(&json, SCHURVEC_GET(UInt32));
    case FieldDescriptor::CPPTYPE_UINT64:
      return absl::StrAppend(&json, SCHURVEC_GET(UInt64));
    case FieldDescriptor::CPPTYPE_FLOAT:
      return AppendReal(json, SCHURVEC_GET(Float));
    case FieldDescriptor::CPPTYPE_DOUBLE:
      return AppendReal(json, SCHURVEC_GET(Double));
    case FieldDescriptor::CPPTYPE_BOOL:
      return absl::StrAppend(&json, SCHURVEC_GET(Bool) ? "true" : "false");
    case FieldDescriptor::CPPTYPE_ENUM:
      return AppendJsonString(json, WordOf(*SCHURVEC_GET(Enum)));
    case FieldDescriptor::CPPTYPE_STRING:
      return AppendJsonString(json, SCHURVEC_GET(String));
    case FieldDescriptor::CPPTYPE_MESSAGE:
      return AppendMessage(json, SCHURVEC_GET(Message));
  }
#undef SCHURVEC_GET
}

void AppendMessage(std::string& json, const Message& message) {
  if (const auto* time = dynamic_cast<const google::protobuf::Timestamp*>(&message))
    return AppendJsonString(json, google::protobuf::util::TimeUtil::ToString(*time));
  const google::protobuf::Reflection& fields = *message.GetReflection();
  json += '{';
  for (int i = 0; i < message.GetDescriptor()->field_count(); ++i) {
    const FieldDescriptor* const field = message.GetDescriptor()->field(i);
    if (MayBeAbsent(*field) && !fields.HasField(message, field)) continue;
    Separate(json);
    absl::StrAppend(&json, "\"", field->name(), "\":", field->is_repeated() ? "[" : "");
    for (int k = 0; k < (field->is_repeated() ? fields.FieldSize(message, field) : 1); ++k) {
      if (k > 0) json += ',';
      AppendValue(json, message, field, k);
    }
    if (field->is_repeated()) json += ']';
  }
  json += '}';
}

}  // namespace

absl::Status ReplyWriter::AddSummary(const auto& summary, absl::string_view list) {
  const size_t dimension = summary.embedding().dimension();
  if (vector_length.value_or(dimension) != dimension) {
    return InvalidOptionError(absl::StrCat("each vector has ", CountOf(*vector_length, "value"),
                                           " and the embedding's dimension is ", dimension));
  }
  json_ += R"({"embedding_id":)";
  AppendJsonString(json_, summary.embedding().id());
  if constexpr (requires { summary.warnings(); }) {
    json_ += R"(,"warnings":)";
    AppendTexts(json_, summary.warnings());
  }
  absl::StrAppend(&json_, ",\"", list, "\":[");
  return absl::OkStatus();
}

absl::Status ReplyWriter::Add(const Message& response, Call& call) {
  switch (answer_) {
    case Answer::kMessage:
      AppendMessage(json_, response);
      break;
    case Answer::kUpload:
      AppendMessage(json_, response);
      json_.back() = ',';
      json_ += R"("notes":)";
      AppendTexts(json_, notes);
      json_ += '}';
      break;
    case Answer::kEmbedding:
      if (const auto& part = static_cast<const v1::EmbedResponse&>(response); part.has_summary()) {
        v1::Embedding embedding = part.summary().embedding();
        if (!given_name.empty()) embedding.add_names(given_name);
        AppendMessage(json_, embedding);
      }
      break;
    case Answer::kVectors: {
      const auto& part = static_cast<const v1::LookupResponse&>(response);
      return part.has_summary() ? AddSummary(part.summary(), "vectors")
                                : AddRows(part.rows(), call);
    }
    case Answer::kLists: {
      const auto& part = static_cast<const v1::BulkNeighborsResponse&>(response);
      return part.has_summary() ? AddSummary(part.summary(), "results") : AddLists(part.lists());
    }
    case Answer::kScores: {
      const auto& part = static_cast<const v1::ScorePairsResponse&>(response);
      if (part.has_summary()) return AddSummary(part.summary(), "scores");
      for (const float score : part.scores().similarities()) {
        SCHURVEC_RETURN_IF_ERROR(BeginItem());
        AppendReal(json_, score);
      }
    }
  }
  return absl::OkStatus();
}

absl::Status ReplyWriter::AddRows(const v1::Rows& rows, Call& call) {
  const size_t name_bytes = names_.size();
  const char* next = rows.values().data();
  for (const std::string& name : rows.names()) {
    Separate(names_);
    AppendJsonString(names_, name);
    SCHURVEC_RETURN_IF_ERROR(BeginItem());
    json_ += '[';
    for (int i = 0; i < rows.dimension(); ++i, next += sizeof(float)) {
      float value = 0;
      std::memcpy(&value, next, sizeof(value));
      Separate(json_);
      AppendReal(json_, value);
    }
    json_ += ']';
  }
  // As they grow by doubling, and as they are sent.
  return call.buffers.GrowTo(call.buffers.bytes() + 4 * (names_.size() - name_bytes), call.stop);
}

absl::Status ReplyWriter::AddLists(const v1::BulkNeighborsResponse::Lists& lists) {
  for (int query = 0, item = 0; query < lists.names_size(); ++query) {
    SCHURVEC_RETURN_IF_ERROR(BeginItem());
    json_ += R"({"vertex":)";
    AppendJsonString(json_, lists.names(query));
    json_ += R"(,"items":[)";
    for (int rank = 0; rank < lists.counts(query); ++rank, ++item) {
      SCHURVEC_RETURN_IF_ERROR(SendIfLong());
      json_ += rank == 0 ? R"({"name":)" : R"(,{"name":)";
      AppendJsonString(json_, lists.neighbors(item));
      json_ += R"(,"score":)";
      AppendReal(json_, lists.similarities(item));
      if (!lists.reasons().empty()) {
        json_ += R"(,"reasons":)";
        AppendTexts(json_, lists.reasons(item).names());
      }
      json_ += '}';
    }
    json_ += "]}";
  }
  return absl::OkStatus();
}

absl::Status ReplyWriter::BeginItem() {
  if (item_count_++ > 0) json_ += ',';
  return SendIfLong();
}

absl::Status ReplyWriter::SendIfLong() {
  constexpr size_t kLongBytes = size_t{64} << 10;
  if (json_.size() < kLongBytes) return absl::OkStatus();
  return exchange_.Send(std::exchange(json_, {})) ? absl::OkStatus() : StoppedError();
}

absl::StatusOr<std::string> ReplyWriter::Finish() && {
  if (answer_ == Answer::kVectors) absl::StrAppend(&json_, R"(],"names":[)", names_);
  if (answer_ >= Answer::kVectors) json_ += "]}";
  SCHURVEC_RETURN_IF_ERROR(SendIfLong());
  return std::move(json_);
}

}  // namespace schurvec::server
