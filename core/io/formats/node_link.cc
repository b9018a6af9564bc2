// JSON with a list of "nodes" and one of "links" or "edges", as NetworkX and D3 have it. The same
// walk finds those of Cytoscape.js, under "elements" and "data", and of the JSON Graph Format,
// under "graph". A bare list of edges will also do, or one edge a line.

#include <algorithm>
#include <array>
#include <string>
#include <vector>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/io/bytes/json.h"
#include "core/io/bytes/words.h"
#include "core/io/formats/format.h"
#include "core/io/formats/held_graph.h"
#include "core/io/limits.h"

namespace schurvec {
namespace {

// The scalars of one node or edge.
struct JsonItem {
  struct Field {
    std::string key;
    JsonScalar value;
    bool inner = false;  // Of an object such as "data".
  };

  // The field with the first of `keys` that there is, in any letter case.
  const Field* Find(absl::string_view keys) const {
    for (Words words(keys); !words.done();) {
      if (const Field* field = FindOne(words.Next())) return field;
    }
    return nullptr;
  }

  const Field* FindOne(absl::string_view key) const {
    // The very key outranks an attribute such as "Source", and so does one that is not nested.
    const auto rank = [&](const Field& field) { return std::pair(field.key != key, field.inner); };
    const Field* found = nullptr;
    for (const Field& field : fields) {
      if (absl::EqualsIgnoreCase(field.key, key) &&
          (found == nullptr || rank(field) < rank(*found)))
        found = &field;
    }
    return found;
  }

  std::vector<Field> fields;
  uint64_t line = 0;
};

class NodeLinkVisitor : public JsonVisitor {
 public:
  NodeLinkVisitor(const Origin& origin, const ReadOptions& options)
      : origin_(origin), options_(options), held_(origin) {}

  absl::Status Open(JsonPlace place, bool is_object) override {
    const Part part = PartAt(absl::AsciiStrToLower(place.key), is_object);
    if (part == Part::kDocument || part == Part::kItem || part == Part::kRow)
      item_ = {.line = place.line};
    if (part == Part::kItem && !place.key.empty())
      item_.fields.push_back({"id", {std::string(place.key)}});
    if (part == Part::kTuple && open_.back() != Part::kTuple)
      item_.fields.push_back({std::string(place.key), {}});
    if (part == Part::kTuple) AddToTuple("(");
    if (part == Part::kDocument) document_line_ = place.line;
    has_edge_list_ |= part == Part::kEdges || (part == Part::kMixed && !open_.empty());
    open_.push_back(part);
    return absl::OkStatus();
  }

  absl::Status Scalar(JsonPlace place, JsonScalar value) override {
    if (open_.empty()) return origin_.Error(place.line, "expected an object or an array");
    const Part part = open_.back();
    if ((part == Part::kDocument || part == Part::kHolder) && place.key == "directed")
      are_arcs_ = value.text == "true" || value.text == "1";
    if (part == Part::kNodes) {
      node_ids_.push_back(std::move(value.text));
    } else if (part == Part::kEdges || part == Part::kMixed) {
      return origin_.Error(place.line, "an edge must be an object or an array");
    } else if (part == Part::kTuple) {  // NetworkX's grids name a vertex (0, 1).
      AddToTuple(value.text);
    } else if (part == Part::kRow) {
      constexpr std::array kKeys = {"source", "target", "weight"};
      if (item_.fields.size() >= kKeys.size()) {
        return origin_.Error(place.line,
                             "an edge that is an array holds two vertices and at most a weight");
      }
      item_.fields.push_back({kKeys[item_.fields.size()], std::move(value)});
    } else if (part != Part::kIgnored && part != Part::kHolder && !value.text.empty()) {
      item_.fields.push_back({std::string(place.key), std::move(value), part == Part::kInner});
    }
    if (item_.fields.size() <= kMaxColumns) return absl::OkStatus();
    return origin_.Error(place.line, absl::StrCat("an object has more than the limit of ",
                                                  CountOf(kMaxColumns, "key")));
  }

  absl::Status Close() override {
    const Part part = open_.back();
    open_.pop_back();
    if (part == Part::kTuple) item_.fields.back().value.text += ")";
    if (part != Part::kItem && part != Part::kRow && part != Part::kDocument)
      return absl::OkStatus();
    absl::Status status = part == Part::kDocument ? CloseDocument() : CloseItem(open_.back());
    item_ = {};
    return status;
  }

  absl::Status SendTo(GraphOutput& graph) {
    const bool by_place = EndsArePlaces();
    for (size_t i = 0; i < node_ids_.size(); ++i) {
      if (!by_place && node_ids_[i].empty()) continue;
      SCHURVEC_ASSIGN_OR_RETURN(const size_t node,
                                held_.Node(by_place ? absl::StrCat(i) : node_ids_[i], 1));
      held_.Declare(node, by_place ? node_ids_[i] : "");
    }
    if (by_place) origin_.Note("the edges give the places of their nodes in the list, from 0");
    if (has_edge_list_) graph.DeclareArcs(are_arcs_);
    return held_.SendTo(graph);
  }

 private:
  enum class Part : uint8_t {
    kDocument,
    kHolder,
    kNodes,
    kEdges,
    kMixed,
    kItem,
    kRow,
    kInner,
    kTuple,
    kIgnored
  };

