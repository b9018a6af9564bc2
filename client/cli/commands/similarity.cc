#include "absl/strings/str_cat.h"
#include "client/cli/command.h"
#include "client/cli/files/paths.h"
#include "client/cli/files/score_table.h"
#include "client/cli/files/vertex_file.h"
#include "client/cli/flags/reading_flags.h"
#include "client/cli/flags/similarity_flag.h"
#include "client/cli/service/embedding_argument.h"
#include "core/base/text.h"
#include "core/io/read_graph.h"

namespace schurvec::cli {
namespace {

// The two names of each pair in turn. Any file of edges will do; further columns are ignored.
absl::StatusOr<NameList> ReadPairEnds(const std::string& path, ReadOptions options,
                                      const Execution& execution) {
  options.unweighted = true;
  NameList ends;
  const auto collect = [&](const EdgeBatch& batch) {
    for (size_t i = 0; i < batch.source_ids.size(); ++i) {
      ends.Add(absl::StrCat(batch.source_ids[i]));
      ends.Add(absl::StrCat(batch.target_ids[i]));
    }
    for (size_t i = 0; i < batch.source_names.size(); ++i) {
      ends.Add(batch.source_names[i]);
      ends.Add(batch.target_names[i]);
    }
    if (batch.vertex_ids.empty() && batch.vertex_names.empty()) return absl::OkStatus();
    const std::string alone = batch.vertex_ids.empty() ? std::string(batch.vertex_names[0])
                                                       : absl::StrCat(batch.vertex_ids[0]);
    return At(Printable(path),
              InvalidFileError(Quoted(alone) + " stands alone; each row needs two vertices"));
  };
  SCHURVEC_RETURN_IF_ERROR(ReadEdges(path, options, collect, execution));
  if (ends.empty()) return At(Printable(path), InvalidFileError("the file has no pairs"));
  return ends;
}

class SimilarityCommand : public Command {
 public:
  void Declare(const Flags& flags) override {
    flags.RequiredText("--pairs FILE", pairs_path_,
                       "Two vertices a row; further columns are ignored");
    flags.Text("-o,--output FILE", output_, kScoreTableHelp);
    DeclareSimilarity(flags, similarity_);
    embedding_.Declare(flags);
    reading_.Declare(flags);
    flags.Examples({"schurvec similarity vectors.npz --pairs pairs.csv --output scores.tsv"});
  }

  absl::Status Run(Invocation& invocation) override {
    Console& console = invocation.console();
    std::vector<std::string> inputs = embedding_.paths();
    inputs.push_back(pairs_path_);
    SCHURVEC_RETURN_IF_ERROR(CheckPaths(inputs, output_, console));
    SCHURVEC_ASSIGN_OR_RETURN(ScoreTable table, ScoreTable::Open(output_, "other"));
    SCHURVEC_ASSIGN_OR_RETURN(const ReadOptions reading, reading_.ForEdges(console));
    SCHURVEC_ASSIGN_OR_RETURN(const NameList ends,
                              ReadPairEnds(pairs_path_, reading, invocation.execution()));

    const auto write = [&](float similarity) {
      return table.Write(ends[2 * table.rows()], ends[2 * table.rows() + 1], similarity);
    };
    const absl::Status scored = Score(ends, invocation, write);
    if (HasUnknownVertices(scored)) return At(Printable(pairs_path_), scored);
    SCHURVEC_RETURN_IF_ERROR(scored);
    SCHURVEC_RETURN_IF_ERROR(table.Commit());
    if (!console.json() && output_ != "-") {
      console.Note(
          absl::StrCat("wrote ", CountOf(table.rows(), "score"), " to ", Printable(output_)));
    }
    return console.Result({{"rows", table.rows()}});
  }

 private:
  absl::Status Score(const NameList& ends, Invocation& invocation,
                     absl::FunctionRef<absl::Status(float)> sink) {
    SCHURVEC_ASSIGN_OR_RETURN(const v1::Embedding embedding, embedding_.Open(invocation, reading_));
    v1::ScorePairsRequest request;
    request.set_embedding_id(embedding.id());
    *request.mutable_pairs() = VerticesNamed(ends);
    request.set_similarity(similarity_);
    const auto give = [&](const v1::ScorePairsResponse::Scores& scores) {
      if (2 * static_cast<size_t>(scores.offset() + scores.similarities_size()) > ends.size()) {
        return absl::DataLossError("the server sent more scores than there are pairs");
      }
      for (const float similarity : scores.similarities())
        SCHURVEC_RETURN_IF_ERROR(sink(similarity));
      return absl::OkStatus();
    };
    const Connection& connection = embedding_.connection();
    return connection.client()
        .ScorePairs(std::move(request), {.on_rows = give}, connection.call())
        .status();
  }

  EmbeddingArgument embedding_;
  ReadingFlags reading_;
  std::string pairs_path_;
  std::string output_ = "-";
  v1::Similarity similarity_ = v1::SIMILARITY_COSINE;
};

const Registered<SimilarityCommand> kSimilarity("similarity",
                                                "Score each pair of vertices in a list");

}  // namespace
}  // namespace schurvec::cli
