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

// An embedding or an index, ready for the queries of one call.
struct OpenModel {
  EmbeddingInfo info;
  std::shared_ptr<const void> in_use;  // Keeps the cache from counting on its memory.
  std::unique_ptr<Owner> owner;
  std::unique_ptr<Model> model;
};

// What a stream that goes on where another broke needs of an index.
struct Resumption {
  std::optional<uint64_t> sequence = std::nullopt;  // Of the snapshot that the first read.
  bool needs_same_vertices = false;                 // It lists them, and is past the first.
};

absl::StatusOr<OpenModel> Open(Engine& engine, const std::string& id_or_name,
                               const std::stop_token& stop, const Resumption& resumption = {});

// Lets calls query vectors from a file, with the edges of any `graph`, for as long as the engine
// lives. It must have no store. Returns their id.
absl::StatusOr<std::string> HoldVectors(Engine& engine, NamedVectors vectors,
                                        std::optional<Graph> graph);

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_ENGINE_OPEN_MODEL_H_
