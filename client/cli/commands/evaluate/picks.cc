#include "core/evaluate/picks.h"

#include <string>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "client/cli/command.h"
#include "client/cli/commands/evaluate/comparison.h"
#include "client/cli/flags/option_flags.h"
#include "client/cli/flags/reading_flags.h"
#include "client/cli/flags/values.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/embed/index/build.h"
#include "core/io/read_graph.h"

namespace schurvec::cli {
namespace {

class PicksCommand : public Command {
 public:
  void Declare(const Flags& flags) override {
    flags.Argument("GRAPH", graph_, "A file; with --bipartite, of users and items");
    flags.Value("--count N", count_, IntegerFromTo(1, 1000), "Picks for each (default: 20)");
    DeclareEmbedFlags(flags, options_);
    reading_.Declare(flags);
    flags.Examples({"schurvec evaluate picks purchases.csv --bipartite"});
  }

  absl::Status Run(Invocation& invocation) override {
    Console& console = invocation.console();
    SCHURVEC_ASSIGN_OR_RETURN(const Pipeline pipeline, ResolveIndexOptions(options_));
    if (reading_.is_directed()) return InvalidOptionError("`evaluate picks` cannot use --directed");
    SCHURVEC_ASSIGN_OR_RETURN(const ReadOptions reading, reading_.ForEdges(console));
    SCHURVEC_ASSIGN_OR_RETURN(const Graph graph,
                              ReadGraph(graph_, reading, invocation.execution()));
    console.ShowProgress("recommend", -1);
    SCHURVEC_ASSIGN_OR_RETURN(const PicksOutcome outcome,
                              EvaluatePicks(graph, pipeline, count_, invocation.execution()));
    Table table = {{"", absl::StrCat("Recall@", count_), "Hit rate", "Items picked"}};
    const auto row = [&](const char* name, const PickScores& scores) {
      table.push_back({name, WithSpread({scores.recall, scores.recall_error}, 4),
                       absl::StrFormat("%.4f", scores.hit_rate),
                       FormatCount(scores.distinct_items)});
      return Json::Object{{"recall", scores.recall},
                          {"recall_error", scores.recall_error},
                          {"hit_rate", scores.hit_rate},
                          {"items_picked", scores.distinct_items}};
    };
    const Json::Object report = {{"askers", outcome.askers},
                                 {"held_out_edges", outcome.hidden_edges},
                                 {"count", count_},
                                 {"recommend", row("recommend", outcome.recommended)},
                                 {"baseline", row("most popular", outcome.popular)}};
    return console.Result(report,
                          absl::StrCat("Hid ", CountOf(outcome.hidden_edges, "edge"), " of ",
                                       CountOf(outcome.askers, "asker"), "\n", FormatTable(table)));
  }

 private:
  std::string graph_;
  size_t count_ = 20;
  RequestedOptions options_;
  ReadingFlags reading_;
};

const Registered<PicksCommand> kPicks("evaluate picks",
                                      "Score recommendations by held-out edges, beside popularity");

}  // namespace
}  // namespace schurvec::cli
