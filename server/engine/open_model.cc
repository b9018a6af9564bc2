#include "server/engine/open_model.h"

#include <utility>

#include "absl/strings/str_cat.h"
#include "core/base/digest.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/embed/queries/embedding_model.h"
#include "server/base/errors.h"
#include "server/engine/call_owner.h"
#include "server/engine/graph_upload.h"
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

}  // namespace

absl::StatusOr<OpenModel> Open(Engine& engine, const std::string& id_or_name,
                               const std::stop_token& stop) {
  SCHURVEC_ASSIGN_OR_RETURN(const EmbeddingHandle named,
                            engine.results().FindEmbedding(id_or_name, stop));
  if (!named) return EmbeddingNotFoundError(id_or_name);
  const EmbeddingInfo& info = named->info;
  auto owner = std::make_unique<CallOwner>(engine.environment(), stop,
                                           CallOwner::Subject{info.id, info.graph_fingerprint});
  auto model = NewEmbeddingModel(SourceOf(engine, named, stop), *owner);
  return OpenModel{info, std::move(owner), std::move(model)};
}

absl::StatusOr<std::string> HoldVectors(Engine& engine, NamedVectors vectors,
                                        std::optional<Graph> graph) {
  const std::string name = "file";
  EmbeddingInfo info{.id = Digest().Add(name).Hex(), .graph = name};
  info.pipeline.embed.dimension = vectors.embedding.dimension;
  info.coarse.terminal_count = vectors.names.size();
  if (graph) {
    SCHURVEC_RETURN_IF_ERROR(CheckGraphOfVectors(*graph, vectors));
    info.graph_fingerprint = graph->fingerprint();
    SCHURVEC_RETURN_IF_ERROR(engine.PutGraph(
        {InfoOfNewGraph(name, *graph), std::make_shared<const Graph>(*std::move(graph))}));
  }
  SCHURVEC_RETURN_IF_ERROR(engine.results().names().Set(
      name, std::make_shared<const NamedEmbedding>(NamedEmbedding{std::move(vectors), info}), {}));
  return info.id;
}

}  // namespace schurvec::server
