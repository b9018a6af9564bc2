#include "server/engine/indexes.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "core/base/execution.h"
#include "core/base/random_id.h"
#include "core/base/status.h"
#include "core/base/stopwatch.h"
#include "core/base/text.h"
#include "core/embed/index/build.h"
#include "core/embed/index/index.h"
#include "core/embed/index/tables.h"
#include "core/embed/queries/index_model.h"
#include "core/graph/graph.h"
#include "server/base/clock.h"
#include "server/base/errors.h"
#include "server/base/log.h"
#include "server/base/niceness.h"
#include "server/engine/call_owner.h"
#include "server/engine/compute.h"
#include "server/engine/embedding_names.h"
#include "server/engine/environment.h"
#include "server/engine/results.h"
#include "server/engine/workspace.h"
#include "server/memory/memory_budget.h"
#include "server/store/codec.h"
#include "server/store/name_index.h"

namespace schurvec::server {
namespace {

absl::StatusOr<CandidateRule> RuleOf(const IndexTask& task, const Graph& graph) {
  return ResolveCandidates(graph.names(), task.terminals.ListIn(graph).get(),
                           task.terminals.prefix);
}

// Fills in all that follows from the tables.
absl::Status DescribeTables(const std::shared_ptr<const Index::Base>& base,
                            const Execution& execution, EmbeddingInfo& info) {
  const IndexTables& tables = base->tables;
  info.graph_fingerprint = base->graph->fingerprint();
  info.coarse = {.vertex_count = tables.stored.size(), .terminal_count = base->candidate_count};
  info.frame_id = absl::StrCat(info.id, IsDirected(base->graph->names()) ? kDirectedMark : "");
  info.rank = tables.frame.singular_values.size();
  info.context_size = tables.pooling.shares.size();
  info.estimated_error = tables.estimated_error;
  info.size_bytes = base->bytes();
  SCHURVEC_ASSIGN_OR_RETURN(info.index->drift, Index(base).Drift(execution));
  info.warnings = WarningsOfAge(info.index->drift, info.index->first_vertex_count,
                                ViewOf(*base->graph).census().vertices);
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<std::optional<EmbeddingName>> Indexes::FindName(const std::string& id_or_name,
                                                               bool distrust) {
  EmbeddingNames& names = engine_.results().names();
  if (IsDigest(id_or_name)) {
    SCHURVEC_ASSIGN_OR_RETURN(const std::shared_ptr<const NameIndex> all, names.List(distrust));
    const EmbeddingName* const name = all->IndexOf(id_or_name);
    return name != nullptr ? std::optional(*name) : std::nullopt;
  }
  SCHURVEC_ASSIGN_OR_RETURN(const std::optional<EmbeddingName> name, names.Find(id_or_name));
  return name && name->is_index ? name : std::nullopt;
}

// The name is written before the graph's file, so the new index may not be there yet, or ever. If
// the old one has gone as well by the time it is tried, the new one has come.
absl::StatusOr<IndexHandle> Indexes::Open(const EmbeddingName& name, const std::string& id_or_name,
                                          const std::stop_token& stop,
                                          std::optional<uint64_t> sequence) {
  for (const EmbeddingName::Target* target : {&name.now, &name.before, &name.now}) {
    if (target->id.empty() || (IsDigest(id_or_name) && target->id != id_or_name)) continue;
    absl::StatusOr<IndexHandle> found =
        engine_.catalog().OpenIndex(target->graph, target->id, stop, sequence);
    if (found.ok() ? *found != nullptr : !absl::IsNotFound(found.status())) return found;
  }
  return nullptr;
}

absl::StatusOr<EmbeddingInfo> Indexes::Describe(const IndexSnapshot& snapshot) {
  EmbeddingInfo info = snapshot.info;
  if (snapshot.index.step() == 0) return info;
  SCHURVEC_ASSIGN_OR_RETURN(info.index->drift,
                            snapshot.index.Drift(Execution(engine_.environment().pool)));
  info.warnings = WarningsOfAge(info.index->drift, info.index->first_vertex_count,
                                snapshot.index.graph().census().vertices);
  return info;
}

std::optional<EmbeddingInfo> Indexes::DescribeIfNeedBeUnloaded(const EmbeddingName& name,
                                                               const std::stop_token& stop) {
  const absl::StatusOr<std::optional<EmbeddingInfo>> loaded = engine_.Describe(name.name, stop);
  if (loaded.ok()) return *loaded;
  const CheckpointInfo file = engine_.catalog().Peek(name.now.graph).value_or(CheckpointInfo());
  const auto found = std::ranges::find(file.indexes, name.now.id, &EmbeddingInfo::id);
  if (found == file.indexes.end()) return std::nullopt;
  EmbeddingInfo info = *found;
  info.index->sequence = file.graph.sequence;
  info.index->edit_count = file.graph.edit_count;
  info.warnings.emplace_back(loaded.status().message());
  return info;
}

absl::StatusOr<JobEstimate> Indexes::Estimate(const IndexTask& task, const std::stop_token& stop) {
  SCHURVEC_ASSIGN_OR_RETURN(const NamedGraph named, engine_.catalog().Open(task.graph, stop));
  SCHURVEC_ASSIGN_OR_RETURN(const CandidateRule rule, RuleOf(task, *named.graph));
  SCHURVEC_RETURN_IF_ERROR(VectorLayout::Check(*named.graph, task.pipeline));
  const IndexForecast forecast =
      ForecastIndex(*named.graph, task.pipeline, rule, engine_.environment().pool.threads());
  const double room = static_cast<double>(engine_.environment().budget.limit()) -
                      static_cast<double>(named.info.size_bytes);
  return JobEstimate{forecast, forecast.index_bytes, forecast.search_bytes,
                     forecast.peak_bytes <= room};
}

// If the file was replaced during the first try, the second keeps the writers waiting.
absl::StatusOr<EmbeddingInfo> Indexes::Build(const IndexTask& task, JobMonitor& monitor) {
  Environment& environment = engine_.environment();
  EmbeddingInfo built;
  SCHURVEC_RETURN_IF_ERROR(
      environment.busy_keys.With("refreshing " + task.graph, monitor.stop(), [&] {
        absl::Status first = Refresh(task.graph, &task, monitor, /*has_lock=*/false, built);
        if (!absl::IsAborted(first)) return first;
        return environment.Exclusively(GraphKey(task.graph), monitor.stop(), [&] {
          return Refresh(task.graph, &task, monitor, /*has_lock=*/true, built);
        });
      }));
  return built;
}

absl::Status Indexes::Remove(const EmbeddingName& name) {
  SCHURVEC_RETURN_IF_ERROR(engine_.results().names().RemoveForIndex(name.name, name.now.id));
  StartRefresh(name.now.graph);  // That frees its room.
  return absl::OkStatus();
}

absl::Status Indexes::Rewrite(const GraphState& state, const NamedGraph& next,
                              std::vector<Receipt> receipts, bool takes_log,
                              const std::stop_token& stop,
                              absl::FunctionRef<absl::Status()> confirm) {
  SCHURVEC_ASSIGN_OR_RETURN(NextFile file, SolveAgain(state, next, "", stop));
  file.receipts = std::move(receipts);
  if (!takes_log && file.indexes.empty() && file.receipts.empty()) file.info.file_id.clear();
  SCHURVEC_ASSIGN_OR_RETURN(Catalog::Staged staged, engine_.catalog().Stage(std::move(file)));
  SCHURVEC_RETURN_IF_ERROR(confirm());
  return Commit(state, std::move(staged));
}

size_t Indexes::RefreshBytes(const GraphState& state) const {
  const Environment& environment = engine_.environment();
  size_t file_bytes = state.info.size_bytes;
  for (const EmbeddingInfo& index : state.checkpoint->info.indexes) file_bytes += index.size_bytes;
  return environment.refresh_bytes.value_or(
      RefreshBytesFor(file_bytes, environment.budget.limit()));
}

bool Indexes::MustFold(const GraphState& state) const {
  return state.Backlog() / (engine_.environment().is_brief ? 1 : 4) > RefreshBytes(state);
}

void Indexes::FollowUpdate(const std::string& graph) {
  Catalog& catalog = engine_.catalog();
  if (engine_.environment().is_brief) return;
  const StateHandle state = catalog.Current(graph, {}).value_or(nullptr);
  if (!state) return;
  size_t bytes = state->bytes();
  for (const EmbeddingInfo& info : state->checkpoint->info.indexes) {
    if (!catalog.IsLoaded(info.id)) continue;
    if (const IndexHandle snapshot = catalog.OpenIndex(graph, info.id, {}).value_or(nullptr)) {
      bytes += snapshot->index.bytes();
    }
  }
  if (std::max(bytes, state->Backlog()) > RefreshBytes(*state) &&
      NowMicros() >= state->checkpoint->next_try_micros) {
    state->checkpoint->next_try_micros = NowMicros() + 5'000'000;
    StartRefresh(graph);
  }
}

void Indexes::StartRefresh(const std::string& graph) {
  Environment& environment = engine_.environment();
  const auto work = [this, graph, &environment](const std::stop_token& stop) {
    MakeThisThreadNicer(environment.work_niceness);
    const Stopwatch stopwatch;
    JobMonitor monitor(stop);
    EmbeddingInfo unused;
    const absl::Status status = environment.busy_keys.With("refreshing " + graph, stop, [&] {
      return Refresh(graph, nullptr, monitor, /*has_lock=*/false, unused);
    });
    if (absl::IsAborted(status) || absl::IsCancelled(status) || absl::IsNotFound(status))
      return nullptr;
    environment.metrics.CountRefresh(status.ok());
    environment.log.Write(status.ok() ? Level::kInfo : Level::kWarning, "refresh",
                          LogFields()
                              .Add("graph", graph)
                              .AddSeconds("seconds", stopwatch.Seconds())
                              .Add("error", status.message()));
    return nullptr;
  };
  if (environment.is_brief) {
    work({});
  } else {
    environment.background.Start("refresh of " + graph, work);
  }
}

// Leaves out the indexes that have lost their name, or are damaged.
absl::StatusOr<NextFile> Indexes::SolveAgain(const GraphState& state, const NamedGraph& next,
                                             const std::string& replaced_name,
                                             const std::stop_token& stop) {
  NextFile file{{next.info, NewRandomId()}, next.graph};
  for (EmbeddingInfo info : state.checkpoint->info.indexes) {
    SCHURVEC_ASSIGN_OR_RETURN(const std::optional<EmbeddingName> name, FindName(info.index->name));
    if (!name || name->name == replaced_name ||
        (name->now.id != info.id && name->before.id != info.id))
      continue;
    const absl::StatusOr<IndexHandle> earlier =
        engine_.catalog().OpenIndex(state.info.name, info.id, stop);
    if (absl::IsDataLoss(earlier.status())) continue;
    SCHURVEC_RETURN_IF_ERROR(earlier.status());
    if (*earlier == nullptr) return absl::AbortedError("the graph was replaced");
    std::shared_ptr<const Index::Base> base = (*earlier)->index.base();
    if (base->graph != next.graph) {
      Workspace workspace(engine_.environment(),
                          {.stop = stop, .input_bytes = next.info.size_bytes + base->bytes()});
      absl::StatusOr<Index::Base> solved =
          RefreshIndex((*earlier)->index, next.graph, workspace.execution());
      if (!solved.ok()) return At("refreshing the index " + Quoted(name->name), solved.status());
      const size_t bytes = solved->bytes();
      base = std::move(workspace).Keep(*std::move(solved), bytes);
      SCHURVEC_RETURN_IF_ERROR(DescribeTables(base, Execution(engine_.environment().pool), info));
    }
    file.info.indexes.push_back(std::move(info));
    file.indexes.push_back(std::move(base));
  }
  return file;
}

absl::Status Indexes::AddIndex(const IndexTask& task, JobMonitor& monitor, NextFile& file) {
  constexpr size_t kMostIndexes = 64;
  if (file.indexes.size() >= kMostIndexes) {
    return TooLargeError(
        absl::StrCat("the graph has the limit of ", kMostIndexes, " indexes; delete one"));
  }
  const GraphInfo& graph = file.info.graph;
  SCHURVEC_ASSIGN_OR_RETURN(CandidateRule rule, RuleOf(task, *file.graph));
  Workspace workspace(engine_.environment(),
                      StageOptions(monitor, graph.size_bytes, Turn::kInOrder));
  SCHURVEC_ASSIGN_OR_RETURN(Index::Base base, BuildIndex(file.graph, task.pipeline, std::move(rule),
                                                         workspace.execution()));
  const size_t bytes = base.bytes();
  file.indexes.push_back(std::move(workspace).Keep(std::move(base), bytes));
  file.info.indexes.push_back(
      {.id = NewRandomId(),
       .graph = graph.name,
       .pipeline = task.pipeline,
       .create_micros = NowMicros(),
       .index = IndexInfo{task.name, graph.sequence, graph.edit_count, graph.vertex_count}});
  return DescribeTables(file.indexes.back(), Execution(engine_.environment().pool),
                        file.info.indexes.back());
}

// Folds the log in and solves, with the index of any `task` added, while updates go on. Only those
// that come at the very end wait. It is ABORTED if someone else has replaced the file by then.
absl::Status Indexes::Refresh(const std::string& graph, const IndexTask* task, JobMonitor& monitor,
                              bool has_lock, EmbeddingInfo& built) {
  const std::stop_token& stop = monitor.stop();
  Catalog& catalog = engine_.catalog();
  SCHURVEC_ASSIGN_OR_RETURN(const StateHandle state, catalog.Current(graph, stop));
  SCHURVEC_ASSIGN_OR_RETURN(const NamedGraph folded, catalog.Fold(*state, stop));
  SCHURVEC_ASSIGN_OR_RETURN(NextFile file,
                            SolveAgain(*state, folded, task != nullptr ? task->name : "", stop));
  if (task != nullptr) SCHURVEC_RETURN_IF_ERROR(AddIndex(*task, monitor, file));
  file.receipts = state->Receipts();
  SCHURVEC_ASSIGN_OR_RETURN(Catalog::Staged staged, catalog.Stage(std::move(file)));
  PrepareSearches(*state, staged, stop);

  const auto catch_up = [&]() -> absl::Status {
    SCHURVEC_ASSIGN_OR_RETURN(const StateHandle now, catalog.Current(graph, stop));
    if (now->checkpoint->summary != state->checkpoint->summary)
      return absl::AbortedError("the graph was replaced");
    return stop.stop_requested() ? StoppedError() : staged.CatchUp(*now);
  };
  const auto finish = [&]() -> absl::Status {
    SCHURVEC_RETURN_IF_ERROR(catch_up());
    if (task == nullptr) return Commit(*state, std::move(staged));
    built = staged.indexes.back().info;
    EmbeddingNames& names = engine_.results().names();
    EmbeddingName record{.name = task->name, .now = {built.id, graph}, .is_index = true};
    SCHURVEC_ASSIGN_OR_RETURN(const std::optional<EmbeddingName> former, FindName(task->name));
    const IndexHandle replaced =
        former ? Open(*former, former->name, stop).value_or(nullptr) : nullptr;
    if (replaced) record.before = {replaced->info.id, replaced->info.graph};
    SCHURVEC_RETURN_IF_ERROR(names.SetForIndex(record, stop));
    SCHURVEC_RETURN_IF_ERROR(Commit(*state, std::move(staged)));
    if (!replaced) return absl::OkStatus();
    names.RemoveForIndex(task->name, std::exchange(record.before, {}).id)
        .IgnoreError();  // Only its mix is left.
    SCHURVEC_RETURN_IF_ERROR(names.SetForIndex(record, {}));
    if (replaced->info.graph != graph && !engine_.environment().is_brief)
      StartRefresh(replaced->info.graph);
    return absl::OkStatus();
  };
  if (has_lock) return finish();
  SCHURVEC_RETURN_IF_ERROR(catch_up());
  return engine_.environment().Exclusively(GraphKey(graph), stop, finish);
}

// An index that is being searched gets its candidates' vectors before the swap, if there is room.
void Indexes::PrepareSearches(const GraphState& state, const Catalog::Staged& staged,
                              const std::stop_token& stop) {
  for (const IndexSnapshot& next : staged.indexes) {
    CallOwner before(engine_.environment(), stop, {next.info.id + state.checkpoint->info.file_id});
    CallOwner after(engine_.environment(), stop, {next.Subject()});
    if (HasSearched(before)) NewIndexModel(next.index, after)->candidates().IgnoreError();
  }
}

// Pins twice, since a name may come in between and see the old file still there.
absl::Status Indexes::Commit(const GraphState& state, Catalog::Staged staged) {
  const NamedGraph old{state.checkpoint->info.graph, state.graph.base()};
  const bool is_same = old.info.fingerprint == staged.state.checkpoint->info.graph.fingerprint;
  EmbeddingNames& names = engine_.results().names();
  if (!is_same) names.Pin(old);
  SCHURVEC_RETURN_IF_ERROR(engine_.catalog().Publish(std::move(staged)));
  if (!is_same && !names.Pin(old))
    engine_.results().Forget(old.info.fingerprint, Results::kAllEmbeddings);
  return absl::OkStatus();
}

}  // namespace schurvec::server
