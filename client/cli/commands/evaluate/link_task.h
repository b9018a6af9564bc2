#ifndef SCHURVEC_CLIENT_CLI_COMMANDS_EVALUATE_LINK_TASK_H_
#define SCHURVEC_CLIENT_CLI_COMMANDS_EVALUATE_LINK_TASK_H_

#include <optional>
#include <string>
#include <vector>

#include "client/cli/commands/evaluate/comparison.h"
#include "core/evaluate/named_pairs.h"
#include "core/graph/graph.h"
#include "core/io/write_edges.h"

namespace schurvec::cli {

// The pairs to predict, and the graph that must be embedded without their edges.
class LinkTask {
 public:
  // Takes the pairs from `pairs_path`, or if that is empty holds them out of the graph.
  static absl::StatusOr<LinkTask> Make(const Comparison& comparison, const std::string& pairs_path,
                                       Invocation& invocation);

  const NamedPairs& named() const { return named_; }

  // What to embed without --terminals: the ends of ready-made pairs, and otherwise every vertex.
  const NameList& fallback_terminals() const { return fallback_terminals_; }

  // These three need a graph.
  absl::StatusOr<Contender> Baseline() const {
    return DegreesAlone(*graph_, named_.ends, pairs_in_graph_);
  }
  absl::Status SendRemainingGraph(const EdgeSink& sink) const;
  absl::Status WriteRemainingGraph(EdgeWriter& writer) const;

  // Each edge to predict, both ways round.
  absl::Status SendHeldOut(const EdgeSink& sink) const;
  absl::Status WritePairs(EdgeWriter& writer) const;

 private:
  absl::Status HoldOut(const Comparison& comparison, Console& console);
  absl::Status Adopt(const PairsFile& file, const Comparison& comparison, Console& console);

  std::optional<Graph> graph_;
  std::vector<LinkPair> pairs_in_graph_;
  NamedPairs named_;
  NameList fallback_terminals_;
};

}  // namespace schurvec::cli

#endif  // SCHURVEC_CLIENT_CLI_COMMANDS_EVALUATE_LINK_TASK_H_
