#ifndef SCHURVEC_CORE_IO_BYTES_XML_H_
#define SCHURVEC_CORE_IO_BYTES_XML_H_

#include <cstdint>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"
#include "core/io/bytes/text_reader.h"

namespace schurvec {

struct XmlTag {
  absl::string_view name;  // Without any namespace prefix.
  const char** attributes;
  uint64_t line;

  // Empty if the tag does not have it.
  absl::string_view Attribute(absl::string_view wanted) const;
};

// Its errors must name their place.
class XmlVisitor {
 public:
  XmlVisitor() = default;
  XmlVisitor(const XmlVisitor&) = delete;
  XmlVisitor& operator=(const XmlVisitor&) = delete;
  virtual ~XmlVisitor() = default;

  virtual absl::Status Start(const XmlTag& tag) = 0;
  virtual absl::Status Text(absl::string_view piece) = 0;
  virtual absl::Status End() = 0;
};

// Whether `head` starts as a document does whose root may be `root`.
bool StartsAsXml(absl::string_view head, absl::string_view root);

// Streams a document through Expat. Nothing is ever fetched, and a document that declares or uses
// any entity beyond XML's own five is refused.
absl::Status ParseXml(TextReader& text, XmlVisitor& visitor);

}  // namespace schurvec

#endif  // SCHURVEC_CORE_IO_BYTES_XML_H_
