#include "server/engine/graph_update.h"

#include <utility>

#include "absl/strings/str_cat.h"
#include "core/base/digest.h"
#include "core/base/text.h"
#include "server/base/errors.h"
#include "server/engine/graph_upload.h"
#include "server/engine/workspace.h"

namespace schurvec::server {

GraphUpdate::GraphUpdate(Engine& engine, std::stop_token stop)
    : engine_(engine), stop_(std::move(stop)), memory_(engine.environment().budget, Use::kData) {}

absl::Status GraphUpdate::Add(const EdgeBatch& added, const EdgeBatch& removed) {
  // An added pair of weight 0 is held twice.
  const size_t bytes = 3 * builder_.bytes() + 2 * BuilderBytesFor(added) + BuilderBytesFor(removed);
  SCHURVEC_RETURN_IF_ERROR(ReserveUpload(engine_.environment(), memory_, bytes,
                                         "the part of the update that has arrived", stop_));
  if (const absl::Status status = builder_.Add(added); !status.ok()) return At("add", status);
  if (const absl::Status status = builder_.Remove(removed); !status.ok()) {
    return At("remove", status);
  }
  return absl::OkStatus();
}

absl::StatusOr<GraphChange> GraphUpdate::BuildChange() {
  Environment& environment = engine_.environment();
  const size_t bytes = builder_.PeakBytes();
  SCHURVEC_RETURN_IF_ERROR(ReserveUpload(environment, memory_, bytes, "the update", stop_));
  memory_.Settle(Use::kWork, bytes);
  SCHURVEC_ASSIGN_OR_RETURN(
      GraphChange change,
      std::exchange(builder_, {}).Build(Execution(environment.pool, {.stop = stop_})));
  memory_.Settle(Use::kData, change.bytes());
  return change;
}

absl::Status GraphUpdate::Apply(const std::string& name, const std::string& expected_fingerprint,
                                Confirm confirm) && {
  SCHURVEC_ASSIGN_OR_RETURN(const GraphChange change, BuildChange());
  const auto update = [&](const NamedGraph& old) -> absl::StatusOr<NamedGraph> {
    const std::string& from =
        expected_fingerprint.empty() ? old.info.fingerprint : expected_fingerprint;
    const std::string update_id = Digest().Add(from).Add(change.Fingerprint()).Hex();
    if (from != old.info.fingerprint && update_id != old.info.last_update_id) {
      return kGraphChanged("the graph ", Quoted(name), " has the fingerprint ",
                           old.info.fingerprint, ", not ", Quoted(from),
                           ", so it was left as it is");
    }

    Workspace workspace(engine_.environment(),
                        {.stop = stop_, .input_bytes = old.info.size_bytes + change.bytes()});
    SCHURVEC_RETURN_IF_ERROR(workspace.Reserve(static_cast<double>(change.PeakBytes(*old.graph)),
                                               absl::StrCat("updating the graph ", Quoted(name)),
                                               kRaiseMemoryLimit));
    SCHURVEC_ASSIGN_OR_RETURN(ChangedGraph changed,
                              change.ApplyTo(*old.graph, workspace.execution()));
    GraphInfo info = InfoOfNewGraph(name, changed.graph);
    info.last_update_id = update_id;
    auto graph = std::move(workspace).Keep(std::move(changed.graph), info.size_bytes);
    SCHURVEC_RETURN_IF_ERROR(confirm(info, changed.counts));
    return NamedGraph{std::move(info), std::move(graph)};
  };
  return engine_.UpdateGraph(name, stop_, update);
}

}  // namespace schurvec::server
