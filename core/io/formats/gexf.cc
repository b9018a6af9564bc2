// Gephi's XML: <node id label> and <edge source target weight>. An edge's further values are in
// <attvalue for value>, under the titles that <attributes class="edge"> declares. Nested nodes are
// flattened, and times are ignored.

#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/graph/vertex_names.h"
#include "core/io/bytes/xml.h"
#include "core/io/formats/format.h"
#include "core/io/formats/held_graph.h"

namespace schurvec {
namespace {

class GexfVisitor : public XmlVisitor {
 public:
  GexfVisitor(const Origin& origin, HeldGraph& held) : origin_(origin), held_(held) {}

  absl::Status Start(const XmlTag& tag) override {
    line_ = tag.line;
    SCHURVEC_ASSIGN_OR_RETURN(const Element element, Enter(tag));
    open_.push_back(element);
    return absl::OkStatus();
  }

  absl::Status Text(absl::string_view piece) override {
    if (open_.back() == Element::kDefault && default_.size() < kMaxNameBytes)
      absl::StrAppend(&default_, piece);
    return absl::OkStatus();
  }

  absl::Status End() override {
    const Element element = open_.back();
    open_.pop_back();
    if (element == Element::kDefault && !default_.empty())
      return held_.SetDefault(title_, std::exchange(default_, ""), line_);
    if (element != Element::kEdge) return absl::OkStatus();
    // Set last, the edge's own weight outranks those that it has at certain times.
    if (!weight_.empty())
      SCHURVEC_RETURN_IF_ERROR(held_.SetAttribute("weight", weight_, edge_line_));
    held_.AddEdge(source_, target_, edge_line_, is_arc_);
    return absl::OkStatus();
  }

 private:
  enum class Element : uint8_t {
    kOther,
    kEdgeAttributes,
    kEdgeAttribute,
    kDefault,
    kEdge,
    kInEdge
  };

  absl::StatusOr<Element> Enter(const XmlTag& tag) {
    if (open_.empty() && tag.name != "gexf") {
      return origin_.Error(tag.line,
                           absl::StrCat("this XML document is a ", Quoted(tag.name), ", not GEXF"));
    }
    const Element parent = open_.empty() ? Element::kOther : open_.back();
    if (parent == Element::kEdge || parent == Element::kInEdge) return EnterInsideEdge(tag);
    if (tag.name == "edge") return EnterEdge(tag);
    if (tag.name == "attributes" && tag.Attribute("class") == "edge")
      return Element::kEdgeAttributes;
    if (tag.name == "default" && parent == Element::kEdgeAttribute) return Element::kDefault;
    if (tag.name == "attribute" && parent == Element::kEdgeAttributes) {
      const absl::string_view id = tag.Attribute("id");
      title_ = std::string(tag.Attribute("title").empty() ? id : tag.Attribute("title"));
      title_.resize(std::min(title_.size(), kMaxNameBytes));  // Each value looks it up.
      if (absl::EqualsIgnoreCase(title_, "weight")) title_ = "weight";
      titles_by_id_[id] = title_;
      return Element::kEdgeAttribute;
    }
    if (tag.name == "graph" && std::exchange(has_graph_, true)) {
      return origin_.Error(tag.line, "a second graph starts here; keep one in each file");
    }
    if (tag.name == "graph") are_arcs_ = tag.Attribute("defaultedgetype") == "directed";
    if (tag.name == "node") {
      SCHURVEC_ASSIGN_OR_RETURN(const size_t node, held_.Node(tag.Attribute("id"), tag.line));
      held_.Declare(node, tag.Attribute("label"));
    }
    return Element::kOther;
  }

  absl::StatusOr<Element> EnterEdge(const XmlTag& tag) {
    if (tag.Attribute("source").empty() || tag.Attribute("target").empty()) {
      return origin_.Error(tag.line, "the edge lacks a source or a target");
    }
    SCHURVEC_ASSIGN_OR_RETURN(source_, held_.Node(tag.Attribute("source"), tag.line));
    SCHURVEC_ASSIGN_OR_RETURN(target_, held_.Node(tag.Attribute("target"), tag.line));
    weight_ = std::string(tag.Attribute("weight"));
    is_arc_ = tag.Attribute("type").empty() ? are_arcs_ : tag.Attribute("type") == "directed";
    edge_line_ = tag.line;
    return Element::kEdge;
  }

  absl::StatusOr<Element> EnterInsideEdge(const XmlTag& tag) {
    if (tag.name != "attvalue" || tag.Attribute("value").empty()) return Element::kInEdge;
    const absl::string_view id = tag.Attribute(tag.Attribute("for").empty() ? "id" : "for");
    const auto title = titles_by_id_.find(id);
    SCHURVEC_RETURN_IF_ERROR(held_.SetAttribute(title == titles_by_id_.end() ? id : title->second,
                                                tag.Attribute("value"), tag.line));
    return Element::kInEdge;
  }

  const Origin& origin_;
  HeldGraph& held_;
  std::vector<Element> open_;
  uint64_t line_ = 0;
  bool has_graph_ = false;
  bool are_arcs_ = false;
  absl::flat_hash_map<std::string, std::string> titles_by_id_;

  // The open attribute.
  std::string title_;
  std::string default_;

  // The open edge.
  size_t source_ = 0;
  size_t target_ = 0;
  std::string weight_;
  bool is_arc_ = false;
  uint64_t edge_line_ = 0;
};

absl::Status ReadGexf(TextReader& text, GraphOutput& graph) {
  HeldGraph held(text.origin());
  GexfVisitor visitor(text.origin(), held);
  SCHURVEC_RETURN_IF_ERROR(ParseXml(text, visitor));
  return held.SendTo(graph);
}

bool AnnouncesGexf(const TextReader& text) {
  return StartsAsXml(text.head(), "gexf") &&
         text.head().find("<gexf") < text.head().find("<graphml");
}

}  // namespace

Format GexfFormat() {
  return {.words = "gexf",
          .options = "weight-column",
          .announced_by = AnnouncesGexf,
          .resembles = [](const Glimpse& glimpse) { return glimpse.IsNamedAndNotNumbers("gexf"); },
          .read_text = ReadGexf};
}

}  // namespace schurvec
