#include "core/embed/named_vectors.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "core/base/digest.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/embed/attributes/vector_layout.h"
#include "core/embed/frame.h"
#include "core/embed/methods/methods.h"
#include "core/embed/options/option_table.h"
#include "core/graph/name_table.h"

namespace schurvec {
namespace {

std::span<const double> ValuesOfPart(const double& value) { return {&value, 1}; }
auto ValuesOfPart(const auto& values) { return std::span(values); }

// Says whether `bytes` are whole, finite numbers.
template <typename Part>
bool ReadPart(const std::string& bytes, Part& part) {
  using Value = std::remove_const_t<typename decltype(ValuesOfPart(part))::element_type>;
  if constexpr (!std::is_same_v<Part, double>) part.resize(bytes.size() / sizeof(Value));
  const auto values = ValuesOfPart(part);
  if (bytes.size() != values.size_bytes()) return false;
  std::ranges::copy(bytes, reinterpret_cast<char*>(const_cast<Value*>(values.data())));
  if constexpr (std::is_floating_point_v<Value>) {
    return std::ranges::all_of(values, [](Value value) { return std::isfinite(value); });
  }
  return true;
}

}  // namespace

NamedVectors NamedVectors::Of(const NameList& names, std::span<const float> rows,
                              size_t dimension) {
  NameTable table;
  std::vector<NameToken> tokens(names.size());
  for (size_t row = 0; row < names.size(); ++row) tokens[row] = table.Intern(names[row]);
  NamedVectors sorted{table.Finish(), {.dimension = static_cast<uint32_t>(dimension)}};
  sorted.embedding.vectors.resize(sorted.names.size() * dimension);
  for (size_t row = names.size(); row-- > 0;) {
    std::copy_n(&rows[row * dimension], dimension,
                &sorted.embedding.vectors[table.IdOf(tokens[row]) * dimension]);
  }
  return sorted;
}

absl::StatusOr<Pipeline> NamedVectors::ResolveInFrame(const RequestedOptions& requested) const {
  return pipeline ? ResolveOptionsInFrame(requested, *pipeline)
                  : ResolveOptionsInFrame(requested, embedding.dimension);
}

std::string NamedVectors::FrameId() const {
  return frame_id.empty() ? Digest().Add(embedding.vectors).Hex() : frame_id;
}

absl::Status NamedVectors::TakeAsDirected() {
  if (IsDirectedFrame(frame_id)) return absl::OkStatus();
  if (!frame_id.empty() || embedding.dimension % 2 != 0)
    return InvalidOptionError("the vectors are not those of a directed graph");
  frame_id = absl::StrCat(FrameId(), kDirectedMark);
  return absl::OkStatus();
}

absl::Status CheckDirectionOfBase(absl::string_view id, bool directed) {
  if (IsDirectedFrame(id) == directed) return absl::OkStatus();
  return InvalidOptionError(absl::StrCat("the graph is ", directed ? "" : "not ",
                                         "directed, unlike that of the frame's base"));
}

absl::Status CheckHasRows(const NamedVectors& vectors, const NameList& names,
                          absl::string_view title) {
  constexpr size_t kMostExamples = 5;
  std::vector<std::string> examples;
  size_t missing = 0;
  for (size_t i = 0; i < names.size(); ++i) {
    if (vectors.names.Find(names[i]) || missing++ > kMostExamples) continue;
    examples.push_back(missing > kMostExamples ? "..." : Quoted(names[i]));
  }
  if (missing == 0) return absl::OkStatus();
  return WithReason(absl::InvalidArgumentError(absl::StrCat(title, " has no vector for ",
                                                            CountOf(missing, "name"), ": ",
                                                            absl::StrJoin(examples, ", "))),
                    reason::kUnknownVertices);
}

SavedFrame SavedFrame::Of(const NamedVectors& vectors) {
  if (!vectors.pipeline) return {};
  SavedFrame saved{OptionTexts(*vectors.pipeline)};
  ForEachPart(vectors, [&](const char* name, const auto& part) {
    const auto values = ValuesOfPart(part);
    saved.parts[name].assign(reinterpret_cast<const char*>(values.data()), values.size_bytes());
  });
  return saved;
}

absl::Status SavedFrame::RestoreTo(NamedVectors& vectors) const {
  if (options.empty()) return absl::OkStatus();
  SCHURVEC_ASSIGN_OR_RETURN(vectors.pipeline, PipelineFromTexts(options));
  const Embedding& embedding = vectors.embedding;
  bool whole = true;
  ForEachPart(vectors, [&](const char* name, auto& part) {
    if (const auto found = parts.find(name); found != parts.end()) {
      whole &= ReadPart(found->second, part);
    }
  });
  const VectorLayout layout(IsDirectedFrame(vectors.frame_id), !vectors.features.basis.empty(),
                            embedding.dimension);
  const size_t dimension = layout.plain_width();
  if (whole && vectors.features.IsWhole(layout.feature_width) && embedding.rank() <= dimension &&
      (embedding.rotation.empty() || embedding.rotation.size() == dimension * dimension) &&
      (parts.empty() || SpecOf(vectors.pipeline->embed.method).can_be_base(embedding))) {
    return absl::OkStatus();
  }
  return InvalidFileError("the frame's base is damaged: its parts do not fit together");
}

}  // namespace schurvec
