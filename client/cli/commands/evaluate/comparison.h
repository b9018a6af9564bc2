#ifndef SCHURVEC_CLIENT_CLI_COMMANDS_EVALUATE_COMPARISON_H_
#define SCHURVEC_CLIENT_CLI_COMMANDS_EVALUATE_COMPARISON_H_

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "client/cli/commands/evaluate/named_pipeline.h"
#include "client/cli/display/console.h"
#include "client/cli/display/json.h"
#include "client/cli/files/vertex_file.h"
#include "client/cli/flags/flags.h"
#include "client/cli/flags/reading_flags.h"
#include "client/cli/invocation.h"
#include "client/cli/service/connection.h"
#include "core/embed/named_vectors.h"
#include "core/embed/options.h"
#include "core/evaluate/hold_out.h"
#include "core/evaluate/logistic.h"
#include "core/graph/name_list.h"
#include "core/io/output_file.h"
#include "core/io/read_options.h"
#include "core/plot/chart.h"

namespace schurvec::cli {

// One of the embeddings that are compared.
struct Contender {
  std::string name;
  size_t dimension = 0;
  std::vector<float> values;  // The rows of the vertices that are scored, end to end.
  Json::Object description;   // For --json.
};

// The contender that knows only the degrees of the `scored` vertices, without the edges `held_out`.
absl::StatusOr<Contender> DegreesAlone(const Graph& graph, const NameList& scored,
                                       std::span<const LinkPair> held_out);

// "0.98 ±0.01"
std::string WithSpread(const Spread& score, int decimals);

// What both kinds of evaluation share: the pipelines and files to compare, their terminals, the
// classifier and the chart. Call Prepare() first, and keep the chart's file until Report().
class Comparison {
 public:
  void Declare(const Flags& flags, const std::string& graph_help);

  // Checks the flags and the command's own paths, reads the terminals and the files of vectors, and
  // connects if there is a pipeline to run. Returns the file for --chart, if there is one.
  absl::StatusOr<std::optional<OutputFile>> Prepare(std::vector<std::string> inputs,
                                                    std::vector<std::string> outputs,
                                                    Invocation& invocation);

  // Calls `use` with the names in --terminals, as VertexFile::Use() does, or else with `fallback`.
  absl::Status WithTerminals(const NameList& fallback, Console& console,
                             absl::FunctionRef<absl::Status(const NameList&)> use) const;

  // Gives `score` the vectors of `scored` from each pipeline, run on the service's `graph`, and
  // then from each file. With features or direction, the pooled pipelines first run on the GRAPH
  // file with each choice of those, less the edges `held_out`.
  absl::Status ForEachContender(const std::string& graph, const NameList& fallback_terminals,
                                const NameList& scored, Invocation& invocation,
                                absl::FunctionRef<absl::Status(const Contender&)> score,
                                const client::EdgeSource& held_out = nullptr) const;

  // Has `upload` make a graph that is of no use to anyone else, under a name of its own, for as
  // long as `use` runs.
  absl::Status WithPrivateGraph(absl::FunctionRef<absl::Status(const std::string&)> upload,
                                absl::FunctionRef<absl::Status(const std::string&)> use,
                                Console& console) const;

  // Writes the chart, and prints `table` or else `outcome` with the shared settings.
  absl::Status Report(const Chart& chart, std::optional<OutputFile>& chart_file,
                      const Json::Object& outcome, const std::string& table,
                      Console& console) const;

  const std::string& graph() const { return graph_; }  // Empty if there is no pipeline to run.
  const std::vector<NamedVectors>& files() const { return files_; }
  // Without features and direction.
  ReadingFlags reading() const { return reading_.Keeping(false, false); }
  bool is_directed() const { return reading_.is_directed(); }
  const Connection& connection() const { return connection_; }
  const ClassifierOptions& classifier() const { return classifier_; }
  uint64_t seed() const { return defaults_.coarsen_seed; }
  bool shows_splits() const { return show_splits_; }

 private:
  bool has_attributes() const { return reading_.is_directed() || reading_.features().given(); }
  absl::Status ChoosePipelines();
  absl::Status ReadFiles(const ListOptions& options);
  absl::StatusOr<Contender> RunPipeline(const NamedPipeline& pipeline, const std::string& graph,
                                        const NameList& terminals, const NameList& scored,
                                        Console& console) const;

  std::string graph_;
  std::string terminals_path_;
  std::vector<std::string> pipeline_texts_;
  std::vector<std::string> file_paths_;
  std::string chart_path_;
  bool show_splits_ = false;
  ClassifierOptions classifier_;
  RequestedOptions defaults_;
  ReadingFlags reading_;
  Connection connection_;

  std::optional<VertexFile> terminals_;
  std::vector<NamedPipeline> pipelines_;
  std::vector<NamedVectors> files_;
};

}  // namespace schurvec::cli

#endif  // SCHURVEC_CLIENT_CLI_COMMANDS_EVALUATE_COMPARISON_H_
