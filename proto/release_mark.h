#ifndef SCHURVEC_PROTO_RELEASE_MARK_H_
#define SCHURVEC_PROTO_RELEASE_MARK_H_

// A server ignores the fields that it does not know, and would then do something other than what
// was asked. So a request with such a field has a mark before its first, which is always a name.
// Earlier releases refuse that name; this one removes the mark.

#include <algorithm>
#include <string>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/string_view.h"
#include "google/protobuf/descriptor.h"
#include "google/protobuf/message.h"

namespace schurvec {

inline constexpr absl::string_view kReleaseMark = "\x03";

inline const google::protobuf::FieldDescriptor* MarkedFieldOf(
    const google::protobuf::Message& request) {
  const auto* const field = request.GetDescriptor()->FindFieldByNumber(1);
  const bool is_name = field != nullptr && !field->is_repeated() &&
                       field->type() == google::protobuf::FieldDescriptor::TYPE_STRING;
  return is_name ? field : nullptr;
}

inline bool HasNewField(const google::protobuf::Message& message) {
  constexpr int kFirstNewField = 16;
  std::vector<const google::protobuf::FieldDescriptor*> present;
  message.GetReflection()->ListFields(message, &present);
  return std::ranges::any_of(present, [&](const auto* field) {
    const google::protobuf::Reflection& fields = *message.GetReflection();
    if (field->number() >= kFirstNewField) return true;
    if (field->message_type() == nullptr) return false;
    if (!field->is_repeated()) return HasNewField(fields.GetMessage(message, field));
    for (int i = 0; i < fields.FieldSize(message, field); ++i) {
      if (HasNewField(fields.GetRepeatedMessage(message, field, i))) return true;
    }
    return false;
  });
}

// Calls `send` with `request`, or with a marked copy if it needs that.
template <typename Request>
auto WithReleaseMark(const Request& request, const auto& send) {
  const auto* const field = MarkedFieldOf(request);
  if (field == nullptr || !HasNewField(request)) return send(request);
  Request marked = request;
  const google::protobuf::Reflection& fields = *request.GetReflection();
  fields.SetString(&marked, field, absl::StrCat(kReleaseMark, fields.GetString(request, field)));
  return send(marked);
}

inline void RemoveReleaseMark(google::protobuf::Message& request) {
  const auto* const field = MarkedFieldOf(request);
  if (field == nullptr) return;
  const std::string name = request.GetReflection()->GetString(request, field);
  if (absl::StartsWith(name, kReleaseMark))
    request.GetReflection()->SetString(&request, field, name.substr(kReleaseMark.size()));
}

}  // namespace schurvec

#endif  // SCHURVEC_PROTO_RELEASE_MARK_H_
