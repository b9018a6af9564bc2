#include "core/graph/direction.h"

#include <algorithm>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "core/base/text.h"

namespace schurvec {
namespace {

constexpr absl::string_view kReceiverMark("\xff\0", 2);

// Integers come first, and by value.
std::string ReceiverOfInteger(int64_t name) {
  const uint64_t rank = static_cast<uint64_t>(name) ^ (uint64_t{1} << 63);
  std::string text = std::string(kReceiverMark) + 'i';
  for (int shift = 56; shift >= 0; shift -= 8) text += static_cast<char>(rank >> shift);
  return text;
}

}  // namespace

bool IsDirected(const VertexNames& names) {
  const NameList& texts = names.texts();
  return !texts.empty() && absl::StartsWith(texts[texts.size() - 1], kReceiverMark);
}

std::string ReceiverName(absl::string_view name) {
  const std::optional<int64_t> integer = ParseCanonicalInteger(name);
  return integer ? ReceiverOfInteger(*integer) : absl::StrCat(kReceiverMark, "t", name);
}

VertexNames WithReceivers(const VertexNames& senders) {
  NameList texts = senders.texts();
  for (const int64_t name : senders.integers()) texts.Add(ReceiverOfInteger(name));
  for (size_t i = 0; i < senders.texts().size(); ++i) texts.Add(ReceiverName(senders.texts()[i]));
  return {senders.integers(), std::move(texts)};
}

void WeighTies(Adjacency& adjacency) {
  if (adjacency.weights.empty()) return;
  const auto count = static_cast<VertexId>(adjacency.vertex_count() / 2);
  const size_t stride = 1 + adjacency.edge_count() / 65536;
  std::vector<double> sample;
  size_t arcs = 0;
  for (VertexId v = 0; v < count; ++v) {
    adjacency.ForEachNeighbor(v, [&](VertexId u, double weight) {
      if (u != count + v && arcs++ % stride == 0) sample.push_back(weight);
    });
  }
  std::ranges::sort(sample);
  for (VertexId v = 0; v < 2 * count; ++v) {
    const std::span<const VertexId> ends = adjacency.Targets(v);
    const auto tie = std::ranges::lower_bound(ends, v < count ? v + count : v - count);
    adjacency.weights[adjacency.offsets[v] + (tie - ends.begin())] =
        sample.empty() ? 1 : sample[sample.size() / 2];
  }
  if (std::ranges::all_of(adjacency.weights, [](double weight) { return weight == 1; }))
    Release(adjacency.weights);
}

}  // namespace schurvec
