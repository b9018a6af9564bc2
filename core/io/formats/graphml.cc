// <key> elements declare attributes; a <graph> then has <node id> and <edge source target>, whose
// <data> give values. Nested graphs are flattened.

#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/graph/vertex_names.h"
#include "core/io/bytes/xml.h"
#include "core/io/formats/format.h"
#include "core/io/formats/formats.h"
#include "core/io/formats/weight_attribute.h"

namespace schurvec {
namespace {

class GraphMlVisitor : public XmlVisitor {
 public:
  GraphMlVisitor(const Origin& origin, GraphOutput& graph) : origin_(origin), graph_(graph) {}

  absl::Status Start(const XmlTag& tag) override {
    SCHURVEC_ASSIGN_OR_RETURN(const Element element, Enter(tag));
    open_.push_back(element);
    if (element == Element::kWeight || element == Element::kDefault) value_.clear();
    return absl::OkStatus();
  }

  absl::Status Text(absl::string_view piece) override {
    const bool wanted = open_.back() == Element::kWeight || open_.back() == Element::kDefault;
    if (wanted && value_.size() < kMaxNameBytes) absl::StrAppend(&value_, piece);
    return absl::OkStatus();
  }

  absl::Status End() override {
    const Element element = open_.back();
    open_.pop_back();
    if (element == Element::kDefault) defaults_[names_.back()] = value_;
    if (element == Element::kWeight) weight_ = value_;
    return element == Element::kEdge ? origin_.AtLine(edge_line_, AddEdge()) : absl::OkStatus();
  }

 private:
  enum class Element : uint8_t { kRoot, kEdgeKey, kDefault, kGraph, kNode, kEdge, kWeight, kOther };

  absl::StatusOr<Element> Enter(const XmlTag& tag) {
    if (open_.empty()) {
      if (tag.name == "graphml") return Element::kRoot;
      return origin_.Error(
          tag.line, absl::StrCat("this XML document is a ", Quoted(tag.name), ", not GraphML"));
    }
    const Element parent = open_.back();
    if (parent == Element::kGraph) return EnterItem(tag);
    if (tag.name == "graph" && parent == Element::kRoot) return EnterGraph(tag);
    if (tag.name == "graph" && parent == Element::kNode) return Element::kGraph;
    if (tag.name == "graph" && parent == Element::kEdge) {
      return origin_.Error(tag.line, "a graph inside an edge cannot be read");
    }
    if (tag.name == "key" && parent == Element::kRoot) return EnterKey(tag);
    if (tag.name == "default" && parent == Element::kEdgeKey) return Element::kDefault;
    if (tag.name == "data" && parent == Element::kEdge && !weight_name_.empty()) {
      const auto key = names_by_id_.find(tag.Attribute("key"));
      if (key != names_by_id_.end() && key->second == weight_name_) return Element::kWeight;
    }
    return Element::kOther;
  }

  // NetworkX declares one name several times if its values have several types.
  absl::StatusOr<Element> EnterKey(const XmlTag& tag) {
    const absl::string_view domain = tag.Attribute("for");
    if (domain == "node" && tag.Attribute("attr.name") == "name")
      origin_.Note("the vertices are named by their ids, not by the attribute \"name\"");
    if (domain != "edge" && domain != "all" && !domain.empty()) return Element::kOther;
    if (has_graph_)
      return origin_.Error(tag.line, "a <key> must come before the graph that uses it");
    const absl::string_view name = tag.Attribute("attr.name");
    names_.emplace_back((name.empty() ? tag.Attribute("id") : name).substr(0, kMaxNameBytes));
    names_by_id_[tag.Attribute("id")] = names_.back();
    return Element::kEdgeKey;
  }

  absl::StatusOr<Element> EnterGraph(const XmlTag& tag) {
    if (std::exchange(has_graph_, true)) {
      return origin_.Error(tag.line, "a second graph starts here; keep one in each file");
    }
    if (const absl::string_view kind = tag.Attribute("edgedefault"); !kind.empty())
      are_arcs_ = kind == "directed";
    SCHURVEC_ASSIGN_OR_RETURN(const std::optional<size_t> choice,
                              ChooseWeightAttribute(names_, graph_.options(), origin_));
    if (choice) {
      weight_name_ = names_[*choice];
      default_weight_ = defaults_[weight_name_];
    }
    return Element::kGraph;
  }

  absl::StatusOr<Element> EnterItem(const XmlTag& tag) {
    if (tag.name == "node") {
      SCHURVEC_RETURN_IF_ERROR(origin_.AtLine(tag.line, graph_.AddVertex(tag.Attribute("id"))));
      return Element::kNode;
    }
    if (tag.name == "hyperedge") return origin_.Error(tag.line, "hyperedges cannot be read");
    if (tag.name != "edge") return Element::kOther;
    source_ = std::string(tag.Attribute("source"));
    target_ = std::string(tag.Attribute("target"));
    const absl::string_view directed = tag.Attribute("directed");
    graph_.DeclareArcs(directed.empty() ? are_arcs_ : directed == "true");
    weight_ = default_weight_;
    edge_line_ = tag.line;
    return Element::kEdge;
  }

  absl::Status AddEdge() {
    if (source_.empty() || target_.empty())
      return InvalidFileError("the edge lacks a source or a target");
    std::optional<double> weight;
    if (!weight_.empty()) {
      SCHURVEC_ASSIGN_OR_RETURN(weight, ParseWeightWord(absl::StripAsciiWhitespace(weight_)));
    }
    return graph_.AddEdge<absl::string_view>(source_, target_, weight);
  }

  const Origin& origin_;
  GraphOutput& graph_;
  std::vector<Element> open_;
  std::string value_;  // The text of the open element.
  bool has_graph_ = false;
  std::optional<bool> are_arcs_;

  // The attributes that edges may have.
  std::vector<std::string> names_;
  absl::flat_hash_map<std::string, std::string> names_by_id_;
  absl::flat_hash_map<std::string, std::string> defaults_;
  std::string weight_name_;
  std::string default_weight_;

  // The open edge.
  std::string source_;
  std::string target_;
  std::string weight_;
  uint64_t edge_line_ = 0;
};

}  // namespace

absl::Status ReadGraphMl(TextReader& text, GraphOutput& graph) {
  GraphMlVisitor visitor(text.origin(), graph);
  return ParseXml(text, visitor);
}

Format GraphMlFormat() {
  return {
      .id = GraphFormat::kGraphMl,
      .words = "graphml",
      .options = "weight-column",
      .announced_by = [](const TextReader& text) { return StartsAsXml(text.head(), "graphml"); },
      .extensions = "graphml",
      .read_text = ReadGraphMl};
}

}  // namespace schurvec
