#include "core/evaluate/classify.h"

#include <set>

#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "client/cli/command.h"
#include "client/cli/commands/evaluate/comparison.h"
#include "client/cli/display/console.h"
#include "client/cli/display/json.h"
#include "client/cli/files/paths.h"
#include "client/cli/flags/flags.h"
#include "client/cli/flags/values.h"
#include "client/cli/invocation.h"
#include "client/cli/service/upload_file.h"
#include "core/base/execution.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/base/values.h"
#include "core/embed/named_vectors.h"
#include "core/evaluate/labeling.h"
#include "core/evaluate/scores.h"
#include "core/graph/adjacency.h"
#include "core/graph/name_list.h"
#include "core/io/output_file.h"
#include "core/io/paths.h"
#include "core/io/read_graph.h"
#include "core/io/read_lists.h"
#include "core/plot/chart.h"

namespace schurvec::cli {
namespace {

absl::StatusOr<std::vector<double>> PercentsValue(absl::string_view text) {
  std::set<double> percents;
  for (const absl::string_view part : absl::StrSplit(text, ',')) {
    const double percent = ParseNumber(absl::StripSuffix(part, "%")).value_or(0);
    const bool in_range = percent > 0 && percent < 100;
    if (!in_range) return NotA(part, "a percentage above 0 and below 100");
    percents.insert(percent);
  }
  return std::vector<double>(percents.begin(), percents.end());
}

// A block for each measure, with a row for each embedding and a column for each share.
std::string F1Table(const Chart& chart) {
  Table table;
  for (const ChartPanel& panel : chart.panels) {
    if (!table.empty()) table.emplace_back();
    table.push_back({panel.y_title + ", training on"});
    for (const double percent : chart.x_values) table.back().push_back(FormatNumber(percent) + "%");
    for (size_t i = 0; i < panel.series.size(); ++i) {
      table.push_back({chart.series_names[i]});
      for (const Spread& f1 : panel.series[i]) table.back().push_back(WithSpread(f1, 2));
    }
  }
  return FormatTable(table);
}

class ClassifyCommand : public Command {
 public:
  void Declare(const Flags& flags) override {
    flags.RequiredText("--labels FILE", labels_path_, "Rows of a vertex and its labels");
    flags.Value("--train-percent LIST", options_.train_percents, PercentsValue,
                "The shares to train on (default: 10,20,30,40,50,60,70,80,90)");
    flags.Value("--splits N", options_.splits, IntegerFromTo(1, 1000),
                "Random splits to average over (default: 10)");
    comparison_.Declare(flags, "A file, or with --server the name of a graph there");
    flags.Examples(
        {"schurvec evaluate classify edges.txt --labels labels.txt --pipeline pooled "
         "--pipeline schur+line",
         "schurvec evaluate classify --embedding a.npz --embedding b.emb --labels "
         "labels.txt --chart f1.svg"});
  }

  absl::Status Run(Invocation& invocation) override {
    Console& console = invocation.console();
    SCHURVEC_ASSIGN_OR_RETURN(std::optional<OutputFile> chart_file,
                              comparison_.Prepare({labels_path_}, {}, invocation));
    options_.seed = comparison_.seed();
    options_.classifier = comparison_.classifier();
    options_.on_progress = [&console](double done) { console.ShowProgress("classify", done); };

    SCHURVEC_ASSIGN_OR_RETURN(const LabelsFile labels,
                              ReadLabels(labels_path_, comparison_.reading().ForLists(console)));
    const std::vector<NamedVectors>& files = comparison_.files();
    NameList fallback = files.empty() ? SortedWithoutRepeats(labels.vertices) : NameList();
    for (VertexId row = 0; !files.empty() && row < files[0].names.size(); ++row) {
      fallback.Add(files[0].names.Name(row));
    }
    SCHURVEC_RETURN_IF_ERROR(
        comparison_.WithTerminals(fallback, console, [&](const NameList& terminals) {
          const absl::Status status = ChooseLabelled(SortedWithoutRepeats(terminals), labels);
          return status.ok() ? status : At(PrintablePath(labels_path_), status);
        }));

    ServedGraph served;
    if (!comparison_.graph().empty()) {
      SCHURVEC_ASSIGN_OR_RETURN(served, ServeGraph(comparison_.graph(), comparison_.reading(),
                                                   comparison_.connection(), invocation));
    }
    const std::string task = CountOf(vertices_.size(), "vertex", "vertices") + " with " +
                             CountOf(labeling_.labels.size(), "label");
    if (!console.json()) console.Note("Classifying " + task);
    chart_ = {
        .title = task + "; mean and standard deviation of " + CountOf(options_.splits, "split"),
        .x_title = "Share of the vertices trained on (%)",
        .x_values = options_.train_percents,
        .panels = {{.y_title = "Micro-F1"}, {.y_title = "Macro-F1"}}};
    SCHURVEC_RETURN_IF_ERROR(comparison_.ForEachContender(
        served.graph.name(), fallback, vertices_, invocation,
        [&](const Contender& contender) { return Score(contender, invocation.execution()); }));
    Json::Object outcome = Outcome();
    SCHURVEC_RETURN_IF_ERROR(AddBaseline(outcome, invocation));
    return comparison_.Report(chart_, chart_file, outcome, F1Table(chart_), console);
  }

