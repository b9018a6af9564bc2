#include "core/graph/events.h"

#include <span>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/string_view.h"

namespace schurvec {

namespace {

// One order for names and for ids, since a graph may come in batches of both.
bool ComesFirst(absl::string_view a, absl::string_view b) {
  return std::pair(a.size(), a) < std::pair(b.size(), b);
}

bool ComesFirst(int64_t a, int64_t b) {
  return a >= 0 && b >= 0 ? a < b : ComesFirst(absl::StrCat(a), absl::StrCat(b));
}

template <typename End>
void Orient(std::span<const End>& sources, std::span<const End>& targets, std::vector<End>& room) {
  const size_t count = sources.size();
  if (count != targets.size()) return;  // The sink will refuse them.
  room.resize(2 * count);
  for (size_t i = 0; i < count; ++i) {
    const bool swaps = ComesFirst(targets[i], sources[i]);
    room[i] = swaps ? targets[i] : sources[i];
    room[count + i] = swaps ? sources[i] : targets[i];
  }
  sources = std::span(room).first(count);
  targets = std::span(room).last(count);
}

}  // namespace

std::string NoteOnRepeats(uint64_t edges, uint64_t merged_edges, double total_weight) {
  if (merged_edges == 0 || merged_edges == edges || total_weight != static_cast<double>(edges))
    return "";
  return "a pair that is repeated counts once; if each row is an event, count them with --events";
}

EdgeSink CountingEvents(EdgeSink sink, bool directed) {
  return [sink = std::move(sink), directed](EdgeBatch batch) {
    std::vector<int64_t> ids;
    std::vector<absl::string_view> names;
    if (!directed) {
      Orient(batch.source_ids, batch.target_ids, ids);
      Orient(batch.source_names, batch.target_names, names);
    }
    const std::vector<double> ones(batch.weights.empty() ? batch.edge_count() : 0, 1);
    if (batch.weights.empty()) batch.weights = ones;
    return sink(batch);
  };
}

}  // namespace schurvec
