#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_replace.h"
#include "core/io/bytes/words.h"
#include "core/io/read_option_table.h"
#include "nlohmann/json.hpp"
#include "server/rest/endpoints.h"

namespace schurvec::server {
namespace {

using Schema = nlohmann::ordered_json;

// All that does not follow from the table or the messages. <Name> refers to that schema.
constexpr char kOutline[] = R"({
"openapi": "3.0.3",
"info": {"title": "schurvec", "version": "1", "description": "The comments in the .proto files say what each field means."},
"security": [{"token": []}, {}],
"paths": {"/openapi.json": {"get": {"operationId": "getOpenApi", "summary": "Describe the routes", "responses": {
  "200": {"description": "This document", "content": {"application/json": {"schema": {"type": "object"}}}},
  "default": {"$ref": "#/components/responses/Error"}}}}},
"components": {
  "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
  "responses": {"Error": {"description": "An error. With Retry-After, the same call may succeed later.",
    "content": {"application/json": {"schema": {"type": "object", "required": ["message", "reason"],
      "properties": {"message": {"type": "string"}, "reason": {"type": "string"}}}}}}},
  "schemas": {
    "Name": {"oneOf": [{"type": "string"}, {"type": "integer"}]},
    "Texts": {"type": "array", "items": {"type": "string"}},
    "Score": {"type": "number", "format": "float", "nullable": true},
    "Edges": {"type": "array", "items": {"description": "Two vertices and perhaps a weight, or one vertex",
      "type": "array", "minItems": 1, "maxItems": 3, "items": {"oneOf": [{"type": "string"}, {"type": "number"}]}}},
    "Pairs": {"type": "array", "items": {"type": "array", "minItems": 2, "maxItems": 2, "items": <Name>}},
    "Rows": {"type": "array", "items": {"type": "array", "items": {"type": "number", "format": "float"}}},
    "Side": {"type": "string", "enum": ["source", "target"]},
    "Upload": {"allOf": [<Graph>, {"type": "object", "required": ["notes"], "properties": {"notes": <Texts>}}]},
    "Vectors": {"type": "object", "required": ["embedding_id", "warnings", "names", "vectors"],
      "properties": {"embedding_id": {"type": "string"}, "warnings": <Texts>, "names": <Texts>, "vectors": <Rows>}},
    "Item": {"type": "object", "required": ["name", "score"],
      "properties": {"name": {"type": "string"}, "score": <Score>, "reasons": <Texts>}},
    "List": {"type": "object", "required": ["vertex", "items"],
      "properties": {"vertex": {"type": "string"}, "items": {"type": "array", "items": <Item>}}},
    "Lists": {"type": "object", "required": ["embedding_id", "warnings", "results"],
      "properties": {"embedding_id": {"type": "string"}, "warnings": <Texts>, "results": {"type": "array", "items": <List>}}},
    "Scores": {"type": "object", "required": ["embedding_id", "scores"],
      "properties": {"embedding_id": {"type": "string"}, "scores": {"type": "array", "items": <Score>}}}}}
})";

Schema Named(const std::string& name) { return {{"$ref", "#/components/schemas/" + name}}; }
Schema OfType(const char* type) { return {{"type", type}}; }
Schema ListOf(const Schema& items) { return {{"type", "array"}, {"items", items}}; }

Schema ScalarSchema(const FieldDescriptor& field) {
  if (field.cpp_type() == FieldDescriptor::CPPTYPE_BOOL) return OfType("boolean");
  Schema schema = OfType("string");
  if (field.cpp_type() == FieldDescriptor::CPPTYPE_STRING) return schema;
  if (field.enum_type() == nullptr) {
    const std::string format = field.cpp_type_name();
    return {{"type", absl::StrContains(format, "int") ? "integer" : "number"}, {"format", format}};
  }
  for (int i = 1; i < field.enum_type()->value_count(); ++i)
    schema["enum"].push_back(WordOf(*field.enum_type()->value(i)));
  return schema;
}

Schema RequestSchema(const std::vector<Member>& members);

