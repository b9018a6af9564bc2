#ifndef SCHURVEC_SERVER_ENGINE_GRAPH_UPDATE_H_
#define SCHURVEC_SERVER_ENGINE_GRAPH_UPDATE_H_

#include <cstdint>
#include <span>
#include <stop_token>
#include <string>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "absl/strings/string_view.h"
#include "core/graph/edge_batch.h"
#include "core/graph/graph_change.h"
#include "server/base/resources.h"
#include "server/engine/catalog.h"
#include "server/engine/engine.h"
#include "server/engine/graph_state.h"
#include "server/memory/memory_budget.h"

namespace schurvec::server {

// See UpdateGraphRequest.
struct UpdateOptions {
  friend bool operator==(const UpdateOptions&, const UpdateOptions&) = default;

  std::string expected_fingerprint = {};
  bool quick = false;
  bool dry_run = false;
  std::string request_id = {};
  Fading fading = {};
  bool directed = false;
};

// Collects a change within the memory budget, and then makes it all at once.
class GraphUpdate {
 public:
  // Hears what the update will do, just before it does. A failure leaves the graph as it was.
  using Confirm = absl::FunctionRef<absl::Status(const GraphInfo&, const ChangeReport&)>;

  GraphUpdate(Engine& engine, std::stop_token stop);

  absl::Status Add(GraphChange::Kind kind, const EdgeBatch& batch);
  absl::Status AddFeatures(Features::Kind kind, const EdgeBatch& batch);
  absl::Status Erase(std::span<const absl::string_view> vertices);

  // Updates of one graph take turns, across all servers that share a store. With an expected
  // fingerprint, the graph must have it, or be what this same update made of it: a caller who
  // missed the reply can then ask again.
  absl::Status Apply(const std::string& name, const UpdateOptions& options, Confirm confirm) &&;

 private:
  absl::Status Reserve(const EdgeBatch& more);
  absl::Status ApplyTo(StateHandle state, const UpdateOptions& options, Confirm confirm);
  absl::Status Repeat(const GraphState& state, const Receipt& receipt, Confirm confirm);
  absl::Status Quickly(StateHandle state, const GraphChange::Resolved& resolved, bool dry_run,
                       Confirm confirm);
  absl::Status Wholly(const GraphState& state, const UpdateOptions& options, Confirm confirm);

  Engine& engine_;
  const std::stop_token stop_;
  Reservation memory_;
  GraphChange change_;
  FeatureBuilder features_;
  uint64_t request_ = 0;  // See Receipt.
};

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_ENGINE_GRAPH_UPDATE_H_
