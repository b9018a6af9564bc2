#include "client/cli/files/new_vertices.h"

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_cat.h"
#include "core/base/text.h"
#include "core/io/read_graph.h"

namespace schurvec::cli {
namespace {

class NewVertexCollector {
 public:
  // Without a `kind`, they are edges.
  EdgeSink SinkFor(std::optional<Features::Kind> kind) {
    return [this, kind](const EdgeBatch& batch) {
      weighted_ |= !kind && !batch.weights.empty();
      ForEachRow(batch, [&](const std::string& source, const std::string& target, double value) {
        if (!kind) return AddEdge(source, target, value);
        v1::NewVertex& vertex = vertices_[IndexOf(source)];
        double& sum =
            (*kind == Features::kTags ? *vertex.mutable_tags() : *vertex.mutable_numbers())[target];
        sum = batch.weights.empty() ? 1 : sum + value;
      });
      return absl::OkStatus();
    };
  }

  std::vector<v1::NewVertex> Finish() && {
    if (!weighted_) {
      for (v1::NewVertex& vertex : vertices_) vertex.clear_weights();
    }
    return std::move(vertices_);
  }

 private:
  static void ForEachRow(const EdgeBatch& batch, const auto& take) {
    const bool by_ids = !batch.source_ids.empty();
    for (size_t i = 0; i < batch.edge_count(); ++i) {
      take(by_ids ? absl::StrCat(batch.source_ids[i]) : std::string(batch.source_names[i]),
           by_ids ? absl::StrCat(batch.target_ids[i]) : std::string(batch.target_names[i]),
           batch.weights.empty() ? 1 : batch.weights[i]);
    }
  }

  size_t IndexOf(const std::string& name) {
    const size_t index = index_of_.try_emplace(name, vertices_.size()).first->second;
    if (index == vertices_.size()) vertices_.emplace_back().set_name(name);
    return index;
  }

  void AddEdge(const std::string& source, const std::string& target, double weight) {
    const size_t index = IndexOf(source);
    v1::NewVertex& vertex = vertices_[index];

    const int edge = edge_of_.try_emplace({index, target}, vertex.neighbors_size()).first->second;
    if (edge == vertex.neighbors_size()) {
      vertex.add_neighbors(target);
      vertex.add_weights(0);
    }
    vertex.set_weights(edge, vertex.weights(edge) + weight);
  }

  std::vector<v1::NewVertex> vertices_;
  absl::flat_hash_map<std::string, size_t> index_of_;
  absl::flat_hash_map<std::pair<size_t, std::string>, int> edge_of_;
  bool weighted_ = false;
};

}  // namespace

absl::StatusOr<std::vector<v1::NewVertex>> ReadNewVertices(const std::string& path,
                                                           const ReadingFlags& reading,
                                                           Invocation& invocation) {
  SCHURVEC_ASSIGN_OR_RETURN(const ReadOptions options, reading.ForEdges(invocation.console()));
  NewVertexCollector collector;
  if (!path.empty())
    SCHURVEC_RETURN_IF_ERROR(
        ReadEdges(path, options, collector.SinkFor({}), invocation.execution()));
  if (reading.features().given()) {
    SCHURVEC_ASSIGN_OR_RETURN(const client::GraphAttributes features,
                              reading.features().Open(reading.ForLists(invocation.console()),
                                                      /*is_partial=*/true, invocation.execution()));
    SCHURVEC_RETURN_IF_ERROR(features.numbers(collector.SinkFor(Features::kNumbers)));
    SCHURVEC_RETURN_IF_ERROR(features.tags(collector.SinkFor(Features::kTags)));
  }
  std::vector<v1::NewVertex> vertices = std::move(collector).Finish();
  if (vertices.empty() && path.empty()) return InvalidFileError("no new vertex has a feature");
  if (vertices.empty()) return At(Printable(path), InvalidFileError("the file has no edges"));
  return vertices;
}

}  // namespace schurvec::cli
