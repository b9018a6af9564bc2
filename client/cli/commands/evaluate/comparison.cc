#include "client/cli/commands/evaluate/comparison.h"

#include <algorithm>
#include <chrono>
#include <utility>

#include "absl/strings/str_format.h"
#include "client/cli/command.h"
#include "client/cli/display/describe.h"
#include "client/cli/files/embedding_file.h"
#include "client/cli/files/paths.h"
#include "client/cli/flags/option_flags.h"
#include "client/cli/service/upload_file.h"
#include "client/client.h"
#include "core/base/random_id.h"
#include "core/base/status.h"
#include "core/base/stopwatch.h"
#include "core/base/text.h"
#include "core/base/values.h"
#include "core/embed/options/option_table.h"
#include "core/io/paths.h"
#include "core/io/read_vectors.h"
#include "proto/option_messages.h"

namespace schurvec::cli {
namespace {

const RegisteredGroup kEvaluate("evaluate", "Score embeddings or recommendations on your data");

// Apart from the seed, which also draws the splits.
bool ShapesAnEmbedding(const RequestedOptions& options) {
  return std::ranges::any_of(AllOptions(), [&](const Option& option) {
    return option.name != "seed" && option.asked(options);
  });
}

absl::Status CheckEvaluationPaths(const std::vector<std::string>& inputs,
                                  const std::vector<std::string>& outputs, const Console& console) {
  for (const std::string& output : outputs) {
    if (output == "-") return InvalidOptionError("standard output is taken by the scores");
    if (!output.empty() && std::ranges::count(outputs, output) > 1) {
      return InvalidOptionError(PrintablePath(output) + " is named for two outputs");
    }
    SCHURVEC_RETURN_IF_ERROR(CheckPaths(inputs, output, console));
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<Contender> DegreesAlone(const Graph& graph, const NameList& scored,
                                       std::span<const LinkPair> held_out) {
  SCHURVEC_ASSIGN_OR_RETURN(const std::vector<VertexId> ids,
                            FindVertices(graph.names(), scored, "name"));
  constexpr const char* kName = "degrees alone";
  return Contender{
      kName, 1, DegreeFeatures(graph, ids, held_out), {{"name", kName}, {"dimension", 1}}};
}

std::string WithSpread(const Spread& score, int decimals) {
  return absl::StrFormat("%.*f ±%.*f", decimals, score.mean, decimals, score.deviation);
}

void Comparison::Declare(const Flags& flags, const std::string& graph_help) {
  flags.OptionalArgument("GRAPH", graph_, graph_help);
  flags.Text("-t,--terminals FILE", terminals_path_,
             "The vertices to embed; also names the rows of a .npy file");
  flags.RepeatedText("--pipeline SPEC", pipeline_texts_,
                     "[COARSENER+]METHOD[,OPTION=VALUE]... to run; may be repeated");
  flags.RepeatedText("--embedding FILE", file_paths_, "Vectors to score; may be repeated");
  flags.Text("--chart FILE", chart_path_, "Draw the scores in this .svg file");
  flags.Value("--cost C", classifier_.cost, NumberValue, "The classifier's C (default: 1)");
  flags.Switch("--rescale", classifier_.rescale,
               "First scale each embedding to a mean square of 1");
  flags.Switch("--show-splits", show_splits_, "With --json, also list what each split holds");
  DeclareEmbedFlags(flags, defaults_);
  reading_.DeclareWithFeatures(flags);
  connection_.Declare(flags);
}

absl::Status Comparison::ChoosePipelines() {
  if (graph_.empty()) {
    if (file_paths_.empty()) return InvalidOptionError("give a GRAPH to embed, or an --embedding");
    if (pipeline_texts_.empty() && !ShapesAnEmbedding(defaults_) && !reading_.describes_edges()) {
      return absl::OkStatus();
    }
    return InvalidOptionError(
        "--pipeline and the flags for embedding or reading a graph need a GRAPH");
  }
  if (pipeline_texts_.empty()) {
    if (has_attributes() && !defaults_.method) defaults_.method = Method::kPooled;
    SCHURVEC_ASSIGN_OR_RETURN(pipelines_.emplace_back(), NamePipeline(defaults_));
  } else if (defaults_.method) {
    return InvalidOptionError("--method does not go with --pipeline, which names its own");
  }
  for (const std::string& text : pipeline_texts_) {
    SCHURVEC_ASSIGN_OR_RETURN(pipelines_.emplace_back(), ParsePipeline(text, defaults_));
  }
  const auto method = [](const NamedPipeline& pipeline) { return pipeline.options.method; };
  if (has_attributes() && std::ranges::count(pipelines_, Method::kPooled, method) == 0)
    return InvalidOptionError("only the method pooled can use features and direction");
  return absl::OkStatus();
}

absl::Status Comparison::ReadFiles(const ListOptions& options) {
  if (!terminals_path_.empty()) {
    SCHURVEC_ASSIGN_OR_RETURN(terminals_, VertexFile::Read(terminals_path_, options));
  }
  for (const std::string& path : file_paths_) {
    // A file that names its own rows may have them in any order.
    SCHURVEC_ASSIGN_OR_RETURN(VectorsFile vectors, ReadVectors(path, options));
    const std::string names_path = vectors.names.empty() ? terminals_path_ : "";
    SCHURVEC_RETURN_IF_ERROR(NameRows(path, names_path, options, vectors));
    files_.push_back(ByName(vectors));
  }
  return absl::OkStatus();
}

absl::StatusOr<std::optional<OutputFile>> Comparison::Prepare(std::vector<std::string> inputs,
                                                              std::vector<std::string> outputs,
                                                              Invocation& invocation) {
  Console& console = invocation.console();
  SCHURVEC_RETURN_IF_ERROR(ChoosePipelines());
  SCHURVEC_RETURN_IF_ERROR(CheckClassifierOptions(classifier_));
  if (show_splits_ && !console.json()) return InvalidOptionError("--show-splits needs --json");
  for (const std::string& path :
       {graph_, reading_.features().paths()[0], reading_.features().paths()[1]}) {
    if (has_attributes() && !path.empty() && !CanBeReadAgain(path)) {
      return InvalidOptionError(Printable(path) +
                                " must be a file, since features and direction "
                                "are compared by reading it several times");
    }
    inputs.push_back(path);
  }
  inputs.push_back(terminals_path_);
  inputs.insert(inputs.end(), file_paths_.begin(), file_paths_.end());
  outputs.push_back(chart_path_);
  SCHURVEC_RETURN_IF_ERROR(CheckEvaluationPaths(inputs, outputs, console));

  std::optional<OutputFile> chart_file;
  if (!chart_path_.empty()) {
    if (ExtensionOf(chart_path_) != "svg") {
      return InvalidOptionError(PrintablePath(chart_path_) + ": --chart must end in .svg");
    }
    SCHURVEC_ASSIGN_OR_RETURN(chart_file, OutputFile::Open(chart_path_));
  }
  SCHURVEC_RETURN_IF_ERROR(ReadFiles(reading_.ForLists(console)));
  SCHURVEC_RETURN_IF_ERROR(graph_.empty() ? connection_.Check() : connection_.Open(invocation));
  return chart_file;
}

absl::Status Comparison::WithTerminals(const NameList& fallback, Console& console,
                                       absl::FunctionRef<absl::Status(const NameList&)> use) const {
  return terminals_ ? terminals_->Use(console, use) : use(fallback);
}

absl::StatusOr<Contender> Comparison::RunPipeline(const NamedPipeline& pipeline,
                                                  const std::string& graph,
                                                  const NameList& terminals, const NameList& scored,
                                                  Console& console) const {
  v1::EmbedRequest request;
  request.set_graph(graph);
  *request.mutable_terminals() = VerticesNamed(terminals);
  *request.mutable_coarsen_options() = CoarsenMessage(pipeline.options);
  *request.mutable_embed_options() = EmbedMessage(pipeline.options);
  VectorsFile vectors;
  client::EmbedHandlers handlers;
  handlers.on_progress = [&](const v1::Progress& step) { ShowJobProgress(step, console); };
  handlers.on_rows = CollectRowsIn(vectors);
  const Stopwatch stopwatch;
  SCHURVEC_ASSIGN_OR_RETURN(
      const v1::EmbedResponse::Summary summary,
      connection_.client().Embed(std::move(request), handlers, connection_.call()));
  for (const std::string& warning : summary.embedding().warnings()) {
    console.Warn(pipeline.name + ": " + warning);
  }

  Contender contender = {.name = pipeline.name, .dimension = vectors.dimension};
  contender.description = {{"name", pipeline.name},
                           {"dimension", vectors.dimension},
                           {"embedding", ToJson(summary.embedding())},
                           {"embed_seconds", stopwatch.Seconds()},
                           {"coarsening_cached", summary.coarsening_cached()},
                           {"embedding_cached", summary.embedding_cached()}};
  SCHURVEC_ASSIGN_OR_RETURN(contender.values, ValuesOf(scored, ByName(vectors), pipeline.name));
  return contender;
}

absl::Status Comparison::WithPrivateGraph(
    absl::FunctionRef<absl::Status(const std::string&)> upload,
    absl::FunctionRef<absl::Status(const std::string&)> use, Console& console) const {
  const std::string name = "evaluate-" + NewRandomId();
  SCHURVEC_RETURN_IF_ERROR(upload(name));
  absl::Status used = use(name);
  if (!connection_.keeps_results()) return used;
  // Not connection_.call(): this is also due after Ctrl-C or --timeout.
  const absl::Status deleted = connection_.client().DeleteGraph(
      name, {.deadline = std::chrono::system_clock::now() + std::chrono::seconds(10)});
  if (!deleted.ok())
    console.Warn(absl::StrCat("could not delete the graph ", name, ": ", deleted.message()));
  return used;
}

absl::Status Comparison::ForEachContender(const std::string& graph,
                                          const NameList& fallback_terminals,
                                          const NameList& scored, Invocation& invocation,
                                          absl::FunctionRef<absl::Status(const Contender&)> score,
                                          const client::EdgeSource& held_out) const {
  Console& console = invocation.console();
  for (size_t i = 0; i < files_.size(); ++i) {
    SCHURVEC_RETURN_IF_ERROR(CheckHasRows(files_[i], scored, Printable(file_paths_[i])));
  }
  const auto run_on = [&](const std::string& name, const std::string& with) {
    return WithTerminals(fallback_terminals, console, [&](const NameList& terminals) {
      for (NamedPipeline pipeline : pipelines_) {
        if (!with.empty() && pipeline.options.method != Method::kPooled) continue;
        pipeline.name += with;
        const absl::StatusOr<Contender> contender =
            RunPipeline(pipeline, name, terminals, scored, console);
        const absl::Status status = contender.ok() ? score(*contender) : contender.status();
        if (!status.ok()) return At(pipeline.name, status);
      }
      return absl::OkStatus();
    });
  };
  struct Variant {
    bool features;
    bool direction;
    const char* with;
  };
  for (const Variant variant :
       {Variant{true, true, " with features and direction"}, Variant{true, false, " with features"},
        Variant{false, true, " with direction"}}) {
    if ((variant.features && !reading_.features().given()) || (variant.direction && !is_directed()))
      continue;
    const auto upload = [&](const std::string& name) {
      const ReadingFlags reading = reading_.Keeping(variant.features, variant.direction);
      return UploadFile(graph_, name, reading, connection_, invocation).status();
    };
    const auto use = [&](const std::string& name) {
      if (held_out)
        SCHURVEC_RETURN_IF_ERROR(connection_.client()
                                     .UpdateGraph(name, {.remove = held_out}, connection_.call())
                                     .status());
      return run_on(name, variant.with);
    };
    SCHURVEC_RETURN_IF_ERROR(WithPrivateGraph(upload, use, console));
  }
  SCHURVEC_RETURN_IF_ERROR(run_on(graph, ""));
  for (size_t i = 0; i < files_.size(); ++i) {
    Contender contender = {PrintablePath(file_paths_[i]), files_[i].embedding.dimension};
    contender.description = {{"name", contender.name}, {"dimension", contender.dimension}};
    SCHURVEC_ASSIGN_OR_RETURN(contender.values, ValuesOf(scored, files_[i], file_paths_[i]));
    if (const absl::Status status = score(contender); !status.ok())
      return At(contender.name, status);
  }
  return absl::OkStatus();
}

absl::Status Comparison::Report(const Chart& chart, std::optional<OutputFile>& chart_file,
                                const Json::Object& outcome, const std::string& table,
                                Console& console) const {
  if (chart_file) {
    SCHURVEC_RETURN_IF_ERROR(chart_file->Write(ChartSvg(chart)));
    SCHURVEC_RETURN_IF_ERROR(chart_file->Commit());
  }
  return console.Result(
      Joined({{"seed", seed()}, {"cost", classifier_.cost}, {"rescale", classifier_.rescale}},
             outcome),
      table);
}

}  // namespace schurvec::cli
