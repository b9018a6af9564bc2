#include "server/engine/graph_state.h"

#include <algorithm>
#include <functional>

#include "absl/status/statusor.h"
#include "core/base/status.h"
#include "core/graph/live_names.h"
#include "server/base/errors.h"
#include "server/store/summary.h"

namespace schurvec::server {

void CountUpdate(const ChangeReport& report, int64_t micros, GraphInfo& info) {
  const ChangeCounts& counts = report.counts;
  info.fingerprint.clear();
  info.last_update_id.clear();
  info.vertex_count += counts.added_vertices - counts.removed_vertices;
  info.edge_count += counts.added_edges - counts.removed_edges;
  info.cleanup = report.cleanup;
  info.create_micros = micros;
  ++info.sequence;
  if (counts.added_vertices + counts.removed_vertices > 0) info.names_sequence = info.sequence;
  info.edit_count += counts.changed_edges();
}

Receipt ReceiptOf(uint64_t request, const GraphChange& change, const GraphInfo& info,
                  const ChangeCounts& counts) {
  Receipt receipt{request,         HashOfName(change.Fingerprint(/*by_direction=*/true)),
                  info.sequence,   info.vertex_count,
                  info.edge_count, info.total_weight,
                  counts,          {}};
  info.fingerprint.copy(receipt.fingerprint.data(), receipt.fingerprint.size());
  return receipt;
}

void Account(Reservation& memory, size_t bytes) {
  memory.GrowTo(bytes, {}, Turn::kNowOrNever).IgnoreError();
  memory.Settle(Use::kData, bytes);
}

absl::Status GraphState::Advance(std::string entry) {
  SCHURVEC_ASSIGN_OR_RETURN(const LogEntry update, DecodeLogEntry(entry));
  absl::StatusOr<GraphChange::Resolved> resolved = update.change.Resolve(graph);
  if (!resolved.ok() || update.sequence != info.sequence + 1) {
    return kDamagedFile("an update in its log does not follow the one before");
  }
  graph.Apply(resolved->edits);
  CountUpdate(resolved->report, update.micros, info);
  info.total_weight = graph.census().total_weight;
  if (update.request != 0) {
    receipts.Edit(update.request) =
        ReceiptOf(update.request, update.change, info, resolved->report.counts);
  }
  constexpr size_t kStepBytes = 512;
  log_bytes += entry.size() + resolved->edits.bytes() + kStepBytes;
  log.Edit(info.sequence) =
      std::make_shared<const Step>(Step{std::move(entry), std::move(resolved->edits)});
  return absl::OkStatus();
}

const Receipt* GraphState::FindReceipt(uint64_t request) const {
  if (const Receipt* const recent = receipts.Find(request)) return recent;
  const std::vector<Receipt>& older = checkpoint->receipts;
  const auto found = std::ranges::lower_bound(older, request, {}, &Receipt::request);
  return found != older.end() && found->request == request ? &*found : nullptr;
}

std::vector<Receipt> GraphState::Receipts() const {
  std::vector<Receipt> all = checkpoint->receipts;
  receipts.ForEach([&](uint64_t /*request*/, const Receipt& receipt) { all.push_back(receipt); });
  std::ranges::sort(all, std::greater(), &Receipt::sequence);
  all.resize(std::min(all.size(), kMostReceipts));
  std::ranges::sort(all, {}, &Receipt::request);
  return all;
}

size_t GraphState::bytes() const {
  return log_bytes + graph.bytes() +
         receipts.size() * (SharedMap<Receipt>::kEntryBytes + sizeof(Receipt));
}

size_t GraphState::Backlog() const {
  constexpr size_t kBytesPerEdit = 8 << 10;
  const CheckpointInfo& start = checkpoint->info;
  return bytes() +
         (info.edit_count - start.graph.edit_count) * start.indexes.size() * kBytesPerEdit;
}

}  // namespace schurvec::server