Schema MemberSchema(const Member& member) {
  const FieldDescriptor& field = *member.field;
  if (member.form == Form::kEdges) return Named("Edges");
  if (member.form == Form::kPairs) return Named("Pairs");
  if (member.form == Form::kVectors) return Named("Rows");
  if (member.form == Form::kSide) return Named("Side");
  if (member.form == Form::kMap) {
    return {{"type", "object"},
            {"additionalProperties", ScalarSchema(*field.message_type()->map_value())}};
  }
  const Schema one = field.message_type() != nullptr
                         ? RequestSchema(MembersOf(*field.message_type()))
                     : field.type() == FieldDescriptor::TYPE_STRING ? Named("Name")
                                                                    : ScalarSchema(field);
  if (member.form == Form::kVertices) return {{"oneOf", {ListOf(Named("Name")), one}}};
  return field.is_repeated() ? ListOf(one) : one;
}

Schema RequestSchema(const std::vector<Member>& members) {
  Schema schema = {{"type", "object"}, {"additionalProperties", false}};
  for (const Member& member : members)
    schema["properties"][std::string(member.name)] = MemberSchema(member);
  return schema;
}

// Puts the schemas of `type` and of all that it holds in `named`, and refers to the first.
Schema ReplySchema(const Descriptor& type, Schema& named) {
  if (type.name() == "Timestamp") return {{"type", "string"}, {"format", "date-time"}};
  Schema schema = OfType("object");
  for (int i = 0; i < type.field_count(); ++i) {
    const FieldDescriptor& field = *type.field(i);
    const Schema one = field.message_type() == nullptr ? ScalarSchema(field)
                                                       : ReplySchema(*field.message_type(), named);
    schema["properties"][field.name()] = field.is_repeated() ? ListOf(one) : one;
    if (!MayBeAbsent(field)) schema["required"].push_back(field.name());
  }
  named[type.name()] = schema;
  return Named(type.name());
}

Schema AnswerSchema(const Endpoint& endpoint, Schema& named) {
  if (endpoint.answer == Answer::kUpload) return Named("Upload");
  if (endpoint.answer == Answer::kVectors) return Named("Vectors");
  if (endpoint.answer == Answer::kLists) return Named("Lists");
  if (endpoint.answer == Answer::kScores) return Named("Scores");
  if (endpoint.answer == Answer::kEmbedding) return Named("Embedding");
  return ReplySchema(*endpoint.descriptor().output_type(), named);
}

Schema OperationOf(const Endpoint& endpoint, Schema& named) {
  Schema operation = {{"operationId", absl::AsciiStrToLower(endpoint.method) + endpoint.rpc},
                      {"summary", endpoint.summary}};
  const auto add_parameter = [&](absl::string_view name, bool in_path, const Schema& schema) {
    operation["parameters"].push_back({{"name", std::string(name)},
                                       {"in", in_path ? "path" : "query"},
                                       {"required", in_path},
                                       {"schema", schema}});
  };
  if (absl::StrContains(endpoint.path, "{name}")) add_parameter("name", true, OfType("string"));
  for (const Member& member : QueryMembersOf(endpoint)) {
    const bool is_list = member.form == Form::kVertices;
    add_parameter(member.name, false, is_list ? Named("Texts") : ScalarSchema(*member.field));
  }
  if (endpoint.has_body()) {
    operation["requestBody"]["required"] = true;
    operation["requestBody"]["content"]["application/json"]["schema"] =
        RequestSchema(BodyMembersOf(endpoint));
  }
  if (endpoint.answer == Answer::kUpload) {
    operation["requestBody"]["content"]["text/csv"]["schema"] = OfType("string");
    for (const ReadOption& option : AllReadOptions()) {
      const std::string name = absl::StrReplaceAll(option.name, {{"-", "_"}});
      if (!IsAmong(name, kTableParameters)) continue;
      add_parameter(name, false, OfType(*option.usage == '\0' ? "boolean" : "string"));
      operation["parameters"].back()["description"] = absl::StrCat("For CSV. ", option.help);
    }
  }
  Schema& responses = operation["responses"];
  responses["200"]["description"] = "Success";
  responses["200"]["content"]["application/json"]["schema"] = AnswerSchema(endpoint, named);
  responses["default"]["$ref"] = "#/components/responses/Error";
  return operation;
}

}  // namespace

std::string OpenApiDocument() {
  Schema document = Schema::parse(
      absl::StrReplaceAll(kOutline, {{"<", R"({"$ref": "#/components/schemas/)"}, {">", R"("})"}}));
  for (const Endpoint& endpoint : AllEndpoints()) {
    const Schema operation = OperationOf(endpoint, document["components"]["schemas"]);
    document["paths"][std::string(endpoint.path)][absl::AsciiStrToLower(endpoint.method)] =
        operation;
  }
  return document.dump();
}

}  // namespace schurvec::server
