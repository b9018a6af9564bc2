#include "core/io/bytes/xml.h"

#include <expat.h>

#include <memory>
#include <string>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/io/bytes/words.h"
#include "core/io/limits.h"

namespace schurvec {
namespace {

class XmlParser {
 public:
  XmlParser(TextReader& text, XmlVisitor& visitor) : text_(text), visitor_(visitor) {
    XML_SetUserData(parser_.get(), this);
    XML_SetElementHandler(parser_.get(), OnStart, OnEnd);
    XML_SetCharacterDataHandler(parser_.get(), OnText);
    XML_SetDefaultHandler(parser_.get(), OnOther);
    XML_SetEntityDeclHandler(parser_.get(), OnEntityDeclaration);
    XML_SetSkippedEntityHandler(parser_.get(), OnUnknownEntity);
  }

  absl::Status Parse() {
    TextBlock block;
    std::string waiting;
    size_t unfinished = 0;  // About how much Expat holds of one token.
    do {
      SCHURVEC_RETURN_IF_ERROR(text_.Read(block, TextReader::Anywhere));
      absl::StrAppend(&waiting, block.text());
      // Expat scans an unfinished token again at each call, so the calls must grow with it.
      if (waiting.size() < unfinished && unfinished + waiting.size() <= kMaxTokenBytes &&
          !block.bytes.empty())
        continue;
      progressed_ = false;
      if (XML_Parse(parser_.get(), waiting.data(), static_cast<int>(waiting.size()),
                    block.bytes.empty() ? XML_TRUE : XML_FALSE) != XML_STATUS_OK) {
        return status_.ok() ? SyntaxError(block.bytes.empty()) : status_;
      }
      unfinished = progressed_ ? 0 : unfinished + waiting.size();
      if (unfinished > kMaxTokenBytes) {
        return Error(absl::StrCat("a tag or comment is longer than the limit of ",
                                  FormatBytes(kMaxTokenBytes)));
      }
      waiting.clear();
    } while (!block.bytes.empty());
    return absl::OkStatus();
  }

 private:
  uint64_t Line() const { return XML_GetCurrentLineNumber(parser_.get()); }
  absl::Status Error(absl::string_view message) const {
    return text_.origin().Error(Line(), message);
  }

  absl::Status SyntaxError(bool at_end) const {
    const char* cause = XML_ErrorString(XML_GetErrorCode(parser_.get()));
    if (!at_end) return Error(absl::StrCat("the XML is malformed: ", cause));
    return text_.origin().Error(text_.last_line(), absl::StrCat("the XML is truncated: ", cause));
  }

  absl::Status EntityError(absl::string_view name) const {
    return Error(absl::StrCat("the XML entity ", Quoted(name),
                              " is refused; entities are never fetched or expanded"));
  }

  // Under a DTD that it has not read, Expat silently drops unknown entities from attributes.
  absl::Status CheckEntitiesInTag() const {
    int offset = 0;
    int size = 0;
    const char* context = XML_GetInputContext(parser_.get(), &offset, &size);
    if (context == nullptr) return absl::OkStatus();
    absl::string_view tag(context + offset, XML_GetCurrentByteCount(parser_.get()));
    for (size_t mark = 0; (mark = tag.find('&')) != absl::string_view::npos;) {
      tag.remove_prefix(mark + 1);
      const absl::string_view name = tag.substr(0, tag.find(';'));
      if (!absl::StartsWith(name, "#") && !IsAmong(name, "amp lt gt quot apos"))
        return EntityError(name);
    }
    return absl::OkStatus();
  }

  template <typename Handle>
  static void Dispatch(void* self, Handle handle) {
    auto& xml = *static_cast<XmlParser*>(self);
    xml.progressed_ = true;
    if (!xml.status_.ok()) return;
    xml.status_ = handle(xml);
    if (!xml.status_.ok()) XML_StopParser(xml.parser_.get(), XML_FALSE);
  }

  static void OnStart(void* self, const char* name, const char** attributes) {
    Dispatch(self, [&](XmlParser& xml) {
      if (++xml.depth_ > kMaxNesting) {
        return xml.Error(
            absl::StrCat("elements are nested deeper than the limit of ", kMaxNesting));
      }
      SCHURVEC_RETURN_IF_ERROR(xml.CheckEntitiesInTag());
      const absl::string_view full = name;
      return xml.visitor_.Start({full.substr(full.find(':') + 1), attributes, xml.Line()});
    });
  }

  static void OnEnd(void* self, const char* /*name*/) {
    Dispatch(self, [](XmlParser& xml) {
      --xml.depth_;
      return xml.visitor_.End();
    });
  }

  static void OnText(void* self, const char* text, int length) {
    Dispatch(self,
             [&](XmlParser& xml) { return xml.visitor_.Text(absl::string_view(text, length)); });
  }

  static void OnOther(void* self, const char* /*text*/, int /*length*/) {
    static_cast<XmlParser*>(self)->progressed_ = true;
  }

  static void OnUnknownEntity(void* self, const char* name, int /*is_parameter*/) {
    Dispatch(self, [&](XmlParser& xml) { return xml.EntityError(name); });
  }

  static void OnEntityDeclaration(void* self, const char* name, int is_parameter,
                                  const char* /*value*/, int /*length*/, const char* /*base*/,
                                  const char* /*system_id*/, const char* /*public_id*/,
                                  const char* /*notation*/) {
    OnUnknownEntity(self, name, is_parameter);
  }

  TextReader& text_;
  XmlVisitor& visitor_;
  // The text is UTF-8 by now, whatever its declaration says.
  std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> parser_{XML_ParserCreate("UTF-8"),
                                                                  XML_ParserFree};
  absl::Status status_;
  size_t depth_ = 0;
  bool progressed_ = false;
};

}  // namespace

absl::string_view XmlTag::Attribute(absl::string_view wanted) const {
  for (const char** pair = attributes; pair[0] != nullptr; pair += 2) {
    if (pair[0] == wanted) return pair[1];
  }
  return "";
}

bool StartsAsXml(absl::string_view head, absl::string_view root) {
  head = absl::StripLeadingAsciiWhitespace(head);
  if (!absl::ConsumePrefix(&head, "<")) return false;
  return absl::StartsWithIgnoreCase(head, "?xml") || absl::StartsWith(head, "!--") ||
         absl::StartsWithIgnoreCase(head, "!DOCTYPE") || absl::StartsWithIgnoreCase(head, root);
}

absl::Status ParseXml(TextReader& text, XmlVisitor& visitor) {
  return XmlParser(text, visitor).Parse();
}

}  // namespace schurvec