 private:
  // The service does not tell degrees, so the file is read again.
  absl::Status AddBaseline(Json::Object& outcome, Invocation& invocation) {
    const std::string& path = comparison_.graph();
    if (path.empty()) return absl::OkStatus();
    if (!comparison_.connection().MeansFile(path) || !CanBeReadAgain(path)) {
      invocation.console().Note("the row for degrees alone needs the graph as a file");
      return absl::OkStatus();
    }
    SCHURVEC_ASSIGN_OR_RETURN(ReadOptions options,
                              comparison_.reading().ForEdges(invocation.console()));
    options.on_note = options.on_warning = nullptr;
    SCHURVEC_ASSIGN_OR_RETURN(const Graph graph, ReadGraph(path, options, invocation.execution()));
    SCHURVEC_ASSIGN_OR_RETURN(const Contender degrees, DegreesAlone(graph, vertices_, {}));
    SCHURVEC_RETURN_IF_ERROR(Score(degrees, invocation.execution()));
    outcome.emplace_back("baseline", results_.back());
    return absl::OkStatus();
  }

  // Terminals without a label are embedded, but not scored.
  absl::Status ChooseLabelled(const NameList& terminals, const LabelsFile& labels) {
    SCHURVEC_ASSIGN_OR_RETURN(labeling_, LabelVertices(terminals, labels));
    for (size_t v = 0; v < terminals.size(); ++v) {
      if (!labeling_.of_vertex[v].empty()) vertices_.Add(terminals[v]);
    }
    std::erase(labeling_.of_vertex, std::vector<uint32_t>());
    return CheckClassifyTask(labeling_, options_);
  }

  absl::Status Score(const Contender& contender, const Execution& execution) {
    SCHURVEC_ASSIGN_OR_RETURN(const std::vector<ClassifyScore> scores,
                              Classify(contender.values, labeling_, options_, execution));
    chart_.series_names.push_back(contender.name);
    std::vector<Spread>& micro = chart_.panels[0].series.emplace_back();
    std::vector<Spread>& macro = chart_.panels[1].series.emplace_back();
    Json::Array shares;
    for (const ClassifyScore& score : scores) {
      micro.push_back(score.micro_f1);
      macro.push_back(score.macro_f1);
      shares.emplace_back(Json::Object{{"train_percent", score.train_percent},
                                       {"train_count", score.train_count},
                                       {"micro_f1", score.micro_f1.mean},
                                       {"micro_f1_std", score.micro_f1.deviation},
                                       {"macro_f1", score.macro_f1.mean},
                                       {"macro_f1_std", score.macro_f1.deviation}});
    }
    results_.emplace_back(Joined(contender.description, {{"scores", std::move(shares)}}));
    return absl::OkStatus();
  }

  Json::Object Outcome() const {
    Json::Object outcome = {{"labelled_vertices", vertices_.size()},
                            {"labels", labeling_.labels.size()},
                            {"splits", options_.splits},
                            {"results", results_}};
    if (!comparison_.shows_splits()) return outcome;
    Json::Array orders;
    for (size_t split = 0; split < options_.splits; ++split) {
      Json::Array names;
      for (const uint32_t v : SplitOrder(vertices_.size(), options_.seed, split)) {
        names.emplace_back(std::string(vertices_[v]));
      }
      orders.emplace_back(std::move(names));
    }
    outcome.emplace_back("split_orders", std::move(orders));
    return outcome;
  }

  Comparison comparison_;
  std::string labels_path_;
  ClassifyOptions options_;

  NameList vertices_;  // Those that are scored, by name.
  Labeling labeling_;
  Chart chart_;
  Json::Array results_;
};

const Registered<ClassifyCommand> kClassify("evaluate classify",
                                            "Score embeddings by how well they predict labels");

}  // namespace
}  // namespace schurvec::cli
