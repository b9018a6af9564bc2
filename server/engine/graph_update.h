#ifndef SCHURVEC_SERVER_ENGINE_GRAPH_UPDATE_H_
#define SCHURVEC_SERVER_ENGINE_GRAPH_UPDATE_H_

#include <stop_token>
#include <string>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "core/graph/graph_change.h"
#include "server/engine/engine.h"

namespace schurvec::server {

// Collects a change within the memory budget, and then makes it all at once.
class GraphUpdate {
 public:
  // Hears what the update will do, just before it does. A failure leaves the graph as it was.
  using Confirm = absl::FunctionRef<absl::Status(const GraphInfo&, const ChangeCounts&)>;

  GraphUpdate(Engine& engine, std::stop_token stop);

  absl::Status Add(const EdgeBatch& added, const EdgeBatch& removed);

  // Unless `expected_fingerprint` is empty, the graph must have it, or be what this same update
  // made of it: a caller who missed the reply can then ask again.
  absl::Status Apply(const std::string& name, const std::string& expected_fingerprint,
                     Confirm confirm) &&;

 private:
  absl::StatusOr<GraphChange> BuildChange();

  Engine& engine_;
  const std::stop_token stop_;
  Reservation memory_;
  GraphChange::Builder builder_;
};

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_ENGINE_GRAPH_UPDATE_H_
