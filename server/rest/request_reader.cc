#include "server/rest/request_reader.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "absl/strings/numbers.h"
#include "absl/strings/str_join.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "server/rest/wire/exchange.h"

namespace schurvec::server {

absl::Status RequestReader::Expected(absl::string_view what) const {
  return kInvalidMessage(place_.empty() ? "the body" : place_, " must be ", what);
}

absl::Status RequestReader::ReadObject(std::span<const Member> members, Message& message) {
  if (!tape_.TakeIf(Tape::kObject)) return Expected("an object");
  std::vector<const FieldDescriptor*> given;
  for (const size_t outer = place_.size(); !tape_.TakeIf(Tape::kEnd); place_.resize(outer)) {
    const absl::string_view key = tape_.Take();
    absl::StrAppend(&place_, outer == 0 ? "" : ".", Printable(key));
    const auto first = std::ranges::find(members, key, &Member::name);
    if (first == members.end()) {
      std::vector<absl::string_view> names;
      for (const Member& member : members) {
        if (std::ranges::count(names, member.name) == 0) names.push_back(member.name);
      }
      return kInvalidMessage("\"", place_, "\" is unknown here",
                             names.empty() ? "" : "; use one of ", absl::StrJoin(names, ", "));
    }
    if (tape_.TakeIf(Tape::kNull)) continue;
    if (tape_.next() != Tape::kParameter || first->form != Form::kVertices) {
      if (std::ranges::count(given, first->field) > 0)
        return kInvalidMessage(place_, " sets ", first->field->name(), " for the second time");
      given.push_back(first->field);
    }
    const size_t value = tape_.position();
    for (const Member& member : std::span(first, members.end())) {
      if (member.name != key) continue;
      tape_.Rewind(value);
      SCHURVEC_RETURN_IF_ERROR(ReadMember(member, message));
    }
  }
  return absl::OkStatus();
}

absl::Status RequestReader::ReadMember(const Member& member, Message& outer) {
  const auto inside = [](Message& message, const FieldDescriptor* field) -> Message& {
    return *message.GetReflection()->MutableMessage(&message, field);
  };
  Message& message = member.within == nullptr ? outer : inside(outer, member.within);
  const FieldDescriptor* const field = member.field;
  const auto vertices = [&]() -> auto& {
    return static_cast<v1::Vertices&>(inside(message, field));
  };
  std::string text;
  switch (member.form) {
    case Form::kPlain:
      if (!field->is_repeated()) return ReadValue(*field, message);
      return ReadList([&](size_t) { return ReadValue(*field, message); }).status();
    case Form::kEdges: {
      auto& edges = static_cast<v1::EdgeBatch&>(inside(message, field));
      return ReadList([&](size_t) { return ReadEdge(edges); }).status();
    }
    case Form::kMap:
      return ReadMap(*field, message);
    case Form::kVertices:
      return ReadVertices(vertices());
    case Form::kPairs:
      return ReadList([&](size_t) {
               SCHURVEC_ASSIGN_OR_RETURN(const size_t count, ReadList([&](size_t) {
                                           return ReadText(*vertices().add_names());
                                         }));
               return count == 2 ? absl::OkStatus() : Expected("two vertices");
             })
          .status();
    case Form::kVectors:
      SCHURVEC_RETURN_IF_ERROR(ReadList([&](size_t) { return ReadVector(text); }).status());
      if (text.empty()) return Expected("a list of at least one vector");
      message.GetReflection()->SetString(&message, field, std::move(text));
      break;
    case Form::kSide:
      if (!ReadText(text).ok() || (text != "source" && text != "target"))
        return Expected("source or target");
      vertices().set_prefix(text + ":");
  }
  return absl::OkStatus();
}

absl::Status RequestReader::ReadValue(const FieldDescriptor& field, Message& message) {
  using google::protobuf::Reflection;
  const Reflection& fields = *message.GetReflection();
  const auto put = [&](auto set, auto add, auto value) {
    (fields.*(field.is_repeated() ? add : set))(&message, &field, std::move(value));
    return absl::OkStatus();
  };
  const auto is = [&](Tape::Kind kind) {
    return tape_.next() == kind || tape_.next() == Tape::kParameter;
  };
  const auto put_integer = [&]<typename Integer>(auto set, auto add, Integer value) {
    if (is(Tape::kInteger) && absl::SimpleAtoi(tape_.Take(), &value)) return put(set, add, value);
    return Expected(absl::StrCat("a whole number that fits ", field.type_name()));
  };
  switch (field.cpp_type()) {
    case FieldDescriptor::CPPTYPE_INT32:
      return put_integer(&Reflection::SetInt32, &Reflection::AddInt32, int32_t{});
    case FieldDescriptor::CPPTYPE_INT64:
      return put_integer(&Reflection::SetInt64, &Reflection::AddInt64, int64_t{});
    case FieldDescriptor::CPPTYPE_UINT32:
      return put_integer(&Reflection::SetUInt32, &Reflection::AddUInt32, uint32_t{});
    case FieldDescriptor::CPPTYPE_UINT64:
      return put_integer(&Reflection::SetUInt64, &Reflection::AddUInt64, uint64_t{});
    case FieldDescriptor::CPPTYPE_FLOAT:
    case FieldDescriptor::CPPTYPE_DOUBLE: {
      SCHURVEC_ASSIGN_OR_RETURN(const double number, ReadNumber());
      return field.cpp_type() == FieldDescriptor::CPPTYPE_DOUBLE
                 ? put(&Reflection::SetDouble, &Reflection::AddDouble, number)
                 : put(&Reflection::SetFloat, &Reflection::AddFloat, static_cast<float>(number));
    }
    case FieldDescriptor::CPPTYPE_BOOL: {
      const absl::string_view word = is(Tape::kBool) ? tape_.Take() : "";
      if (word != "true" && word != "false") return Expected("true or false");
      return put(&Reflection::SetBool, &Reflection::AddBool, word == "true");
    }
    case FieldDescriptor::CPPTYPE_ENUM: {
      const absl::string_view word = is(Tape::kString) ? tape_.Take() : "";
      std::vector<std::string> words;
      for (int i = 1; i < field.enum_type()->value_count(); ++i) {
        const auto* const value = field.enum_type()->value(i);
        if (words.emplace_back(WordOf(*value)) == word)
          return put(&Reflection::SetEnum, &Reflection::AddEnum, value);
      }
      return Expected("one of " + absl::StrJoin(words, ", "));
    }
    case FieldDescriptor::CPPTYPE_STRING: {
      std::string text;
      SCHURVEC_RETURN_IF_ERROR(ReadText(text));
      return put(&Reflection::SetString, &Reflection::AddString, std::move(text));
    }
    case FieldDescriptor::CPPTYPE_MESSAGE:
      break;
  }
  return ReadObject(MembersOf(*field.message_type()),
                    field.is_repeated() ? *fields.AddMessage(&message, &field)
                                        : *fields.MutableMessage(&message, &field));
}

absl::Status RequestReader::ReadMap(const FieldDescriptor& field, Message& message) {
  if (!tape_.TakeIf(Tape::kObject)) return Expected("an object");
  for (const size_t outer = place_.size(); !tape_.TakeIf(Tape::kEnd); place_.resize(outer)) {
    const std::string key(tape_.Take());
    absl::StrAppend(&place_, ".", Printable(key));
    Message& entry = *message.GetReflection()->AddMessage(&message, &field);
    entry.GetReflection()->SetString(&entry, field.message_type()->map_key(), key);
    SCHURVEC_RETURN_IF_ERROR(ReadValue(*field.message_type()->map_value(), entry));
  }
  return absl::OkStatus();
}

absl::Status RequestReader::ReadVertices(v1::Vertices& vertices) {
  if (tape_.next() == Tape::kParameter) return ReadText(*vertices.add_names());
  if (tape_.next() == Tape::kObject)
    return ReadObject(MembersOf(*v1::Vertices::descriptor()), vertices);
  return ReadList([&](size_t) { return ReadText(*vertices.add_names()); }).status();
}

absl::Status RequestReader::ReadEdge(v1::EdgeBatch& edges) {
  std::array<std::string, 2> ends;
  double weight = 1;
  const auto read_item = [&](size_t index) -> absl::Status {
    if (index < 2) return ReadText(ends[index]);
    SCHURVEC_ASSIGN_OR_RETURN(weight, ReadNumber());
    return absl::OkStatus();
  };
  SCHURVEC_ASSIGN_OR_RETURN(const size_t count, ReadList(read_item));
  if (count == 0 || count > 3) return Expected("two vertices and perhaps a weight, or one vertex");
  if (count == 1) {
    edges.add_vertex_names(std::move(ends[0]));
    return absl::OkStatus();
  }
  if (count == 3 || !edges.weights().empty()) {
    edges.mutable_weights()->Resize(edges.source_names_size(), 1);
    edges.add_weights(weight);
  }
  edges.add_source_names(std::move(ends[0]));
  edges.add_target_names(std::move(ends[1]));
  return absl::OkStatus();
}

absl::Status RequestReader::ReadVector(std::string& bytes) {
  const auto read_item = [&](size_t) -> absl::Status {
    SCHURVEC_ASSIGN_OR_RETURN(const double number, ReadNumber());
    const auto value = static_cast<float>(number);
    bytes.append(reinterpret_cast<const char*>(&value), sizeof(value));
    return absl::OkStatus();
  };
  SCHURVEC_ASSIGN_OR_RETURN(const size_t length, ReadList(read_item));
  if (vector_length_.value_or(length) != length) return Expected("as long as the first");
  vector_length_ = length;
  return absl::OkStatus();
}

absl::Status RequestReader::ReadText(std::string& text) {
  if (tape_.next() != Tape::kInteger && tape_.next() < Tape::kString)
    return Expected("a string or an integer");
  text = std::string(tape_.Take());
  return absl::OkStatus();
}

absl::StatusOr<double> RequestReader::ReadNumber() {
  const bool may_be = tape_.next() >= Tape::kInteger && tape_.next() != Tape::kString;
  if (const auto number = ParseNumber(may_be ? tape_.Take() : "")) return *number;
  return Expected("a number");
}

absl::StatusOr<size_t> RequestReader::ReadList(
    absl::FunctionRef<absl::Status(size_t index)> read_item) {
  if (!tape_.TakeIf(Tape::kList)) return Expected("a list");
  size_t count = 0;
  for (const size_t outer = place_.size(); !tape_.TakeIf(Tape::kEnd); place_.resize(outer)) {
    absl::StrAppend(&place_, "[", count, "]");
    SCHURVEC_RETURN_IF_ERROR(read_item(count++));
  }
  return count;
}

}  // namespace schurvec::server
