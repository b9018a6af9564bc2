// RDF with one statement a line: <subject> <predicate> <object> . N-Quads adds a graph, which is
// ignored. Resources and blank nodes are vertices; predicates and literals are not.
//
// Published dumps are full of IRIs that a conforming parser must refuse, such as relative ones, so
// here an IRI is whatever stands between its brackets.

#include <charconv>
#include <string>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/io/bytes/encoding.h"
#include "core/io/bytes/words.h"
#include "core/io/formats/format.h"

namespace schurvec {
namespace {

// Decodes \u00E9 and \U0001F600.
std::string WithoutUnicodeEscapes(absl::string_view iri) {
  std::string name;
  for (size_t mark = 0; (mark = iri.find('\\')) != absl::string_view::npos;) {
    absl::StrAppend(&name, iri.substr(0, mark));
    iri.remove_prefix(mark + 1);
    const size_t length = absl::StartsWith(iri, "u") ? 4 : 8;
    const absl::string_view digits = absl::ClippedSubstr(iri, 1, length);
    uint32_t code = 0;
    if (digits.size() == length && absl::ascii_tolower(iri[0]) == 'u' &&
        std::from_chars(digits.begin(), digits.end(), code, 16).ptr == digits.end() && code > 0 &&
        IsScalarValue(code)) {
      AppendUtf8(code, name);
      iri.remove_prefix(1 + length);
    } else {
      name += '\\';
    }
  }
  return absl::StrCat(name, iri);
}

struct RdfStatement {
  absl::string_view subject;
  absl::string_view object;  // Empty for a literal.
};

class RdfLine {
 public:
  explicit RdfLine(absl::string_view line) : rest_(line) {}

  absl::StatusOr<RdfStatement> Parse() {
    const absl::string_view subject = TakeNode();
    if (subject.empty()) return Expected("a subject");
    if (TakeNode().empty()) return Expected("a predicate");
    const absl::string_view object = TakeNode();
    if (object.empty() && !TakeLiteral()) return Expected("an object");
    TakeNode();
    if (!Take(".")) return Expected("the closing full stop");
    if (!Take("#") && !rest_.empty()) return Expected("the end of the line");
    return RdfStatement{subject, object};
  }

 private:
  absl::Status Expected(absl::string_view what) const {
    if (rest_.empty())
      return InvalidFileError(absl::StrCat("the line ends before ", what, "; is it truncated?"));
    const bool turtle = absl::StrContains("@;,[(", rest_[0]) || absl::ascii_isalpha(rest_[0]);
    return InvalidFileError(
        absl::StrCat("expected ", what, " at ", Quoted(rest_),
                     turtle ? "; if this is Turtle, convert it to N-Triples" : ""));
  }

  bool Take(absl::string_view symbol) {
    rest_ = absl::StripLeadingAsciiWhitespace(rest_);
    return absl::ConsumePrefix(&rest_, symbol);
  }

  // An IRI without its brackets, or a blank node. Empty if there is neither.
  absl::string_view TakeNode() {
    rest_ = absl::StripLeadingAsciiWhitespace(rest_);
    absl::string_view node;
    if (absl::StartsWith(rest_, "_:")) {
      node = absl::StripSuffix(rest_.substr(0, rest_.find_first_of(" \t<\"#")), ".");
      rest_.remove_prefix(node.size());
    } else if (const size_t end = rest_.find('>');
               absl::StartsWith(rest_, "<") && end != absl::string_view::npos) {
      node = rest_.substr(1, end - 1);
      rest_.remove_prefix(end + 1);
    }
    return node;
  }

  bool TakeLiteral() {
    if (!absl::StartsWith(rest_, "\"")) return false;
    size_t end = 1;
    while (end < rest_.size() && rest_[end] != '"') end += rest_[end] == '\\' ? 2 : 1;
    if (end >= rest_.size()) return false;
    rest_.remove_prefix(end + 1);
    if (Take("^^")) return !TakeNode().empty();
    if (Take("@")) rest_ = absl::ClippedSubstr(rest_, rest_.find_first_of(" \t.<"));
    return true;
  }

  absl::string_view rest_;
};

absl::Status ReadNTriples(TextReader& text, GraphOutput& graph) {
  uint64_t literals = 0;
  SCHURVEC_RETURN_IF_ERROR(text.ForEachLine([&](absl::string_view line) -> absl::Status {
    if (const Words words(line); words.done() || words.rest()[0] == '#') return absl::OkStatus();
    SCHURVEC_ASSIGN_OR_RETURN(const RdfStatement statement, RdfLine(line).Parse());
    const std::string subject = WithoutUnicodeEscapes(statement.subject);
    if (!statement.object.empty())
      return graph.AddEdge<absl::string_view>(subject, WithoutUnicodeEscapes(statement.object));
    ++literals;
    return graph.AddVertex(subject);
  }));
  if (literals > 0)
    text.origin().Note(
        absl::StrCat("made no edge of ", CountOf(literals, "statement"), " with a literal"));
  return absl::OkStatus();
}

// Turtle counts too, so that it is refused rather than read as a table.
bool ResemblesNTriples(const Glimpse& glimpse) {
  absl::string_view rest = AfterComments(glimpse.text.head());
  const absl::string_view line = TakeLine(rest);
  Words words(line);
  const bool turtle =
      IsAmong(words.Next(), "@prefix @base PREFIX BASE") && absl::StrContains(words.rest(), '<');
  return turtle || RdfLine(line).Parse().ok() ||
         (glimpse.IsNamed("nt nq") && absl::StartsWith(line, "<"));
}

}  // namespace

Format NTriplesFormat() {
  return {
      .words = "ntriples nt nquads nq", .resembles = ResemblesNTriples, .read_text = ReadNTriples};
}

}  // namespace schurvec
