#include "absl/strings/str_format.h"
#include "client/cli/command.h"
#include "client/cli/display/console.h"
#include "client/cli/files/embedding_file.h"
#include "client/cli/files/paths.h"
#include "client/cli/flags/flags.h"
#include "client/cli/flags/reading_flags.h"
#include "client/cli/invocation.h"
#include "client/cli/service/connection.h"
#include "client/cli/service/embedding_argument.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/base/values.h"
#include "core/evaluate/labeling.h"
#include "core/io/output_file.h"
#include "core/io/paths.h"
#include "core/io/read_lists.h"
#include "core/io/read_vectors.h"
#include "core/plot/layout.h"
#include "core/plot/scatter.h"

namespace schurvec::cli {
namespace {

class PlotCommand : public Command {
 public:
  void Declare(const Flags& flags) override {
    flags.RequiredText("-o,--output FILE", output_, "A .html page or a .svg picture");
    flags.Text("--labels FILE", labels_path_, "Rows of a vertex and its labels, to colour by");
    flags.Text("--title TEXT", title_, "The heading (default: the file's or the graph's name)");
    flags.Value("--seed N", seed_, SeedValue, "Seeds the layout (default: 0)");
    flags.Text("--encoding NAME", reading_.encoding(), "Of the labels and terminals, such as GBK");
    embedding_.Declare(flags);
    flags.Examples({"schurvec plot vectors.npz --labels labels.txt --output map.html",
                    "schurvec plot EMBEDDING_ID --output map.svg --server localhost:50051"});
  }

  absl::Status Run(Invocation& invocation) override {
    Console& console = invocation.console();
    std::vector<std::string> inputs = embedding_.paths();
    inputs.push_back(labels_path_);
    SCHURVEC_RETURN_IF_ERROR(CheckPaths(inputs, output_, console));
    const std::string format = output_ == "-" ? "html" : ExtensionOf(output_);
    if (format != "html" && format != "htm" && format != "svg") {
      return InvalidOptionError(PrintablePath(output_) + ": --output must end in .html or .svg");
    }
    SCHURVEC_ASSIGN_OR_RETURN(OutputFile file, OutputFile::Open(output_));

    SCHURVEC_ASSIGN_OR_RETURN(const Scatter scatter, MakeScatter(invocation));
    SCHURVEC_RETURN_IF_ERROR(
        file.Write(format == "svg" ? ScatterSvg(scatter) : ScatterPage(scatter)));
    SCHURVEC_RETURN_IF_ERROR(file.Commit());

    if (!console.json()) {
      console.Note(absl::StrFormat(
          "Drew %s to %s in %.2f s", CountOf(scatter.names.size(), "point"),
          output_ == "-" ? "standard output" : PrintablePath(output_), invocation.Seconds()));
    }
    return console.Result({{"points", scatter.names.size()},
                           {"labels", scatter.labeling.labels.size()},
                           {"near_zero_rows", scatter.layout.zero_count}});
  }

 private:
  absl::StatusOr<Scatter> MakeScatter(Invocation& invocation) {
    LabelsFile labels;
    if (!labels_path_.empty()) {
      SCHURVEC_ASSIGN_OR_RETURN(labels,
                                ReadLabels(labels_path_, reading_.ForLists(invocation.console())));
    }
    SCHURVEC_ASSIGN_OR_RETURN(const VectorsFile vectors, Fetch(invocation));

    // In order of name, so that neither the order of the rows nor their repeats change the picture.
    Scatter scatter = {.title = title_, .names = SortedWithoutRepeats(vectors.names)};
    SCHURVEC_ASSIGN_OR_RETURN(const std::vector<float> values,
                              ValuesOf(scatter.names, ByName(vectors), title_));
    if (!labels_path_.empty()) {
      absl::StatusOr<Labeling> labeling = LabelVertices(scatter.names, labels);
      if (!labeling.ok()) return At(PrintablePath(labels_path_), labeling.status());
      scatter.labeling = *std::move(labeling);
    }
    invocation.console().ShowProgress("layout", -1);
    SCHURVEC_ASSIGN_OR_RETURN(scatter.layout,
                              LayOut(values, vectors.dimension, seed_, invocation.execution()));
    return scatter;
  }

  absl::StatusOr<VectorsFile> Fetch(Invocation& invocation) {
    SCHURVEC_ASSIGN_OR_RETURN(const v1::Embedding embedding, embedding_.Open(invocation, reading_));
    SCHURVEC_RETURN_IF_ERROR(CheckPlotSize(embedding.coarse_graph().terminal_count()));
    const std::string source =
        embedding_.is_file() ? embedding_.paths().front() : embedding.graph();
    if (title_.empty()) title_ = std::string(BaseNameOf(source));

    VectorsFile vectors;
    v1::LookupRequest request;
    request.set_embedding_id(embedding.id());
    const Connection& connection = embedding_.connection();
    SCHURVEC_RETURN_IF_ERROR(
        connection.client()
            .Lookup(std::move(request), {.on_rows = CollectRowsIn(vectors)}, connection.call())
            .status());
    return vectors;
  }

  EmbeddingArgument embedding_;
  ReadingFlags reading_;
  std::string output_;
  std::string labels_path_;
  std::string title_;
  uint64_t seed_ = 0;
};

const Registered<PlotCommand> kPlot("plot", "Draw an embedding as a page or a picture");

}  // namespace
}  // namespace schurvec::cli
