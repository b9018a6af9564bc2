// A field holds what the option's text says, with three exceptions: "schur" is COARSENER_SCHUR,
// "inf" is -1, and a context of so many vertices is CONTEXT_SAMPLE with a `context_size`.

#include "proto/option_messages.h"

#include <limits>
#include <optional>
#include <string>

#include "absl/functional/function_ref.h"
#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/embed/options/option_table.h"
#include "google/protobuf/text_format.h"

namespace schurvec {
namespace {

using google::protobuf::FieldDescriptor;
using google::protobuf::Message;
using google::protobuf::TextFormat;

using OptionText = std::optional<std::string>;

const FieldDescriptor* FieldOf(const Option& option, const Message& message) {
  return message.GetDescriptor()->FindFieldByName(absl::StrReplaceAll(option.name, {{"-", "_"}}));
}

bool HasNoLimit(const Option& option) { return absl::StrContains(option.usage, "inf"); }

void SetField(const Option& option, std::string text, Message& message) {
  const FieldDescriptor* field = FieldOf(option, message);
  const std::optional<int64_t> number = ParseCanonicalInteger(text);
  if (field->enum_type() != nullptr) {
    if (number) TextFormat::MergeFromString(absl::StrCat(field->name(), "_size: ", text), &message);
    text = absl::AsciiStrToUpper(absl::StrCat(field->name(), "_", number ? "sample" : text));
  } else if (HasNoLimit(option)) {
    if (text == "auto") return;
    if (!number || *number > std::numeric_limits<int32_t>::max()) text = "-1";
  }
  TextFormat::ParseFieldValueFromString(text, field, &message);
}

template <typename StepMessage>
StepMessage MessageOf(Option::Step step, absl::FunctionRef<OptionText(const Option&)> text_of) {
  StepMessage message;
  for (const Option& option : AllOptions()) {
    if (option.step != step) continue;
    if (const OptionText text = text_of(option)) SetField(option, *text, message);
  }
  return message;
}

absl::StatusOr<OptionText> FieldText(const Option& option, const Message& message) {
  const FieldDescriptor* field = FieldOf(option, message);
  if (!message.GetReflection()->HasField(message, field)) return std::nullopt;
  std::string text;
  TextFormat::PrintFieldValueToString(message, field, -1, &text);
  if (field->enum_type() == nullptr) return HasNoLimit(option) && text == "-1" ? "inf" : text;
  if (const std::optional<int64_t> number = ParseCanonicalInteger(text)) {
    return UnknownValueError(field->name(), static_cast<int>(*number));
  }
  return text.substr(field->name().size() + 1);
}

absl::StatusOr<OptionText> SampleSizeText(const v1::EmbedOptions& embed) {
  if (embed.context() != v1::CONTEXT_SAMPLE && embed.context() != v1::CONTEXT_UNSPECIFIED) {
    return InvalidOptionError("context_size only applies to CONTEXT_SAMPLE");
  }
  if (embed.context_size() >= 1) return absl::StrCat(embed.context_size());
  return InvalidOptionError(
      absl::StrCat("the context size must be at least 1, not ", embed.context_size()));
}

}  // namespace

v1::CoarsenOptions CoarsenMessage(const RequestedOptions& options) {
  return MessageOf<v1::CoarsenOptions>(Option::kCoarsening,
                                       [&](const Option& option) { return option.asked(options); });
}

v1::EmbedOptions EmbedMessage(const RequestedOptions& options) {
  return MessageOf<v1::EmbedOptions>(Option::kEmbedding,
                                     [&](const Option& option) { return option.asked(options); });
}

v1::CoarsenOptions CoarsenMessage(const CoarsenOptions& options) {
  return MessageOf<v1::CoarsenOptions>(Option::kCoarsening, [&](const Option& option) {
    return option.in_effect({.coarsen = options});
  });
}

v1::EmbedOptions EmbedMessage(const EmbedOptions& options) {
  return MessageOf<v1::EmbedOptions>(Option::kEmbedding, [&](const Option& option) {
    return Uses(options.method, option) ? OptionText(option.in_effect({.embed = options}))
                                        : std::nullopt;
  });
}

absl::StatusOr<RequestedOptions> RequestedOptionsFrom(const v1::CoarsenOptions& coarsen,
                                                      const v1::EmbedOptions& embed) {
  const bool samples = embed.has_context_size() || embed.context() == v1::CONTEXT_SAMPLE;
  const auto text_of = [&](const Option& option) {
    if (option.step == Option::kCoarsening) return FieldText(option, coarsen);
    return samples && option.name == "context" ? SampleSizeText(embed) : FieldText(option, embed);
  };
  RequestedOptions requested;
  for (const Option& option : AllOptions()) {
    SCHURVEC_ASSIGN_OR_RETURN(const OptionText text, text_of(option));
    if (text) SCHURVEC_RETURN_IF_ERROR(option.parse(*text, requested));
  }
  return requested;
}

absl::Status UnknownValueError(absl::string_view field, int value) {
  return InvalidOptionError(absl::StrCat("this server knows no ", field, " numbered ", value));
}

}  // namespace schurvec
