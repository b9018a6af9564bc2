#ifndef SCHURVEC_SERVER_ENGINE_TASK_H_
#define SCHURVEC_SERVER_ENGINE_TASK_H_

#include <memory>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "core/embed/estimate.h"
#include "core/embed/job.h"
#include "core/embed/options.h"
#include "core/graph/graph.h"
#include "core/graph/live_names.h"
#include "core/graph/name_list.h"
#include "core/graph/terminals.h"
#include "server/base/resources.h"
#include "server/engine/frame_base.h"
#include "server/engine/vertex_list.h"

namespace schurvec::server {

// The terminals as a caller gives them.
struct TerminalChoice {
  // The list, less any that are to be skipped, or null.
  VertexList ListIn(const Graph& graph) const {
    return list && skips_unknown
               ? std::make_shared<const NameList>(WithoutUnknown(ViewOf(graph.names()), *list))
               : list;
  }

  VertexList list;  // Null for all whose names start with `prefix`.
  std::string prefix = {};
  bool skips_unknown = false;
};

struct JobEstimate {
  Forecast forecast;
  double result_bytes = 0;
  double lookup_bytes = 0;
  bool fits = false;
  bool coarsening_cached = false;
  bool embedding_cached = false;
};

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
  EmbedJob job() const {
    return {graph(), terminals, pipeline, base ? base->vectors.get() : nullptr};
  }
};

Task MakeTask(NamedGraph named_graph, TerminalSet terminals, const Pipeline& pipeline,
              std::optional<Base> base = std::nullopt);

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_ENGINE_TASK_H_
