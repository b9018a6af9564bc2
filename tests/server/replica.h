#ifndef SCHURVEC_TESTS_SERVER_REPLICA_H_
#define SCHURVEC_TESTS_SERVER_REPLICA_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <utility>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/string_view.h"
#include "core/base/array.h"
#include "core/base/status.h"
#include "core/embed/options.h"
#include "core/embed/queries/selection.h"
#include "core/graph/graph_change.h"
#include "core/graph/name_list.h"
#include "server/base/log.h"
#include "server/base/resources.h"
#include "server/engine/engine.h"
#include "server/engine/environment.h"
#include "server/engine/graph_update.h"
#include "server/engine/graph_upload.h"
#include "server/engine/job_monitor.h"
#include "server/engine/job_queue.h"
#include "server/engine/open_model.h"
#include "server/store/store.h"
#include "tests/server/faulty_disk.h"
#include "tests/support/graphs.h"
#include "tests/support/status_matchers.h"

namespace schurvec::server {

inline constexpr int64_t kTestVertices = 60;
inline constexpr size_t kTestTerminals = 12;

inline Pipeline SmallPipeline(uint32_t dimension) { return {.embed = {.dimension = dimension}}; }

// One server's engine, on a disk that others may share.
class Replica {
 public:
  Replica(FaultyDisk& disk, size_t capacity, std::optional<uint64_t> disk_limit = 60'000)
      : environment_(2, {capacity, capacity, capacity}, Log::kSilent) {
    environment_.store =
        Must(Store::Open({"data", disk_limit}, disk, environment_.log, environment_.metrics));
    engine_.emplace(environment_, JobQueue::Limits{.running = 3, .queued = 16});
  }

  Engine& engine() { return *engine_; }

  absl::Status Upload(uint64_t version) {
    GraphUpload upload(environment_, {});
    SCHURVEC_RETURN_IF_ERROR(upload.Add(RandomEdges(kTestVertices, 1, version).Batch()));
    SCHURVEC_ASSIGN_OR_RETURN(const NamedGraph named, std::move(upload).Finish("g"));
    return engine_->PutGraph(named);
  }

  absl::StatusOr<Outcome> Embed(uint32_t dimension) {
    auto terminals = std::make_shared<NameList>();
    for (size_t i = 0; i < kTestTerminals; ++i) terminals->Add(absl::StrCat(i));
    SCHURVEC_ASSIGN_OR_RETURN(const PreparedTask prepared,
                              engine_->Prepare("g", {terminals}, SmallPipeline(dimension), {}));
    return engine_->Embed(prepared.task, {}, [](const std::string&, const JobProgress&) {});
  }

  absl::Status Update(GraphChange::Kind kind, const TestEdges& edges,
                      const UpdateOptions& options = {}) {
    GraphUpdate update(*engine_, {});
    SCHURVEC_RETURN_IF_ERROR(update.Add(kind, edges.Batch()));
    return std::move(update).Apply("g", options, [](const auto&...) { return absl::OkStatus(); });
  }

  // The vectors of the terminals, by way of looking up every vertex.
  absl::StatusOr<Array<float>> LookUp(const EmbeddingHandle& embedding) {
    SCHURVEC_ASSIGN_OR_RETURN(const OpenModel open, Open(*engine_, embedding->info.id, {}));
    SCHURVEC_ASSIGN_OR_RETURN(const Selection all, open.model->Select({.whole_graph = true}));
    Array<float> values;
    SCHURVEC_RETURN_IF_ERROR(
        open.model->Send(all, 0, [&](absl::string_view, std::span<const float> row) {
          values.insert(values.end(), row.begin(), row.end());
          return absl::OkStatus();
        }));
    values.resize(embedding->embedding.vectors.size());
    return values;
  }

 private:
  Environment environment_;
  std::optional<Engine> engine_;
};

}  // namespace schurvec::server

#endif  // SCHURVEC_TESTS_SERVER_REPLICA_H_
