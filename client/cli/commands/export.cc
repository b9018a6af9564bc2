#include <string>

#include "absl/status/status.h"
#include "absl/strings/str_cat.h"
#include "client/cli/command.h"
#include "client/cli/display/console.h"
#include "client/cli/files/paths.h"
#include "client/cli/flags/flags.h"
#include "client/cli/flags/reading_flags.h"
#include "client/cli/invocation.h"
#include "client/cli/service/connection.h"
#include "client/cli/service/upload_file.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/io/write_edges.h"

namespace schurvec::cli {
namespace {

class ExportCommand : public Command {
 public:
  void Declare(const Flags& flags) override {
    flags.Argument("GRAPH", graph_, "A graph on --server or in --data-dir, or a file");
    flags.RequiredText("-o,--output FILE", output_, ".csv, .tsv, .parquet, .txt, or - for text");
    reading_.Declare(flags);
    connection_.Declare(flags);
    flags.Examples({"schurvec export shop --output edges.csv --server localhost:50051"});
  }

  absl::Status Run(Invocation& invocation) override {
    Console& console = invocation.console();
    const bool is_file = connection_.MeansFile(graph_);
    SCHURVEC_RETURN_IF_ERROR(CheckPaths({is_file ? graph_ : ""}, output_, console));
    SCHURVEC_ASSIGN_OR_RETURN(EdgeWriter writer, EdgeWriter::Open(output_));
    SCHURVEC_RETURN_IF_ERROR(connection_.Open(invocation));
    if (is_file || reading_.describes_edges()) {
      SCHURVEC_ASSIGN_OR_RETURN(const ServedGraph served,
                                ServeGraph(graph_, reading_, connection_, invocation));
      graph_ = served.graph.name();
    }
    int64_t edges = 0;
    int64_t lone_vertices = 0;
    const auto write = [&](const v1::EdgeBatch& batch) {
      if (batch.target_names_size() != batch.source_names_size() ||
          batch.weights_size() != batch.source_names_size()) {
        return absl::DataLossError("the server sent columns of unequal length");
      }
      for (int i = 0; i < batch.weights_size(); ++i, ++edges) {
        SCHURVEC_RETURN_IF_ERROR(
            writer.Write(batch.source_names(i), batch.target_names(i), batch.weights(i)));
      }
      lone_vertices += batch.vertex_names_size();
      return absl::OkStatus();
    };
    SCHURVEC_RETURN_IF_ERROR(connection_.client().ExportGraph(graph_, write, connection_.call()));
    SCHURVEC_RETURN_IF_ERROR(writer.Commit());
    if (!console.json()) console.Note(absl::StrCat("Wrote ", CountOf(edges, "edge")));
    if (lone_vertices > 0)
      console.Note(absl::StrCat("left out ", CountOf(lone_vertices, "vertex", "vertices"),
                                " without edges"));
    return console.Result({{"edges", edges}, {"vertices_without_edges", lone_vertices}});
  }

 private:
  std::string graph_;
  std::string output_;
  ReadingFlags reading_;
  Connection connection_;
};

const Registered<ExportCommand> kExport("export",
                                        "Write a graph's edges, as source, target and weight");

}  // namespace
}  // namespace schurvec::cli
