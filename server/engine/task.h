#ifndef SCHURVEC_SERVER_ENGINE_TASK_H_
#define SCHURVEC_SERVER_ENGINE_TASK_H_

#include <memory>
#include <optional>
#include <stop_token>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "server/base/resources.h"
#include "server/engine/environment.h"
#include "server/engine/frame_base.h"
#include "server/engine/vertex_list.h"

namespace schurvec::server {

// Everything that a result depends on. It keeps its graph, whatever happens to that name.
struct Task {
  NamedGraph named_graph;
  TerminalSet terminals;
  Pipeline pipeline;
  std::optional<Base> base;  // Unset for a fresh frame.

  // These follow from the graph's content, the terminal set, the options and the base's id alone.
  // They name stored files, so how they are made must never change.
  std::string coarse_key;
  std::string embedding_id;

  const Graph& graph() const { return *named_graph.graph; }
  const GraphInfo& graph_info() const { return named_graph.info; }
};

Task MakeTask(NamedGraph named_graph, TerminalSet terminals, const Pipeline& pipeline,
              std::optional<Base> base = std::nullopt);

// Vertices in the order that a call wants them.
using VertexOrder = std::shared_ptr<const std::vector<VertexId>>;

// Finds each of `list` in `names`, refusing unknown ones as FindVertices() does. Without a
// list, finds all whose names start with `prefix`.
absl::StatusOr<VertexOrder> ResolveVertices(Environment& environment, const VertexNames& names,
                                            const VertexList& list, absl::string_view role,
                                            const std::stop_token& stop,
                                            absl::string_view prefix = "");

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_ENGINE_TASK_H_
