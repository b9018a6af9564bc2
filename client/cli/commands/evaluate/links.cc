#include "core/evaluate/links.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "client/cli/command.h"
#include "client/cli/commands/evaluate/link_task.h"
#include "client/cli/flags/values.h"
#include "core/base/text.h"

namespace schurvec::cli {
namespace {

// A row for each embedding and a column for each operator.
std::string AucTable(const Chart& chart) {
  Table table = {{"AUC"}};
  table[0].insert(table[0].end(), chart.x_categories.begin(), chart.x_categories.end());
  for (size_t i = 0; i < chart.series_names.size(); ++i) {
    table.push_back({chart.series_names[i]});
    for (const Spread& auc : chart.panels[0].series[i]) {
      table.back().push_back(WithSpread(auc, 4));
    }
  }
  return FormatTable(table);
}

absl::StatusOr<std::optional<EdgeWriter>> OpenEdgesIfNamed(const std::string& path) {
  if (path.empty()) return std::nullopt;
  return EdgeWriter::Open(path);
}

class LinksCommand : public Command {
 public:
  void Declare(const Flags& flags) override {
    flags.Text("--pairs FILE", pairs_path_,
               "Rows of two vertices and 1 or 0 (default: hold some out)");
    flags.Value("--folds N", options_.folds, IntegerFromTo(2, 1000),
                "Of the cross-validation (default: 5)");
    flags.Text("--save-pairs FILE", pairs_output_, "Write the pairs, as --pairs reads them");
    flags.Text("--save-graph FILE", graph_output_, "Write the graph without the held-out edges");
    comparison_.Declare(flags, "A file, even with --server");
    flags.Examples(
        {"schurvec evaluate links edges.txt --terminals names.txt --pipeline pooled "
         "--pipeline schur+line",
         "schurvec evaluate links --embedding a.npz --pairs pairs.txt --chart auc.svg"});
  }

  absl::Status Run(Invocation& invocation) override {
    Console& console = invocation.console();
    SCHURVEC_ASSIGN_OR_RETURN(
        std::optional<OutputFile> chart_file,
        comparison_.Prepare({pairs_path_}, {pairs_output_, graph_output_}, invocation));
    if (comparison_.graph().empty() && !graph_output_.empty()) {
      return InvalidOptionError("--save-graph needs a GRAPH");
    }
    if (comparison_.is_directed() && !graph_output_.empty())
      return InvalidOptionError("--save-graph writes edges, so it does not go with --directed");
    SCHURVEC_ASSIGN_OR_RETURN(auto pairs_writer, OpenEdgesIfNamed(pairs_output_));
    SCHURVEC_ASSIGN_OR_RETURN(auto graph_writer, OpenEdgesIfNamed(graph_output_));
    options_.seed = comparison_.seed();
    options_.classifier = comparison_.classifier();
    options_.on_progress = [&console](double done) { console.ShowProgress("predict", done); };

    SCHURVEC_ASSIGN_OR_RETURN(const LinkTask task,
                              LinkTask::Make(comparison_, pairs_path_, invocation));
    const std::vector<LinkPair>& pairs = task.named().pairs;
    SCHURVEC_RETURN_IF_ERROR(CheckLinkTask(pairs, options_));
    if (pairs_writer) SCHURVEC_RETURN_IF_ERROR(task.WritePairs(*pairs_writer));
    if (graph_writer) SCHURVEC_RETURN_IF_ERROR(task.WriteRemainingGraph(*graph_writer));

    const size_t edges = std::ranges::count(pairs, true, &LinkPair::is_edge);
    const std::string about =
        CountOf(edges, "held-out edge") + " and " + CountOf(pairs.size() - edges, "non-edge");
    if (!console.json()) console.Note("Predicting " + about);
    chart_ = {
        .title = about + "; mean and standard deviation of " + CountOf(options_.folds, "fold"),
        .x_title = "How the two vectors of a pair are combined",
        .panels = {{.y_title = "AUC"}}};
    for (const LinkOperator& combine : kLinkOperators)
      chart_.x_categories.emplace_back(combine.title);
    SCHURVEC_RETURN_IF_ERROR(comparison_.graph().empty() ? ScoreAll("", task, invocation)
                                                         : UploadAndScoreAll(task, invocation));

    if (pairs_writer) SCHURVEC_RETURN_IF_ERROR(pairs_writer->Commit());
    if (graph_writer) SCHURVEC_RETURN_IF_ERROR(graph_writer->Commit());
    Json::Object outcome = {{"held_out_edges", edges},
                            {"non_edges", pairs.size() - edges},
                            {"folds", options_.folds},
                            {"results", results_}};
    if (!comparison_.graph().empty()) {
      SCHURVEC_ASSIGN_OR_RETURN(const Contender degrees, task.Baseline());
      SCHURVEC_RETURN_IF_ERROR(Score(degrees, task, invocation));
      outcome.emplace_back("baseline", results_.back());
    }
    if (comparison_.shows_splits()) outcome.emplace_back("pairs", ListPairs(task.named()));
    return comparison_.Report(chart_, chart_file, outcome, AucTable(chart_), console);
  }

