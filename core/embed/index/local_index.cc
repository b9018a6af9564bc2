#include "core/embed/index/local_index.h"

#include <optional>
#include <utility>

#include "core/base/status.h"
#include "core/embed/index/build.h"
#include "core/graph/graph.h"

namespace schurvec {

LocalIndex::LocalIndex(Index::Base base)
    : now_{Index(std::make_shared<const Index::Base>(std::move(base))),
           std::make_shared<LocalOwner::Shelf>(), 0} {}

absl::StatusOr<LiveGraph> LocalIndex::Update(const GraphChange& change, bool quick, bool dry_run,
                                             ChangeReport& report, const Execution& execution) {
  SCHURVEC_RETURN_IF_ERROR(change.fading.Check());
  const std::lock_guard turn(updating_);
  Snapshot next = snapshot();
  std::optional<GraphChange::Resolved> resolved;
  if (quick &&
      next.index.bytes() < RefreshBytesFor(next.index.base()->bytes(), execution.memory_limit())) {
    SCHURVEC_ASSIGN_OR_RETURN(resolved, change.ResolveIfSmall(next.index.graph()));
  }
  if (resolved) {
    report = resolved->report;
    next.index.Apply(resolved->edits);
  } else {
    SCHURVEC_ASSIGN_OR_RETURN(Graph changed, change.ApplyTo(next.index.graph(), report, execution));
    const auto graph = std::make_shared<const Graph>(std::move(changed));
    if (dry_run) return LiveGraph(graph);
    SCHURVEC_ASSIGN_OR_RETURN(Index::Base base, RefreshIndex(next.index, graph, execution));
    next.index = Index(std::make_shared<const Index::Base>(std::move(base)));
    next.shelf = std::make_shared<LocalOwner::Shelf>(next.shelf.get());
  }
  next.change_count += report.counts.changed_edges();
  if (const std::lock_guard lock(mutex_); !dry_run) now_ = next;
  return next.index.graph();
}

}  // namespace schurvec