  Part PartAt(const std::string& key, bool is_object) const {
    if (open_.empty()) return is_object ? Part::kDocument : Part::kMixed;
    switch (open_.back()) {
      case Part::kDocument:
      case Part::kHolder:
        if (IsAmong(key, "nodes vertices")) return Part::kNodes;
        if (IsAmong(key, "links edges")) return Part::kEdges;
        if (key == "elements" && !is_object) return Part::kMixed;
        return is_object && IsAmong(key, "graph elements") ? Part::kHolder : Part::kIgnored;
      case Part::kNodes:
      case Part::kEdges:
      case Part::kMixed:
        return is_object ? Part::kItem : Part::kRow;
      case Part::kItem:
        if (!is_object && IsAmong(key, "id source target")) return Part::kTuple;
        return is_object && IsAmong(key, "data attributes metadata properties") ? Part::kInner
                                                                                : Part::kIgnored;
      case Part::kRow:
        return is_object ? Part::kInner : Part::kIgnored;
      case Part::kTuple:
        return is_object ? Part::kIgnored : Part::kTuple;
      default:
        return Part::kIgnored;
    }
  }

  void AddToTuple(absl::string_view piece) {
    std::string& name = item_.fields.back().value.text;
    if (name.size() < kMaxTokenBytes)
      absl::StrAppend(&name, name.empty() || name.back() == '(' ? "" : ", ", piece);
  }

  const JsonItem::Field* Source() const {
    return options_.source_column.empty() ? item_.Find("source from src")
                                          : item_.FindOne(options_.source_column);
  }

  const JsonItem::Field* Target() const {
    return options_.target_column.empty() ? item_.Find("target to dst")
                                          : item_.FindOne(options_.target_column);
  }

  absl::Status CloseDocument() {
    if (std::exchange(closed_graph_, has_edge_list_)) {
      return origin_.Error(document_line_, "a second graph starts here; keep one in each file");
    }
    if (has_edge_list_) return absl::OkStatus();
    if (Source() != nullptr || Target() != nullptr) return AddEdge();
    return origin_.Error(document_line_,
                         R"(the JSON has no list of "links" or "edges", and is not an edge; )"
                         "if it is one, name its keys with --source-column and --target-column");
  }

  absl::Status CloseItem(Part list) {
    const JsonItem::Field* id = item_.Find("id key");
    const bool edge =
        list == Part::kEdges || (list == Part::kMixed && (Target() != nullptr || id == nullptr));
    if (edge) return AddEdge();
    if (id == nullptr) {
      nodes_lack_ids_ = true;
      id = item_.Find("name label source");  // The last is the first value of an array.
    }
    node_ids_.push_back(id == nullptr ? "" : id->value.text);
    return absl::OkStatus();
  }

  absl::Status AddEdge() {
    const JsonItem::Field* source = Source();
    const JsonItem::Field* target = Target();
    if (source == nullptr || target == nullptr) {
      return origin_.Error(
          item_.line,
          absl::StrCat(
              "edge ", held_.edge_count() + 1,
              " lacks a source or a target; --source-column and --target-column name their keys"));
    }
    for (const JsonItem::Field& field : item_.fields) {
      if (&field == source || &field == target || field.key == "id" || field.key == "key") continue;
      SCHURVEC_RETURN_IF_ERROR(held_.SetAttribute(field.key, field.value.text, item_.line));
    }
    ends_are_integers_ &= source->value.integer && target->value.integer;
    SCHURVEC_ASSIGN_OR_RETURN(const size_t from, held_.Node(source->value.text, item_.line));
    SCHURVEC_ASSIGN_OR_RETURN(const size_t to, held_.Node(target->value.text, item_.line));
    held_.AddEdge(from, to, item_.line);
    return absl::OkStatus();
  }

  // D3 before version 4, and NetworkX before 2, give each end as its place in the list of nodes.
  bool EndsArePlaces() const {
    const std::vector<std::string>& ends = held_.ids();
    const auto is_place = [&](const std::string& end) {
      return ParseCount(end).value_or(UINT64_MAX) < node_ids_.size();
    };
    if (!ends_are_integers_ || !std::ranges::all_of(ends, is_place)) return false;
    const absl::flat_hash_set<absl::string_view> ids(node_ids_.begin(), node_ids_.end());
    return nodes_lack_ids_ ||
           !std::ranges::all_of(ends, [&](const std::string& end) { return ids.contains(end); });
  }

  const Origin& origin_;
  const ReadOptions& options_;
  HeldGraph held_;
  std::vector<Part> open_;
  JsonItem item_;
  std::vector<std::string> node_ids_;  // In the order of the file.
  std::optional<bool> are_arcs_;
  bool nodes_lack_ids_ = false;
  bool ends_are_integers_ = true;
  bool has_edge_list_ = false;
  bool closed_graph_ = false;
  uint64_t document_line_ = 1;
};

absl::Status ReadNodeLink(TextReader& text, GraphOutput& graph) {
  NodeLinkVisitor visitor(text.origin(), graph.options());
  SCHURVEC_RETURN_IF_ERROR(ParseJson(text, visitor));
  return visitor.SendTo(graph);
}

}  // namespace

Format JsonFormat() {
  return {.words = "json node-link jsonl",
          .options = "source-column target-column weight-column",
          .announced_by = [](const TextReader& text) { return StartsAsJson(text.head()); },
          .resembles =
              [](const Glimpse& glimpse) { return glimpse.IsNamedAndNotNumbers("json jsonl"); },
          .read_text = ReadNodeLink};
}

}  // namespace schurvec
