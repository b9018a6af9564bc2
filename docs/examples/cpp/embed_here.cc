// Embeds some vertices of a graph file with the core library alone, and prints their vectors.
//
//   embed_here edges.txt flo ann bob

#include <iostream>
#include <span>

#include "core/base/status.h"
#include "core/embed/embed.h"
#include "core/io/read_graph.h"

namespace {

absl::Status Run(const char* path, std::span<char*> wanted) {
  schurvec::ThreadPool pool(2);
  const schurvec::Execution execution(pool);
  const schurvec::RequestedOptions options = {.method = schurvec::Method::kPooled, .dimension = 2};
  SCHURVEC_ASSIGN_OR_RETURN(const auto pipeline, schurvec::ResolveOptions(options));
  SCHURVEC_ASSIGN_OR_RETURN(const auto graph, schurvec::ReadGraph(path, {}, execution));

  schurvec::NameList names;
  for (const char* name : wanted) names.Add(name);
  SCHURVEC_ASSIGN_OR_RETURN(const auto vertices, FindVertices(graph.names(), names, "terminal"));
  const schurvec::TerminalSet terminals(vertices);

  SCHURVEC_ASSIGN_OR_RETURN(const auto coarse,
                            Coarsen(graph, terminals, pipeline.coarsen, execution));
  SCHURVEC_ASSIGN_OR_RETURN(const auto embedding,
                            schurvec::Embed({graph, terminals, coarse, pipeline}, execution));
  for (size_t i = 0; i < vertices.size(); ++i) {
    const std::span<const float> row = embedding.Row(terminals.IndexOf(vertices[i]));
    std::cout << names[i] << ' ' << row[0] << ' ' << row[1] << '\n';
  }
  return absl::OkStatus();
}

}  // namespace

int main(int argc, char** argv) {
  const absl::Status status = argc > 2 ? Run(argv[1], {argv + 2, argv + argc})
                                       : absl::InvalidArgumentError("give a file and some names");
  if (!status.ok()) std::cerr << status.message() << '\n';
  return status.ok() ? 0 : 1;
}
