#include "client/cli/service/task.h"

#include <future>

#include "client/cli/files/paths.h"
#include "core/base/values.h"
#include "core/graph/sides.h"

namespace schurvec::cli {

void Task::Declare(const Flags& flags) {
  flags.Argument("GRAPH", graph_, "A file, or with --server the name of a graph there");
  flags.Text("-t,--terminals FILE", terminals_path_,
             "The vertices that you want vectors for, one a line (default: all)");
  flags.Value("--side source|target", side_prefix_,
              OneOf<std::string>(
                  {{"source", std::string(kSourcePrefix)}, {"target", std::string(kTargetPrefix)}}),
              "Take that whole side of a --bipartite graph as the terminals");
  DeclareSkipUnknown(flags, skip_unknown_);
  reading_.DeclareWithFeatures(flags);
  connection_.Declare(flags);
}

absl::Status Task::Prepare(const std::string& output, Invocation& invocation) {
  Console& console = invocation.console();
  if (!side_prefix_.empty() && !terminals_path_.empty())
    return InvalidOptionError("give --terminals or --side, not both");
  const std::string graph_path = connection_.MeansFile(graph_) ? graph_ : "";
  std::vector<std::string> inputs = reading_.features().paths();
  inputs.insert(inputs.end(), {graph_path, terminals_path_});
  SCHURVEC_RETURN_IF_ERROR(CheckPaths(inputs, output, console));

  auto opened = std::async(std::launch::async, [&] { return connection_.Open(invocation); });
  if (!terminals_path_.empty()) {
    SCHURVEC_ASSIGN_OR_RETURN(
        terminals_, VertexFile::Read(terminals_path_, reading_.ForLists(console), skip_unknown_));
  }
  return opened.get();
}

absl::StatusOr<ServedGraph> Task::Load(Invocation& invocation) const {
  return ServeGraph(graph_, reading_, connection_, invocation);
}

absl::Status Task::WithTerminals(Console& console,
                                 absl::FunctionRef<absl::Status(v1::Vertices)> call) const {
  if (terminals_) return terminals_->Ask(console, call);
  v1::Vertices all;
  all.set_all(side_prefix_.empty());
  all.set_prefix(side_prefix_);
  return call(std::move(all));
}

}  // namespace schurvec::cli