 private:
  absl::Status UploadAndScoreAll(const LinkTask& task, Invocation& invocation) {
    const Connection& connection = comparison_.connection();
    invocation.console().ShowProgress("upload", -1);
    const auto send = [&](const EdgeSink& sink) { return task.SendRemainingGraph(sink); };
    client::CallOptions call = connection.call();
    call.repeatable_source = true;
    return comparison_.WithPrivateGraph(
        [&](const std::string& name) {
          return connection.client().UploadGraph(name, send, call).status();
        },
        [&](const std::string& name) { return ScoreAll(name, task, invocation); },
        invocation.console());
  }

  absl::Status ScoreAll(const std::string& graph, const LinkTask& task, Invocation& invocation) {
    return comparison_.ForEachContender(
        graph, task.fallback_terminals(), task.named().ends, invocation,
        [&](const Contender& contender) { return Score(contender, task, invocation); },
        [&](const EdgeSink& sink) { return task.SendHeldOut(sink); });
  }

  absl::Status Score(const Contender& contender, const LinkTask& task, Invocation& invocation) {
    SCHURVEC_ASSIGN_OR_RETURN(const LinkScores scores,
                              PredictLinks(contender.values, contender.dimension,
                                           task.named().pairs, options_, invocation.execution()));
    chart_.series_names.push_back(contender.name);
    chart_.panels[0].series.emplace_back(scores.begin(), scores.end());
    Json::Object result = contender.description;
    for (size_t i = 0; i < scores.size(); ++i) {
      const std::string key = absl::StrCat("auc_", kLinkOperators[i].key);
      result.emplace_back(key, scores[i].mean);
      result.emplace_back(key + "_std", scores[i].deviation);
    }
    results_.emplace_back(std::move(result));
    return absl::OkStatus();
  }

  Json::Array ListPairs(const NamedPairs& named) const {
    const std::vector<uint32_t> fold_of = AssignFolds(named.pairs, options_);
    Json::Array list;
    for (size_t i = 0; i < fold_of.size(); ++i) {
      list.emplace_back(Json::Object{{"source", std::string(named.ends[named.pairs[i].u])},
                                     {"target", std::string(named.ends[named.pairs[i].v])},
                                     {"is_edge", named.pairs[i].is_edge},
                                     {"fold", fold_of[i]}});
    }
    return list;
  }

  Comparison comparison_;
  std::string pairs_path_;
  std::string pairs_output_;
  std::string graph_output_;
  LinkOptions options_;

  Chart chart_;
  Json::Array results_;
};

const Registered<LinksCommand> kLinks("evaluate links",
                                      "Score embeddings by how well they predict held-out edges");

}  // namespace
}  // namespace schurvec::cli
