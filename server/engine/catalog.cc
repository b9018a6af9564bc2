#include "server/engine/catalog.h"

#include <algorithm>
#include <utility>

#include "core/base/status.h"
#include "core/base/text.h"
#include "core/embed/index/tables.h"
#include "core/graph/live_graph.h"
#include "server/base/errors.h"
#include "server/engine/graph_upload.h"
#include "server/engine/workspace.h"
#include "server/memory/cache.h"
#include "server/store/codec.h"
#include "server/store/summary.h"
#include "server/store/update_log.h"

namespace schurvec::server {
namespace {

// A graph with a log folded in. It is cached under the graph's key.
struct FoldedGraph {
  std::string file_id;
  NamedGraph named;
};

// A failure of the store, in the words of someone who asked for a graph.
absl::Status AboutGraph(const std::string& name, const absl::Status& status) {
  if (absl::IsNotFound(status)) return GraphNotFoundError(name);
  if (!absl::IsDataLoss(status)) return status;
  return kDamagedFile("the file of the graph ", Quoted(name),
                      " is damaged and has been set aside (", status.message(),
                      "); upload the graph again");
}

// What is cached of a graph changes under this key, so that no reader puts back an older state.
std::string StateLock(const std::string& name) { return "state of " + name; }

void Follow(const GraphState& state, uint64_t sequence, IndexSnapshot& snapshot) {
  IndexInfo& index = *snapshot.info.index;
  while (index.sequence < sequence) {
    const GraphEdits& edits = state.StepAt(++index.sequence).edits;
    snapshot.index.Apply(edits);
    snapshot.info.graph_fingerprint.clear();
    index.edit_count += edits.edges.size() - edits.tie_count;
  }
  snapshot.info.coarse.terminal_count = snapshot.index.candidate_count();
}

}  // namespace

absl::StatusOr<CheckpointInfo> Catalog::Peek(const std::string& name) {
  if (store_ != nullptr) {
    absl::StatusOr<CheckpointInfo> info = store_->Get(GraphKey(name), ReadCheckpointInfo);
    return info.ok() ? info : AboutGraph(name, info.status());
  }
  SCHURVEC_ASSIGN_OR_RETURN(const StateHandle state, Current(name, {}));
  return state->checkpoint->info;
}

absl::StatusOr<std::shared_ptr<const Store::GraphList>> Catalog::PeekAtAll() {
  if (store_ != nullptr) return store_->Graphs();
  std::vector<CheckpointInfo> infos;
  for (const std::string& key : environment_.cache.Keys<GraphState>()) {
    if (const StateHandle state = environment_.cache.Peek<GraphState>(key))
      infos.push_back(state->checkpoint->info);
  }
  return std::make_shared<const Store::GraphList>(std::move(infos));
}

absl::StatusOr<StateHandle> Catalog::Current(const std::string& name, const std::stop_token& stop) {
  const std::string key = GraphKey(name);
  const auto known = [&] { return environment_.cache.Find<GraphState>(key); };
  if (store_ == nullptr) {
    if (StateHandle state = known()) return state;
    return GraphNotFoundError(name);
  }
  absl::StatusOr<StateHandle> state =
      store_->Get(key, [&](RecordReader& record) -> absl::StatusOr<StateHandle> {
        const StateHandle cached = known();
        const bool is_current = cached && cached->checkpoint->summary == record.summary() &&
                                cached->file_end >= record.file().size();
        return is_current ? cached : nullptr;
      });
  if (state.ok() && *state == nullptr) {
    state = environment_.busy_keys.With(StateLock(name), stop, [&] {
      return store_->Get(key,
                         [&](RecordReader& record) { return ReadState(record, known(), stop); });
    });
  }
  return state.ok() ? state : AboutGraph(name, state.status());
}

absl::StatusOr<StateHandle> Catalog::ReadState(RecordReader& record, StateHandle known,
                                               const std::stop_token& stop) {
  if (!known || known->checkpoint->summary != record.summary()) {
    if (known) Forget(std::string(std::exchange(known, nullptr)->info.name));
    SCHURVEC_ASSIGN_OR_RETURN(std::shared_ptr<Checkpoint> checkpoint, ReadCheckpoint(record, stop));
    GraphState first(std::move(checkpoint));
    first.file_end = record.log_start();
    known = std::make_shared<const GraphState>(std::move(first));
  }
  GraphState state = *known;
  if (state.file_end < record.file().size()) {
    SCHURVEC_ASSIGN_OR_RETURN(std::vector<std::string> entries,
                              ReadLog(record.file(), state.file_end));
    for (std::string& entry : entries) SCHURVEC_RETURN_IF_ERROR(state.Advance(std::move(entry)));
  }
  state.is_torn = state.file_end < record.file().size();
  return Remember(std::move(state));
}

absl::StatusOr<std::shared_ptr<Checkpoint>> Catalog::ReadCheckpoint(RecordReader& record,
                                                                    const std::stop_token& stop) {
  SCHURVEC_ASSIGN_OR_RETURN(CheckpointInfo info, ReadCheckpointInfo(record));
  SCHURVEC_ASSIGN_OR_RETURN(std::shared_ptr<const Graph> graph,
                            LoadGraph(environment_, info.graph, record, stop));
  std::vector<Receipt> receipts;
  record.Seek(info.receipts);
  record(receipts);
  SCHURVEC_RETURN_IF_ERROR(record.status());
  return std::make_shared<Checkpoint>(std::move(info), record.summary(), std::move(graph),
                                      std::move(receipts),
                                      Reservation(environment_.budget, Use::kData));
}

absl::StatusOr<NamedGraph> Catalog::Fold(const GraphState& state, const std::stop_token& stop) {
  if (state.log.empty()) return NamedGraph{state.info, state.graph.base()};
  const std::string key = GraphKey(state.info.name);
  const std::string& file_id = state.checkpoint->info.file_id;
  return environment_.busy_keys.With("folding " + key, stop, [&]() -> absl::StatusOr<NamedGraph> {
    if (const auto cached = environment_.cache.Find<FoldedGraph>(key)) {
      if (cached->file_id == file_id && cached->named.info.sequence == state.info.sequence)
        return cached->named;
    }
    environment_.cache.Erase<FoldedGraph>(key);
    Workspace workspace(environment_, {.stop = stop, .input_bytes = state.info.size_bytes});
    SCHURVEC_RETURN_IF_ERROR(workspace.Reserve(static_cast<double>(state.graph.FoldingBytes()),
                                               "the graph " + Quoted(state.info.name),
                                               kRaiseMemoryLimit));
    Graph graph = state.graph.Fold(state.info.cleanup, workspace.execution());
    const GraphInfo info = InfoOf(graph, state.info);
    NamedGraph named{info, std::move(workspace).Keep(std::move(graph), info.size_bytes)};
    environment_.cache.Put(key, std::make_shared<const FoldedGraph>(FoldedGraph{file_id, named}),
                           {info.size_bytes});
    return named;
  });
}

absl::StatusOr<NamedGraph> Catalog::Open(const std::string& name, const std::stop_token& stop) {
  SCHURVEC_ASSIGN_OR_RETURN(const StateHandle state, Current(name, stop));
  return Fold(*state, stop);
}

absl::StatusOr<GraphInfo> Catalog::Describe(const std::string& name, const std::stop_token& stop) {
  if (store_ != nullptr) {
    const auto unless_logged = [](const RecordReader& record) -> absl::StatusOr<CheckpointInfo> {
      if (record.file().size() > record.log_start()) return absl::AbortedError("it has a log");
      return ReadCheckpointInfo(record);
    };
    const absl::StatusOr<CheckpointInfo> info = store_->Get(GraphKey(name), unless_logged);
    if (info.ok()) return info->graph;
    if (!absl::IsAborted(info.status())) return AboutGraph(name, info.status());
  }
  SCHURVEC_ASSIGN_OR_RETURN(const NamedGraph named, Open(name, stop));
  return named.info;
}

absl::StatusOr<std::shared_ptr<const IndexSnapshot>> Catalog::OpenIndex(
    const std::string& graph, const std::string& id, const std::stop_token& stop,
    std::optional<uint64_t> sequence) {
  using Handle = std::shared_ptr<const IndexSnapshot>;
  // It goes round again if the graph's file is replaced meanwhile.
  for (;;) {
    SCHURVEC_ASSIGN_OR_RETURN(const StateHandle state, Current(graph, stop));
    const CheckpointInfo& file = state->checkpoint->info;
    const auto info = std::ranges::find(file.indexes, id, &EmbeddingInfo::id);
    if (info == file.indexes.end()) return nullptr;
    const auto known = [&] {
      const Handle cached = environment_.cache.Find<IndexSnapshot>(id);
      return cached && cached->file_id == file.file_id ? cached : nullptr;
    };
    const auto catch_up = [&]() -> absl::StatusOr<Handle> {
      std::optional<IndexSnapshot> snapshot;
      if (const Handle cached = known()) {
        snapshot = *cached;
      } else {
        SCHURVEC_ASSIGN_OR_RETURN(snapshot, ReadIndex(*state, *info, stop));
        if (!snapshot) return nullptr;
      }
      Follow(*state, state->info.sequence, *snapshot);
      return Remember(*std::move(snapshot));
    };
    Handle newest = known();
    if (!newest || newest->info.index->sequence < state->info.sequence) {
      SCHURVEC_ASSIGN_OR_RETURN(newest,
                                environment_.busy_keys.With(StateLock(graph), stop, catch_up));
      if (!newest) continue;
    }
    if (!sequence || *sequence == newest->info.index->sequence || *sequence < file.graph.sequence ||
        *sequence > state->info.sequence) {
      return newest;
    }
    IndexSnapshot earlier = FirstSnapshot(*state->checkpoint, *info, newest->index.base());
    Follow(*state, *sequence, earlier);
    Account(*earlier.memory, earlier.index.bytes());
    return std::make_shared<const IndexSnapshot>(std::move(earlier));
  }
}

// Gives nothing if the file is no longer that of `state`.
absl::StatusOr<std::optional<IndexSnapshot>> Catalog::ReadIndex(const GraphState& state,
                                                                const EmbeddingInfo& info,
                                                                const std::stop_token& stop) {
  if (store_ == nullptr) return std::nullopt;
  absl::StatusOr<std::optional<IndexSnapshot>> snapshot = std::nullopt;
  const auto load = [&](RecordReader& record) -> absl::StatusOr<IndexSnapshot> {
    Workspace workspace(environment_, {.stop = stop, .input_bytes = state.info.size_bytes});
    SCHURVEC_RETURN_IF_ERROR(workspace.Reserve(static_cast<double>(info.size_bytes),
                                               "the index " + Quoted(info.index->name),
                                               kRaiseMemoryLimit));
    SCHURVEC_ASSIGN_OR_RETURN(IndexTables tables, ReadStoredIndex(record, info));
    Index::Base base(std::move(tables), state.graph.base(), workspace.execution());
    return FirstSnapshot(*state.checkpoint, info,
                         std::move(workspace).Keep(std::move(base), info.size_bytes));
  };
  // Damage to its tables must not set the graph aside.
  const auto read = [&](RecordReader& record) -> absl::StatusOr<bool> {
    if (record.summary() == state.checkpoint->summary) snapshot = load(record);
    return true;
  };
  SCHURVEC_RETURN_IF_ERROR(
      AboutGraph(state.info.name, store_->Get(GraphKey(state.info.name), read).status()));
  if (!absl::IsDataLoss(snapshot.status())) return snapshot;
  store_->ReportDamage(GraphKey(state.info.name), snapshot.status());
  return kDamagedFile("the index ", Quoted(info.index->name), " is damaged (",
                      snapshot.status().message(), "); its graph is not, so build it again");
}

IndexSnapshot Catalog::FirstSnapshot(const Checkpoint& checkpoint, EmbeddingInfo info,
                                     std::shared_ptr<const Index::Base> base) {
  info.index->sequence = checkpoint.info.graph.sequence;
  info.index->edit_count = checkpoint.info.graph.edit_count;
  return {std::move(info), checkpoint.info.file_id, Index(std::move(base)),
          std::make_shared<Reservation>(environment_.budget, Use::kData)};
}

absl::Status Catalog::Append(const GraphState& state, const std::string& entry) {
  if (store_ != nullptr)
    return store_->Append(GraphKey(state.info.name), entry.empty() ? "" : Framed(entry));
  if (entry.empty()) return absl::OkStatus();
  GraphState next = state;
  SCHURVEC_RETURN_IF_ERROR(next.Advance(entry));
  Remember(std::move(next));
  return absl::OkStatus();
}

absl::StatusOr<Catalog::Staged> Catalog::Stage(NextFile next) {
  std::vector<const IndexTables*> tables;
  tables.reserve(next.indexes.size());
  for (const auto& base : next.indexes) tables.push_back(&base->tables);
  const Record record = CheckpointRecord(next.info, *next.graph, next.receipts, tables);
  std::unique_ptr<Store::Draft> draft;
  if (store_ != nullptr) {
    SCHURVEC_ASSIGN_OR_RETURN(draft, store_->Stage(record));
  }
  const uint64_t file_end = record.FileBytes();
  const auto checkpoint = std::make_shared<Checkpoint>(
      std::move(next.info), record.summary, next.graph, std::move(next.receipts),
      Reservation(environment_.budget, Use::kData));
  Staged staged{.state = GraphState(checkpoint), .draft = std::move(draft)};
  staged.state.file_end = file_end;
  for (size_t i = 0; i < next.indexes.size(); ++i) {
    staged.indexes.push_back(
        FirstSnapshot(*checkpoint, checkpoint->info.indexes[i], next.indexes[i]));
  }
  return staged;
}

absl::Status Catalog::Staged::CatchUp(const GraphState& now) {
  while (state.info.sequence < now.info.sequence) {
    const std::string& entry = now.StepAt(state.info.sequence + 1).entry;
    SCHURVEC_RETURN_IF_ERROR(state.Advance(entry));
    log += Framed(entry);
  }
  for (IndexSnapshot& snapshot : indexes) Follow(state, state.info.sequence, snapshot);
  return absl::OkStatus();
}

absl::Status Catalog::Publish(Staged staged) {
  const GraphInfo info = staged.state.checkpoint->info.graph;
  return environment_.busy_keys.With(StateLock(info.name), {}, [&] {
    if (staged.draft != nullptr) {
      SCHURVEC_RETURN_IF_ERROR(staged.draft->Publish(staged.log));
      environment_.cache.Put(info.fingerprint, staged.state.graph.base(),
                             {info.size_bytes, info.fingerprint});
    }
    Forget(info.name, staged.indexes);
    for (const IndexSnapshot& snapshot : staged.indexes) Remember(snapshot);
    staged.state.file_end += staged.log.size();
    Remember(std::move(staged.state));
    return absl::OkStatus();
  });
}

absl::Status Catalog::Remove(const std::string& name) {
  return environment_.busy_keys.With(StateLock(name), {}, [&] {
    const absl::Status removed =
        store_ != nullptr ? store_->Remove(GraphKey(name)) : Peek(name).status();
    Forget(name);
    environment_.cache.Erase<GraphState>(GraphKey(name));
    return AboutGraph(name, removed);
  });
}

StateHandle Catalog::Remember(GraphState state) {
  Checkpoint& checkpoint = *state.checkpoint;
  const size_t bytes = state.bytes() + checkpoint.receipts.size() * sizeof(Receipt);
  Account(checkpoint.memory, bytes);
  const auto handle = std::make_shared<const GraphState>(std::move(state));
  environment_.cache.Put(
      GraphKey(handle->info.name), handle,
      {.bytes = bytes + handle->info.size_bytes, .is_pinned = store_ == nullptr});
  return handle;
}

std::shared_ptr<const IndexSnapshot> Catalog::Remember(IndexSnapshot snapshot) {
  const size_t bytes = snapshot.index.bytes();
  Account(*snapshot.memory, bytes);
  const auto handle = std::make_shared<const IndexSnapshot>(std::move(snapshot));
  environment_.cache.Put(
      handle->info.id, handle,
      {.bytes = bytes + handle->info.size_bytes, .is_pinned = store_ == nullptr});
  return handle;
}

// Drops what is cached for the file that the graph was last known to have.
void Catalog::Forget(const std::string& name, std::span<const IndexSnapshot> spared) {
  Cache& cache = environment_.cache;
  cache.Erase<FoldedGraph>(GraphKey(name));
  const StateHandle state = cache.Peek<GraphState>(GraphKey(name));
  if (!state) return;
  for (const EmbeddingInfo& index : state->checkpoint->info.indexes) {
    cache.EraseKey(index.id + state->checkpoint->info.file_id);
    const auto is_it = [&](const IndexSnapshot& other) { return other.info.id == index.id; };
    if (std::ranges::none_of(spared, is_it)) cache.Erase<IndexSnapshot>(index.id);
  }
}

}  // namespace schurvec::server
