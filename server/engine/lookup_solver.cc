#include "server/engine/lookup_solver.h"

#include <algorithm>
#include <utility>

#include "server/base/niceness.h"
#include "server/engine/workspace.h"

namespace schurvec::server {
namespace {

constexpr absl::string_view kLookupWork = "looking up vertices that are not terminals";
constexpr absl::string_view kLookupAdvice = "raise the server's --memory-limit";

}  // namespace

EmbedInput LookupSolver::Sources::Input() const {
  return {*graph.graph, embedding->terminals, *coarse, embedding->info.pipeline};
}

size_t LookupSolver::Sources::Bytes() const {
  return graph.info.size_bytes + coarse->bytes() + embedding->info.size_bytes;
}

double LookupSolver::Sources::PeakBytes(size_t queries, size_t threads) const {
  return VertexLookup::PeakBytes(Input(), embedding->embedding, queries, threads);
}

LookupSolver::LookupSolver(Sources sources, VertexLookup lookup)
    : sources_(std::move(sources)), lookup_(std::move(lookup)) {}

absl::StatusOr<std::shared_ptr<const LookupSolver>> LookupSolver::FindOrMake(
    Engine& engine, const EmbeddingHandle& embedding, const NamedGraph& graph,
    const std::stop_token& stop) {
  const EmbeddingInfo& info = embedding->info;
  const auto find_or_make = [&]() -> absl::StatusOr<std::shared_ptr<const LookupSolver>> {
    if (auto cached = engine.environment().cache.Find<LookupSolver>(info.id)) return cached;
    auto task = std::make_shared<const Task>(MakeTask(graph, embedding->terminals, info.pipeline));
    SCHURVEC_ASSIGN_OR_RETURN(
        const Outcome outcome,
        engine.Coarsen(std::move(task), stop, [](const std::string&, const JobProgress&) {}));
    return Make(engine, {graph, outcome.coarse, embedding}, stop);
  };
  return engine.environment().busy_keys.With("solver " + info.id, stop, find_or_make);
}

absl::StatusOr<std::shared_ptr<const LookupSolver>> LookupSolver::Make(
    Engine& engine, const Sources& sources, const std::stop_token& stop) {
  Environment& environment = engine.environment();
  Workspace workspace(environment, {.stop = stop, .input_bytes = sources.Bytes()});
  SCHURVEC_RETURN_IF_ERROR(workspace.Reserve(sources.PeakBytes(1, environment.pool.threads()),
                                             kLookupWork, kLookupAdvice));
  const EmbeddingInfo& info = sources.embedding->info;
  const SystemHandle system = engine.results().FindSystem(info.id);
  SCHURVEC_ASSIGN_OR_RETURN(VertexLookup lookup,
                            VertexLookup::Create(sources.Input(), sources.embedding->embedding,
                                                 workspace.execution(), system));

  const Cache::Label label{lookup.bytes() + sources.Bytes(), info.graph_fingerprint};
  const size_t own_bytes = lookup.bytes() - (system ? system->bytes() : 0);
  auto solver = std::move(workspace).Keep(LookupSolver(sources, std::move(lookup)), own_bytes);
  environment.cache.Put(info.id, solver, label);
  return solver;
}

size_t LookupSolver::RowsSolvedTogether(const Environment& environment, size_t rows) const {
  constexpr size_t kPanelRows = 64;
  constexpr size_t kUsualFloats = size_t{1} << 19;
  const size_t dimension = sources_.embedding->embedding.dimension;
  const size_t usual =
      std::clamp<size_t>(kUsualFloats / dimension / kPanelRows, 1, 32) * kPanelRows;
  const auto room = static_cast<double>(environment.budget.limit()) / 2 -
                    static_cast<double>(sources_.Bytes() + lookup_.bytes());
  for (size_t many = std::min(rows, 64 * usual); lookup_.GainsFromAsManyAs(many);
       many = DivideRoundingUp(many, 2)) {
    if (lookup_.WorkingBytes(many, environment.pool.threads()) <= room) return many;
  }
  return usual;
}

absl::StatusOr<std::shared_ptr<const Array<float>>> LookupSolver::Vectors(
    Environment& environment, std::span<const LookupQuery> queries,
    const std::stop_token& stop) const {
  Workspace workspace(environment,
                      {.stop = stop, .input_bytes = sources_.Bytes() + lookup_.bytes()});
  SCHURVEC_RETURN_IF_ERROR(
      workspace.Reserve(lookup_.WorkingBytes(queries.size(), environment.pool.threads()),
                        kLookupWork, kLookupAdvice));
  const auto place = [&] { return lookup_.Vectors(queries, workspace.execution()); };
  SCHURVEC_ASSIGN_OR_RETURN(Array<float> vectors,
                            RunNicer(queries.size() > 1 ? environment.work_niceness : 0, place));
  const size_t bytes = ResidentBytesOf(vectors);
  return std::move(workspace).Keep(std::move(vectors), bytes);
}

}  // namespace schurvec::server
