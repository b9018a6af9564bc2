#include "server/engine/graph_update.h"

#include <algorithm>
#include <array>
#include <utility>

#include "absl/strings/str_cat.h"
#include "core/base/digest.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/graph/graph.h"
#include "core/graph/live_graph.h"
#include "core/graph/live_names.h"
#include "server/base/clock.h"
#include "server/base/errors.h"
#include "server/engine/graph_upload.h"
#include "server/engine/workspace.h"
#include "server/store/codec.h"
#include "server/store/summary.h"

namespace schurvec::server {
namespace {

constexpr size_t kMostRequestIdBytes = 256;

}  // namespace

GraphUpdate::GraphUpdate(Engine& engine, std::stop_token stop)
    : engine_(engine), stop_(std::move(stop)), memory_(engine.environment().budget, Use::kCall) {}

// A small update draws on the allowance for calls, so that no job holds it up.
absl::Status GraphUpdate::Reserve(const EdgeBatch& more) {
  const size_t bytes = 3 * (change_.bytes() + features_.bytes()) + 3 * BuilderBytesFor(more);
  if (bytes > size_t{1} << 20) memory_.Settle(Use::kData, memory_.bytes());
  return ReserveUpload(engine_.environment(), memory_, bytes,
                       "the part of the update that has arrived", stop_);
}

absl::Status GraphUpdate::Add(GraphChange::Kind kind, const EdgeBatch& batch) {
  SCHURVEC_RETURN_IF_ERROR(Reserve(batch));
  constexpr std::array kFields = {"add", "increment", "remove"};
  const absl::Status status = change_.Add(kind, batch);
  return status.ok() ? status : At(kFields.at(kind), status);
}

absl::Status GraphUpdate::AddFeatures(Features::Kind kind, const EdgeBatch& batch) {
  SCHURVEC_RETURN_IF_ERROR(Reserve(batch));
  return features_.Add(kind, batch);
}

absl::Status GraphUpdate::Erase(std::span<const absl::string_view> vertices) {
  SCHURVEC_RETURN_IF_ERROR(Reserve({.vertex_names = vertices}));
  for (const absl::string_view name : vertices) SCHURVEC_RETURN_IF_ERROR(change_.Erase(name));
  return absl::OkStatus();
}

absl::Status GraphUpdate::Apply(const std::string& name, const UpdateOptions& options,
                                Confirm confirm) && {
  SCHURVEC_RETURN_IF_ERROR(options.fading.Check());
  if (options.request_id.size() > kMostRequestIdBytes) {
    return InvalidOptionError(
        absl::StrCat("a request id may have up to ", kMostRequestIdBytes, " bytes"));
  }
  change_.fading = options.fading;
  change_.has_arcs = options.directed;
  if (features_.CountVertices() > 0) {
    SCHURVEC_ASSIGN_OR_RETURN(
        Features features,
        std::exchange(features_, {}).Build(Execution(engine_.environment().pool)));
    change_.SetFeatures(std::move(features));
  }
  if (!options.request_id.empty()) request_ = std::max<uint64_t>(1, HashOfName(options.request_id));
  const auto apply = [&]() -> absl::Status {
    SCHURVEC_ASSIGN_OR_RETURN(StateHandle state, engine_.catalog().Current(name, stop_));
    return ApplyTo(std::move(state), options, confirm);
  };
  if (options.dry_run) return apply();
  SCHURVEC_RETURN_IF_ERROR(engine_.environment().Exclusively(GraphKey(name), stop_, apply));
  engine_.indexes().FollowUpdate(name);
  return absl::OkStatus();
}

absl::Status GraphUpdate::ApplyTo(StateHandle state, const UpdateOptions& options,
                                  Confirm confirm) {
  if (const Receipt* const receipt = request_ != 0 ? state->FindReceipt(request_) : nullptr) {
    if (receipt->content != HashOfName(change_.Fingerprint(/*by_direction=*/true))) {
      return InvalidOptionError(
          absl::StrCat("the request id ", Quoted(options.request_id),
                       " is that of an earlier update with other content; give each its own"));
    }
    // Whoever wrote it may have died before it was on disk.
    if (!options.dry_run) SCHURVEC_RETURN_IF_ERROR(engine_.catalog().Append(*state, ""));
    return Repeat(*state, *receipt, confirm);
  }
  if (options.quick && options.expected_fingerprint.empty() &&
      !engine_.indexes().MustFold(*state)) {
    SCHURVEC_ASSIGN_OR_RETURN(const auto resolved, change_.ResolveIfSmall(state->graph));
    if (resolved) return Quickly(std::move(state), *resolved, options.dry_run, confirm);
  }
  return Wholly(*state, options, confirm);
}

absl::Status GraphUpdate::Repeat(const GraphState& state, const Receipt& receipt, Confirm confirm) {
  GraphInfo info = state.info;
  info.fingerprint.assign(receipt.fingerprint.data(),
                          receipt.fingerprint[0] != 0 ? receipt.fingerprint.size() : 0);
  info.vertex_count = receipt.vertex_count;
  info.edge_count = receipt.edge_count;
  info.total_weight = receipt.total_weight;
  return confirm(info, {receipt.counts});
}

absl::Status GraphUpdate::Quickly(StateHandle state, const GraphChange::Resolved& resolved,
                                  bool dry_run, Confirm confirm) {
  GraphInfo info = state->info;
  CountUpdate(resolved.report, NowMicros(), info);
  LiveGraph changed = state->graph;
  changed.Apply(resolved.edits);
  info.total_weight = changed.census().total_weight;
  if (dry_run) return confirm(info, resolved.report);

  // A plain file would hide its log from earlier releases, and a torn one from everybody.
  Catalog& catalog = engine_.catalog();
  if (state->checkpoint->info.file_id.empty() || state->is_torn) {
    SCHURVEC_ASSIGN_OR_RETURN(const NamedGraph folded, catalog.Fold(*state, stop_));
    SCHURVEC_RETURN_IF_ERROR(engine_.indexes().Rewrite(*state, folded, state->Receipts(),
                                                       /*takes_log=*/true, stop_, absl::OkStatus));
    SCHURVEC_ASSIGN_OR_RETURN(state, catalog.Current(info.name, stop_));
  }
  SCHURVEC_RETURN_IF_ERROR(confirm(info, resolved.report));
  return catalog.Append(*state,
                        Encode({info.sequence, info.create_micros, request_, std::move(change_)}));
}

absl::Status GraphUpdate::Wholly(const GraphState& state, const UpdateOptions& options,
                                 Confirm confirm) {
  const std::string& expected = options.expected_fingerprint;
  std::string fingerprint = state.info.fingerprint;
  if (!expected.empty() && fingerprint.empty()) {
    SCHURVEC_ASSIGN_OR_RETURN(const NamedGraph folded, engine_.catalog().Fold(state, stop_));
    fingerprint = folded.info.fingerprint;
  }
  const std::string update_id = Digest()
                                    .Add(expected.empty() ? fingerprint : expected)
                                    .Add(change_.Fingerprint(state.info.directed))
                                    .Hex();
  if (!expected.empty() && expected != fingerprint &&
      (update_id != state.info.last_update_id || !change_.IsSafeToRepeat())) {
    return kGraphChanged("the graph ", Quoted(state.info.name), " has the fingerprint ",
                         fingerprint, ", not ", Quoted(expected), ", so it was left as it is");
  }

  Workspace workspace(engine_.environment(),
                      {.stop = stop_, .input_bytes = state.info.size_bytes + change_.bytes()});
  SCHURVEC_RETURN_IF_ERROR(workspace.Reserve(static_cast<double>(change_.PeakBytes(state.graph)),
                                             "updating the graph " + Quoted(state.info.name),
                                             kRaiseMemoryLimit));
  ChangeReport report;
  SCHURVEC_ASSIGN_OR_RETURN(Graph graph,
                            change_.ApplyTo(state.graph, report, workspace.execution()));
  GraphInfo info = state.info;
  CountUpdate(report, NowMicros(), info);
  info = InfoOf(graph, info);
  info.last_update_id = update_id;
  if (options.dry_run) return confirm(info, report);

  GraphState with_receipt = state;
  if (request_ != 0)
    with_receipt.receipts.Edit(request_) = ReceiptOf(request_, change_, info, report.counts);
  const NamedGraph next{info, std::move(workspace).Keep(std::move(graph), info.size_bytes)};
  return engine_.indexes().Rewrite(state, next, with_receipt.Receipts(),
                                   /*takes_log=*/options.quick, stop_,
                                   [&] { return confirm(info, report); });
}

}  // namespace schurvec::server
