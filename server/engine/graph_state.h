#ifndef SCHURVEC_SERVER_ENGINE_GRAPH_STATE_H_
#define SCHURVEC_SERVER_ENGINE_GRAPH_STATE_H_

#include <atomic>
#include <cstdint>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/status.h"
#include "core/base/shared_map.h"
#include "core/graph/graph.h"
#include "core/graph/graph_change.h"
#include "core/graph/live_graph.h"
#include "server/base/resources.h"
#include "server/memory/memory_budget.h"

namespace schurvec::server {

// So many of a graph's last updates with a request id are remembered.
inline constexpr size_t kMostReceipts = 65'536;

// A graph's file, without its log and its indexes' tables.
struct Checkpoint {
  CheckpointInfo info;
  std::string summary;  // Tells this file from any other.
  std::shared_ptr<const Graph> graph;
  std::vector<Receipt> receipts;  // By request.

  Reservation memory;                        // For the receipts, and all the states that follow.
  std::atomic<int64_t> next_try_micros = 0;  // After a refresh has failed.
};

// A graph at one moment: its checkpoint, and the quick updates since. A copy costs nothing.
struct GraphState {
  struct Step {
    std::string entry;  // As in the log.
    GraphEdits edits;
  };

  explicit GraphState(std::shared_ptr<Checkpoint> from)
      : checkpoint(std::move(from)), info(checkpoint->info.graph), graph(checkpoint->graph) {}

  // Applies the next entry of the log.
  absl::Status Advance(std::string entry);

  // The update that gave the graph this sequence number. It must be in the log.
  const Step& StepAt(uint64_t sequence) const { return **log.Find(sequence); }

  const Receipt* FindReceipt(uint64_t request) const;
  // The newest of them all, by request.
  std::vector<Receipt> Receipts() const;

  // Of the updates alone.
  size_t bytes() const;
  // The same with what they add to the indexes, by a rule of thumb, so that none need be loaded.
  size_t Backlog() const;

  std::shared_ptr<Checkpoint> checkpoint;
  GraphInfo info;
  LiveGraph graph;
  SharedMap<std::shared_ptr<const Step>> log;
  SharedMap<Receipt> receipts;
  size_t log_bytes = 0;

  uint64_t file_end = 0;  // Where the next entry goes,
  bool is_torn = false;   // unless something lies there that is no entry.
};

// Moves `info` on by one update.
void CountUpdate(const ChangeReport& report, int64_t micros, GraphInfo& info);

Receipt ReceiptOf(uint64_t request, const GraphChange& change, const GraphInfo& info,
                  const ChangeCounts& counts);

// Makes `memory` that much, for something that is in use already. Evicts what it can.
void Account(Reservation& memory, size_t bytes);

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_ENGINE_GRAPH_STATE_H_
