#include "core/embed/lookup.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "core/base/status.h"
#include "core/embed/methods/methods.h"
#include "core/embed/methods/rows.h"

namespace schurvec {
namespace {

double RowBytes(const Embedding& embedding, size_t queries) {
  const size_t each = sizeof(LookupQuery) + 2 * sizeof(float) * embedding.dimension;
  const size_t rotating =
      embedding.rotation.empty()
          ? 0
          : BytesOf(embedding.rotation) + std::min(2 * queries * each, size_t{4} << 20);
  return static_cast<double>(queries * each + rotating);
}

}  // namespace

struct VertexLookup::State {
  const TerminalSet& terminals;
  const Embedding& embedding;
  std::unique_ptr<const Placer> placer;
};

VertexLookup::VertexLookup(std::unique_ptr<const State> state) : state_(std::move(state)) {}
VertexLookup::VertexLookup(VertexLookup&&) noexcept = default;
VertexLookup::~VertexLookup() = default;

absl::StatusOr<VertexLookup> VertexLookup::Create(const EmbedInput& input,
                                                  const Embedding& embedding,
                                                  const Execution& execution,
                                                  std::shared_ptr<const LinearSystem> system) {
  const MethodSpec& method = SpecOf(input.pipeline.embed.method);
  if (method.make_placer == nullptr) {
    return TerminalsOnlyError(absl::StrCat("an embedding by ", method.name,
                                           " has vectors for its terminals only; embed with ",
                                           MethodsThatPlace(), " to look up other vertices"));
  }
  SCHURVEC_ASSIGN_OR_RETURN(std::unique_ptr<const Placer> placer,
                            method.make_placer(input, embedding, std::move(system), execution));
  return VertexLookup(
      std::make_unique<State>(State{input.terminals, embedding, std::move(placer)}));
}

absl::StatusOr<Array<float>> VertexLookup::Vectors(std::span<const LookupQuery> queries,
                                                   const Execution& execution) const {
  const auto& [terminals, embedding, placer] = *state_;
  const auto terminal_of = [&](const LookupQuery& query) {
    const VertexId* v = std::get_if<VertexId>(&query);
    return v != nullptr && std::ranges::binary_search(terminals.vertices(), *v) ? v : nullptr;
  };
  std::vector<LookupQuery> others;
  std::ranges::remove_copy_if(queries, std::back_inserter(others), terminal_of);
  Array<float> placed;
  if (!others.empty()) {
    SCHURVEC_ASSIGN_OR_RETURN(placed, placer->Vectors(others, execution));
    SCHURVEC_RETURN_IF_ERROR(Rotate(embedding, placed, execution));
  }
  if (others.size() == queries.size()) return placed;

  Array<float> vectors(queries.size() * embedding.dimension);
  const float* next_placed = placed.data();
  for (size_t i = 0; i < queries.size(); ++i) {
    const VertexId* terminal = terminal_of(queries[i]);
    const float* row = terminal != nullptr
                           ? embedding.Row(terminals.IndexOf(*terminal)).data()
                           : std::exchange(next_placed, next_placed + embedding.dimension);
    std::copy_n(row, embedding.dimension, &vectors[i * embedding.dimension]);
  }
  return vectors;
}

size_t VertexLookup::bytes() const { return state_->placer->bytes(); }

bool VertexLookup::GainsFromAsManyAs(size_t queries) const {
  return state_->placer->GainsFromAsManyAs(queries);
}

double VertexLookup::WorkingBytes(size_t queries, size_t threads) const {
  return RowBytes(state_->embedding, queries) + state_->placer->WorkingBytes(queries, threads);
}

double VertexLookup::PeakBytes(const EmbedInput& input, const Embedding& embedding, size_t queries,
                               size_t threads) {
  const auto placing_bytes = SpecOf(input.pipeline.embed.method).placing_bytes;
  if (placing_bytes == nullptr) return 0;
  JobShape job = ShapeOf(input, threads);
  job.columns = embedding.column_count();
  return RowBytes(embedding, queries) + placing_bytes(job, queries);
}

}  // namespace schurvec
