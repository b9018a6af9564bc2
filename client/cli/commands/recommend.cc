#include <algorithm>
#include <array>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/status.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/string_view.h"
#include "client/cli/command.h"
#include "client/cli/display/console.h"
#include "client/cli/display/json.h"
#include "client/cli/files/new_vertices.h"
#include "client/cli/files/paths.h"
#include "client/cli/files/score_table.h"
#include "client/cli/files/vertex_file.h"
#include "client/cli/flags/filter_flags.h"
#include "client/cli/flags/flags.h"
#include "client/cli/flags/reading_flags.h"
#include "client/cli/invocation.h"
#include "client/cli/service/connection.h"
#include "client/cli/service/embedding_argument.h"
#include "client/cli/service/service_search.h"
#include "core/base/status.h"
#include "core/base/text.h"

namespace schurvec::cli {
namespace {

class RecommendCommand : public Command {
 public:
  void Declare(const Flags& flags) override {
    embedding_.Declare(flags);
    flags.OptionalArgument("VERTEX", vertex_, "A name; put -- before one that starts with a dash");
    flags.RepeatedText("--basket ITEM", basket_,
                       "In place of VERTEX, pick what goes with this item; may be repeated");
    filter_.Declare(flags);
    flags.Switch("--explain", explain_, "Add the vertex's own edges that did most for each pick");
    const Flags bulk = flags.Section("In bulk");
    bulk.Text("--vertices FILE", vertices_path_,
              "Pick for each name in this file (default with --output: every user)");
    DeclareSkipUnknown(bulk, skip_unknown_);
    bulk.Text("--new-vertices FILE", new_vertices_path_,
              "Pick for each basket, given as rows of a basket and an item");
    bulk.Text("-o,--output FILE", output_, kScoreTableHelp);
    reading_.Declare(flags);
    flags.Examples(
        {"schurvec recommend live source:ann --among in-stock.txt --server localhost:50051",
         "schurvec recommend vectors.npz --graph ratings.csv --bipartite --output picks.tsv"});
  }

  absl::Status Run(Invocation& invocation) override {
    Console& console = invocation.console();
    const bool single = !vertex_.empty() || !basket_.empty();
    const auto ways =
        std::ranges::count(std::array{vertex_.empty(), basket_.empty(), vertices_path_.empty(),
                                      new_vertices_path_.empty()},
                           false);
    if (ways > 1 || (ways == 0 && output_.empty())) {
      return InvalidOptionError(
          "give one of VERTEX, --basket, --vertices and --new-vertices, or only --output");
    }
    if (output_.empty() && !(single && console.json())) output_ = "-";
    std::vector<std::string> inputs = embedding_.paths();
    std::ranges::copy(filter_.paths(), std::back_inserter(inputs));
    inputs.insert(inputs.end(), {vertices_path_, new_vertices_path_});
    SCHURVEC_RETURN_IF_ERROR(CheckPaths(inputs, output_, console));
    if (!output_.empty()) {
      SCHURVEC_ASSIGN_OR_RETURN(
          table_, ScoreTable::Open(output_, "item", "score", explain_ ? "because" : ""));
    }

    absl::Status status = Ask(invocation, std::bind_front(&RecommendCommand::Take, this));
    if (status.ok() && table_) status = table_->Commit();
    const size_t rows = table_ ? table_->rows() : 0;
    table_.reset();
    SCHURVEC_RETURN_IF_ERROR(status);
    if (filled_ > 0) {
      console.Warn(absl::StrCat(FormatCount(filled_), " of ", CountOf(lists_, "list"),
                                " had too few items within reach; "
                                "popular ones, with the score 0, fill them up"));
    }
    if (output_.empty()) return console.Result({{"picks", picks_}, {"filled", filled_}});
    if (!console.json() && output_ != "-")
      console.Note(absl::StrCat("wrote ", CountOf(rows, "pick"), " to ", Printable(output_)));
    return console.Result({{"queries", lists_}, {"rows", rows}, {"filled", filled_}});
  }

 private:
  absl::Status Take(absl::string_view vertex, std::span<const NamedNeighbor> picks) {
    ++lists_;
    filled_ += !picks.empty() && picks.back().similarity == 0 ? 1 : 0;
    for (const auto& [name, score, reasons] : picks) {
      const auto& own = (reasons != nullptr ? *reasons : v1::Vertices::default_instance()).names();
      if (table_) {
        SCHURVEC_RETURN_IF_ERROR(table_->Write(vertex, name, score, absl::StrJoin(own, "; ")));
        continue;
      }
      Json::Object pick = {{"name", std::string(name)}, {"score", score}};
      if (explain_) pick.emplace_back("because", Json::Array(own.begin(), own.end()));
      picks_.emplace_back(pick);
    }
    return absl::OkStatus();
  }

  absl::Status Ask(Invocation& invocation, const NeighborSink& sink) {
    Console& console = invocation.console();
    v1::RecommendRequest common;
    SCHURVEC_RETURN_IF_ERROR(filter_.Fill(common, reading_.ForLists(console)));
    SCHURVEC_ASSIGN_OR_RETURN(const v1::Embedding embedding,
                              embedding_.Open(invocation, reading_, /*needs_edges=*/true));
    common.set_embedding_id(embedding.id());
    common.set_explain(explain_);
    const auto ask = [&](v1::RecommendRequest request, const VertexFile* list = nullptr) {
      const Connection& connection = embedding_.connection();
      request.MergeFrom(common);
      return connection.client()
          .Recommend(std::move(request), HandlersFor(sink, list, console), connection.call())
          .status();
    };

    v1::RecommendRequest request;
    if (!vertices_path_.empty()) {
      SCHURVEC_ASSIGN_OR_RETURN(
          const VertexFile file,
          VertexFile::Read(vertices_path_, reading_.ForLists(console), skip_unknown_));
      return file.Ask(console, [&](v1::Vertices names) {
        *request.mutable_vertices() = std::move(names);
        return ask(request, &file);
      });
    }
    if (!new_vertices_path_.empty()) {
      SCHURVEC_ASSIGN_OR_RETURN(std::vector<v1::NewVertex> vertices,
                                ReadNewVertices(new_vertices_path_, reading_, invocation));
      for (auto& part : RequestsFor<v1::RecommendRequest>(std::move(vertices)))
        SCHURVEC_RETURN_IF_ERROR(ask(std::move(part)));
      return absl::OkStatus();
    }
    if (!vertex_.empty()) request.mutable_vertices()->add_names(vertex_);
    if (!basket_.empty()) {
      v1::NewVertex& basket = *request.add_new_vertices();
      basket.set_name("basket");
      basket.mutable_neighbors()->Assign(basket_.begin(), basket_.end());
    }
    return ask(std::move(request));
  }

  EmbeddingArgument embedding_;
  ReadingFlags reading_;
  FilterFlags filter_;
  std::string vertex_;
  std::vector<std::string> basket_;
  std::string vertices_path_;
  std::string new_vertices_path_;
  std::string output_;
  bool skip_unknown_ = false;
  bool explain_ = false;

  std::optional<ScoreTable> table_;
  Json::Array picks_;  // Without a table.
  size_t lists_ = 0;
  size_t filled_ = 0;
};

const Registered<RecommendCommand> kRecommend(
    "recommend", "Pick what a vertex or a basket is likely to gain an edge to");

}  // namespace
}  // namespace schurvec::cli
