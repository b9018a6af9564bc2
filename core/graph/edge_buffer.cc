#include "core/graph/edge_buffer.h"

#include <algorithm>
#include <vector>

#include "absl/strings/str_cat.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/graph/vertex_names.h"

namespace schurvec {
namespace {

constexpr size_t kBatchEntries = size_t{1} << 15;
constexpr size_t kBatchTextBytes = size_t{1} << 19;  // Of each column.

// Up to `count` of `items` from `begin` on.
template <typename Item>
std::span<const Item> Slice(const Array<Item>& items, size_t begin, size_t count = kBatchEntries) {
  if (begin >= items.size()) return {};
  return {&items[begin], std::min(count, items.size() - begin)};
}

// As many of `names` from `begin` on as fit in a batch.
std::vector<absl::string_view> SliceOfNames(const NameList& names, size_t begin) {
  std::vector<absl::string_view> views;
  const size_t end = std::min(names.size(), begin + kBatchEntries);
  views.reserve(end - begin);
  for (size_t i = begin, bytes = 0; i < end && bytes < kBatchTextBytes; ++i) {
    bytes += views.emplace_back(names[i]).size();
  }
  return views;
}

}  // namespace

absl::Status EdgeBuffer::AddEdge(int64_t source, int64_t target, std::optional<double> weight) {
  if (!Accepts(weight)) {
    return InvalidWeightError(absl::StrCat(source), absl::StrCat(target), *weight);
  }
  AddValidEdge(source, target, weight);
  return absl::OkStatus();
}

absl::Status EdgeBuffer::AddEdge(absl::string_view source, absl::string_view target,
                                 std::optional<double> weight) {
  if (const std::optional<int64_t> source_id = ParseCanonicalInteger(source)) {
    if (const std::optional<int64_t> target_id = ParseCanonicalInteger(target)) {
      return AddEdge(*source_id, *target_id, weight);
    }
  }
  SCHURVEC_RETURN_IF_ERROR(CheckVertexName(source));
  SCHURVEC_RETURN_IF_ERROR(CheckVertexName(target));
  if (!Accepts(weight)) return InvalidWeightError(source, target, *weight);
  if (weight) AddWeight(*weight, source_names_.size(), name_weights_);
  source_names_.Add(source);
  target_names_.Add(target);
  return absl::OkStatus();
}

absl::Status EdgeBuffer::AddVertex(absl::string_view name) {
  if (const std::optional<int64_t> id = ParseCanonicalInteger(name)) {
    AddVertex(*id);
  } else {
    SCHURVEC_RETURN_IF_ERROR(CheckVertexName(name));
    vertex_names_.Add(name);
  }
  return absl::OkStatus();
}

bool EdgeBuffer::full() const {
  return edge_count() + vertex_ids_.size() >= kBatchEntries ||
         source_names_.bytes() + target_names_.bytes() + vertex_names_.bytes() >= kBatchTextBytes;
}

absl::Status EdgeBuffer::SendIds(const EdgeSink& sink) {
  if (!id_weights_.empty()) id_weights_.resize(source_ids_.size(), 1.0);
  for (size_t i = 0; i < std::max(source_ids_.size(), vertex_ids_.size()); i += kBatchEntries) {
    SCHURVEC_RETURN_IF_ERROR(sink({.source_ids = Slice(source_ids_, i),
                                   .target_ids = Slice(target_ids_, i),
                                   .weights = Slice(id_weights_, i),
                                   .vertex_ids = Slice(vertex_ids_, i)}));
  }
  source_ids_.clear();
  target_ids_.clear();
  id_weights_.clear();
  vertex_ids_.clear();
  return absl::OkStatus();
}

absl::Status EdgeBuffer::SendNames(const EdgeSink& sink) {
  if (!name_weights_.empty()) name_weights_.resize(source_names_.size(), 1.0);
  for (size_t i = 0; i < source_names_.size();) {
    const std::vector<absl::string_view> sources = SliceOfNames(source_names_, i);
    const std::vector<absl::string_view> targets = SliceOfNames(target_names_, i);
    const size_t count = std::min(sources.size(), targets.size());
    SCHURVEC_RETURN_IF_ERROR(sink({.source_names = {sources.data(), count},
                                   .target_names = {targets.data(), count},
                                   .weights = Slice(name_weights_, i, count)}));
    i += count;
  }
  for (size_t i = 0; i < vertex_names_.size();) {
    const std::vector<absl::string_view> vertices = SliceOfNames(vertex_names_, i);
    SCHURVEC_RETURN_IF_ERROR(sink({.vertex_names = vertices}));
    i += vertices.size();
  }
  source_names_.Clear();
  target_names_.Clear();
  name_weights_.clear();
  vertex_names_.Clear();
  return absl::OkStatus();
}

absl::Status EdgeBuffer::SendTo(const EdgeSink& sink) {
  SCHURVEC_RETURN_IF_ERROR(SendIds(sink));
  return SendNames(sink);
}

}  // namespace schurvec
