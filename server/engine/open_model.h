#ifndef SCHURVEC_SERVER_ENGINE_OPEN_MODEL_H_
#define SCHURVEC_SERVER_ENGINE_OPEN_MODEL_H_

#include <memory>
#include <optional>
#include <stop_token>
#include <string>

#include "absl/status/statusor.h"
#include "core/embed/named_vectors.h"
#include "core/embed/queries/model.h"
#include "core/embed/queries/owner.h"
#include "core/graph/graph.h"
#include "server/base/resources.h"
#include "server/engine/engine.h"

namespace schurvec::server {

// An embedding, ready for the queries of one call.
struct OpenModel {
  EmbeddingInfo info;
  std::unique_ptr<Owner> owner;
  std::unique_ptr<Model> model;
};

absl::StatusOr<OpenModel> Open(Engine& engine, const std::string& id_or_name,
                               const std::stop_token& stop);

// Lets calls query vectors from a file, with the edges of any `graph`, for as long as the engine
// lives. It must have no store. Returns their id.
absl::StatusOr<std::string> HoldVectors(Engine& engine, NamedVectors vectors,
                                        std::optional<Graph> graph);

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_ENGINE_OPEN_MODEL_H_
