#include <algorithm>
#include <array>
#include <cmath>

#include "absl/strings/str_format.h"
#include "absl/strings/str_split.h"
#include "client/cli/command.h"
#include "client/cli/files/new_vertices.h"
#include "client/cli/files/paths.h"
#include "client/cli/flags/values.h"
#include "client/cli/service/embedding_argument.h"
#include "core/base/text.h"
#include "core/embed/nearest.h"

namespace schurvec::cli {
namespace {

constexpr int kMostNeighbors = 10000;

absl::StatusOr<std::vector<float>> VectorValue(absl::string_view text) {
  std::vector<float> values;
  for (const absl::string_view word :
       absl::StrSplit(text, absl::ByAnyChar(", \t\r\n[]"), absl::SkipEmpty())) {
    const auto value = static_cast<float>(ParseNumber(word).value_or(NAN));
    if (!std::isfinite(value)) return NotA(word, "a finite number");
    values.push_back(value);
  }
  return values;
}

absl::Status PrintNeighbors(const v1::NeighborsResponse& response, Console& console) {
  Json::Array items;
  Table table;
  for (const auto& neighbor : response.neighbors()) {
    items.emplace_back(
        Json::Object{{"name", neighbor.name()}, {"similarity", neighbor.similarity()}});
    table.push_back({Printable(neighbor.name()), absl::StrFormat("%.4f", neighbor.similarity())});
  }
  return console.Result({{"neighbors", items}}, FormatTable(table));
}

class NeighborsCommand : public Command {
 public:
  void Declare(const Flags& flags) override {
    embedding_.Declare(flags);
    flags.OptionalArgument("VERTEX", vertex_, "A name; put -- before one that starts with a dash");
    flags.Value("--vector X,Y,...", vector_, VectorValue, "Search near this vector instead");
    flags.Text("--new-vertex FILE", new_vertex_path_,
               "Or near a vertex outside the graph, given by its edges");
    flags.Value("-n,--count N", count_, IntegerFromTo(1, kMostNeighbors),
                "How many to list (default: 10)");
    flags.Value(
        "--similarity cosine|dot", similarity_,
        OneOf<Similarity>({{"cosine", Similarity::kCosine}, {"dot", Similarity::kDotProduct}}),
        "How to compare vectors (default: cosine)");
    reading_.Declare(flags);
    flags.Examples({"schurvec neighbors vectors.npz alice --count 5",
                    "schurvec neighbors EMBEDDING_ID alice --server localhost:50051"});
  }

  absl::Status Run(Invocation& invocation) override {
    const std::array given = {!vertex_.empty(), !vector_.empty(), !new_vertex_path_.empty()};
    if (std::ranges::count(given, true) != 1) {
      return InvalidOptionError("give one of VERTEX, --vector and --new-vertex");
    }
    SCHURVEC_RETURN_IF_ERROR(CheckPaths(embedding_.paths(), /*output=*/"", invocation.console()));
    SCHURVEC_ASSIGN_OR_RETURN(const v1::NeighborsResponse response,
                              embedding_.is_file() ? InFile(invocation) : InService(invocation));
    if (std::ranges::all_of(response.neighbors(),
                            [](const auto& neighbor) { return neighbor.similarity() == 0; })) {
      invocation.console().Warn("no terminal is near this vertex or vector");
    }
    return PrintNeighbors(response, invocation.console());
  }

 private:
  absl::StatusOr<v1::NeighborsResponse> InFile(Invocation& invocation) const {
    if (!new_vertex_path_.empty()) {
      return InvalidOptionError(
          "--new-vertex needs an embedding's id, with --server or --data-dir");
    }
    SCHURVEC_ASSIGN_OR_RETURN(const EmbeddingFile file,
                              embedding_.ReadFile(reading_.ForLists(invocation.console())));
    const VectorsFile& vectors = file.vectors();
    std::span<const float> query = vector_;
    std::optional<size_t> own_row;
    if (!vertex_.empty()) {
      NameList names;
      names.Add(vertex_);
      SCHURVEC_ASSIGN_OR_RETURN(const std::vector<size_t> rows, file.RowsOf(names));
      own_row = rows.front();
      query = vectors.Row(*own_row);
    } else if (query.size() != vectors.dimension) {
      return InvalidOptionError(absl::StrFormat("--vector has %s, but the dimension is %d",
                                                CountOf(query.size(), "value"), vectors.dimension));
    }

    v1::NeighborsResponse response;
    for (const NearRow& near :
         NearestRows(vectors.values, query, similarity_, count_ + file.repeat_count(), own_row,
                     invocation.execution())) {
      if (file.IsRepeat(near.row) || response.neighbors_size() == count_) continue;
      v1::NeighborsResponse::Neighbor& neighbor = *response.add_neighbors();
      neighbor.set_name(std::string(vectors.names[near.row]));
      neighbor.set_similarity(near.similarity);
    }
    return response;
  }

  absl::StatusOr<v1::NeighborsResponse> InService(Invocation& invocation) {
    v1::NeighborsRequest request;
    request.set_count(count_);
    request.set_similarity(similarity_ == Similarity::kCosine ? v1::SIMILARITY_COSINE
                                                              : v1::SIMILARITY_DOT_PRODUCT);
    if (!vertex_.empty()) {
      request.set_vertex(vertex_);
    } else if (!vector_.empty()) {
      request.mutable_vector()->mutable_values()->Add(vector_.begin(), vector_.end());
    } else {
      SCHURVEC_ASSIGN_OR_RETURN(const std::vector<v1::NewVertex> vertices,
                                ReadNewVertices(new_vertex_path_, reading_, invocation));
      if (vertices.size() > 1) {
        return InvalidFileError(absl::StrFormat(
            "%s: every edge must start at the one new vertex, but there are both %s and %s",
            Printable(new_vertex_path_), Quoted(vertices[0].name()), Quoted(vertices[1].name())));
      }
      *request.mutable_new_vertex() = vertices.front();
    }
    SCHURVEC_ASSIGN_OR_RETURN(const v1::Embedding embedding, embedding_.Find(invocation));
    request.set_embedding_id(embedding.id());
    const Connection& connection = embedding_.connection();
    return connection.client().Neighbors(request, connection.call());
  }

  EmbeddingArgument embedding_;
  ReadingFlags reading_;
  std::string vertex_;
  std::vector<float> vector_;
  std::string new_vertex_path_;
  int count_ = 10;
  Similarity similarity_ = Similarity::kCosine;
};

const Registered<NeighborsCommand> kNeighbors("neighbors",
                                              "List the terminals nearest to a vertex");

}  // namespace
}  // namespace schurvec::cli
