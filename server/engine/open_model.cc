#include "server/engine/open_model.h"

#include <utility>

#include "absl/strings/str_cat.h"
#include "core/base/digest.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/embed/queries/embedding_model.h"
#include "core/embed/queries/index_model.h"
#include "server/base/errors.h"
#include "server/engine/call_owner.h"
#include "server/engine/catalog.h"
#include "server/engine/graph_upload.h"
#include "server/engine/indexes.h"
#include "server/engine/results.h"
#include "server/engine/task.h"

namespace schurvec::server {
namespace {

std::string WhyNoGraph(const NamedEmbedding& named) {
  if (!named.pipeline) {
    return "it is a file of vectors; give its edges as --graph FILE, or for other vertices use the "
           "embedding's id, with --server or --data-dir";
  }
  return absl::StrCat("its graph ", Quoted(named.info.graph),
                      " was updated, deleted or replaced; embed again, or upload it as it was");
}

EmbeddingSource SourceOf(Engine& engine, const EmbeddingHandle& named,
                         const std::stop_token& stop) {
  const auto graph = [=, &engine]() -> absl::StatusOr<std::shared_ptr<const Graph>> {
    absl::StatusOr<NamedGraph> found = engine.OpenGraphOf(named->info, stop);
    if (found.ok()) return found->graph;
    if (absl::IsNotFound(found.status())) return nullptr;
    return found.status();
  };
  const auto groundwork = [=, &engine]() -> absl::StatusOr<EmbeddingSource::Groundwork> {
    SCHURVEC_ASSIGN_OR_RETURN(NamedGraph found, engine.OpenGraphOf(named->info, stop));
    const Task task = MakeTask(std::move(found), named->terminals, named->info.pipeline);
    SCHURVEC_ASSIGN_OR_RETURN(CoarseHandle coarse, engine.results().FindCoarse(task, stop));
    return EmbeddingSource::Groundwork{coarse, engine.results().FindSystem(named->info.id)};
  };
  return {named, graph, WhyNoGraph(*named), groundwork};
}

absl::StatusOr<OpenModel> OpenIndex(Engine& engine, const EmbeddingName& name,
                                    const std::string& id_or_name, const std::stop_token& stop,
                                    const Resumption& resumption) {
  SCHURVEC_ASSIGN_OR_RETURN(const IndexHandle snapshot,
                            engine.indexes().Open(name, id_or_name, stop, resumption.sequence));
  if (!snapshot) return EmbeddingNotFoundError(id_or_name);
  const IndexInfo& index = *snapshot->info.index;
  if (resumption.needs_same_vertices && resumption.sequence != index.sequence) {
    SCHURVEC_ASSIGN_OR_RETURN(const StateHandle state,
                              engine.catalog().Current(snapshot->info.graph, stop));
    if (state->info.names_sequence > resumption.sequence.value_or(index.first_sequence)) {
      return kEmbeddingChanged("the index ", Quoted(index.name),
                               " has gained or lost vertices, so a list of them cannot be resumed; "
                               "start again from row 0");
    }
  }
  auto owner = std::make_unique<CallOwner>(
      engine.environment(), stop, CallOwner::Subject{snapshot->Subject(), "", snapshot->info.id});
  auto model = NewIndexModel(snapshot->index, *owner);
  return OpenModel{snapshot->info, snapshot, std::move(owner), std::move(model)};
}

}  // namespace

absl::StatusOr<OpenModel> Open(Engine& engine, const std::string& id_or_name,
                               const std::stop_token& stop, const Resumption& resumption) {
  EmbeddingHandle named;
  for (const bool distrust : {false, true}) {
    SCHURVEC_ASSIGN_OR_RETURN(const auto name, engine.indexes().FindName(id_or_name, distrust));
    if (name) return OpenIndex(engine, *name, id_or_name, stop, resumption);
    if (distrust) return EmbeddingNotFoundError(id_or_name);
    SCHURVEC_ASSIGN_OR_RETURN(named, engine.results().FindEmbedding(id_or_name, stop));
    if (named) break;
  }
  const EmbeddingInfo& info = named->info;
  auto owner = std::make_unique<CallOwner>(
      engine.environment(), stop, CallOwner::Subject{info.id, info.graph_fingerprint, info.id});
  auto model = NewEmbeddingModel(SourceOf(engine, named, stop), *owner);
  return OpenModel{info, named, std::move(owner), std::move(model)};
}

absl::StatusOr<std::string> HoldVectors(Engine& engine, NamedVectors vectors,
                                        std::optional<Graph> graph) {
  const std::string name = "file";
  EmbeddingInfo info{.id = Digest().Add(name).Hex(), .graph = name, .frame_id = vectors.frame_id};
  info.pipeline.embed.dimension = vectors.embedding.dimension;
  info.coarse.terminal_count = vectors.names.size();
  if (graph) {
    SCHURVEC_RETURN_IF_ERROR(CheckGraphOfVectors(*graph, vectors));
    info.graph_fingerprint = graph->fingerprint();
    SCHURVEC_RETURN_IF_ERROR(engine.PutGraph(
        {InfoOfNewGraph(name, *graph), std::make_shared<const Graph>(*std::move(graph))}));
  }
  SCHURVEC_RETURN_IF_ERROR(engine.results().names().Set(
      name, std::make_shared<const NamedEmbedding>(NamedEmbedding{std::move(vectors), info}), name,
      {}));
  return info.id;
}

}  // namespace schurvec::server
