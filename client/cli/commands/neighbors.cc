
#include <algorithm>
#include <array>
#include <cmath>

#include "absl/strings/str_format.h"
#include "absl/strings/str_split.h"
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
#include "client/cli/flags/similarity_flag.h"
#include "client/cli/invocation.h"
#include "client/cli/service/embedding_argument.h"
#include "client/cli/service/service_search.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/base/values.h"
#include "core/io/read_vectors.h"

namespace schurvec::cli {
namespace {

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

absl::Status PrintNeighbors(std::span<const NamedNeighbor> neighbors, Console& console) {
  if (std::ranges::all_of(neighbors, [](const auto& near) { return near.similarity == 0; })) {
    console.Warn("no terminal is near this vertex or vector");
  }
  Json::Array items;
  Table table;
  for (const auto& [name, similarity, reasons] : neighbors) {
    items.emplace_back(Json::Object{{"name", std::string(name)}, {"similarity", similarity}});
    table.push_back({Printable(name), absl::StrFormat("%.4f", similarity)});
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
               "Search near a vertex outside the graph, given by its edges");
    filter_.Declare(flags);
    DeclareSimilarity(flags, similarity_);
    flags.Switch("--unlinked", unlinked_, "Leave out those that the vertex has an edge to");

    const Flags bulk = flags.Section("In bulk");
    bulk.Text("--vertices FILE", vertices_path_,
              "Search near each name in this file (default with --output: the terminals)");
    DeclareSkipUnknown(bulk, skip_unknown_);
    bulk.Text("--vectors FILE", vectors_path_, "Search near each of these vectors instead");
    bulk.Text("--new-vertices FILE", new_vertices_path_,
              "Search near vertices outside the graph, given by their edges");
    bulk.Text("-o,--output FILE", output_, kScoreTableHelp);
    reading_.Declare(flags);
    flags.Examples({"schurvec neighbors vectors.npz alice --count 5",
                    "schurvec neighbors EMBEDDING_ID --vertices users.txt --unlinked --output "
                    "new.tsv --server localhost:50051"});
  }

  absl::Status Run(Invocation& invocation) override {
    const bool single = !vertex_.empty() || !vector_.empty() || !new_vertex_path_.empty();
    SCHURVEC_RETURN_IF_ERROR(CheckFlags());
    if (!single && output_.empty()) output_ = "-";
    std::vector<std::string> inputs = embedding_.paths();
    inputs.insert(inputs.end(),
                  {new_vertex_path_, vertices_path_, vectors_path_, new_vertices_path_});
    std::ranges::copy(filter_.paths(), std::back_inserter(inputs));
    SCHURVEC_RETURN_IF_ERROR(CheckPaths(inputs, output_, invocation.console()));
    if (!output_.empty()) return WriteTable(invocation);
    return Search(invocation,
                  [&](absl::string_view /*query*/, std::span<const NamedNeighbor> neighbors) {
                    return PrintNeighbors(neighbors, invocation.console());
                  });
  }

 private:
  bool has_vectors() const { return !vector_.empty() || !vectors_path_.empty(); }
  bool has_new_vertices() const { return !new_vertex_path_.empty() || !new_vertices_path_.empty(); }

  absl::Status CheckFlags() const {
    const std::array given = {!vertex_.empty(),          !vector_.empty(),
                              !new_vertex_path_.empty(), !vertices_path_.empty(),
                              !vectors_path_.empty(),    !new_vertices_path_.empty()};
    const auto ways = std::ranges::count(given, true);
    if (ways > 1 || (ways == 0 && output_.empty())) {
      return InvalidOptionError(
          "give one of VERTEX, --vector and --new-vertex; or for many, one of "
          "--vertices, --vectors and --new-vertices, or only --output");
    }
    if (!unlinked_ || !has_vectors()) return absl::OkStatus();
    return InvalidOptionError("--unlinked needs vertices; a vector has no edges");
  }

  absl::Status WriteTable(Invocation& invocation) {
    Console& console = invocation.console();
    SCHURVEC_ASSIGN_OR_RETURN(ScoreTable table, ScoreTable::Open(output_, "neighbor"));
    size_t queries = 0;
    size_t unanswered = 0;
    const auto write = [&](absl::string_view query, std::span<const NamedNeighbor> neighbors) {
      const std::string number = absl::StrCat(queries);
      if (query.empty()) query = vectors_.names.empty() ? number : vectors_.names[queries];
      for (const auto& [name, similarity, reasons] : neighbors) {
        SCHURVEC_RETURN_IF_ERROR(table.Write(query, name, similarity));
      }
      ++queries;
      if (neighbors.empty()) ++unanswered;
      return absl::OkStatus();
    };
    SCHURVEC_RETURN_IF_ERROR(Search(invocation, write));
    SCHURVEC_RETURN_IF_ERROR(table.Commit());
    if (unanswered > 0) {
      console.Warn(absl::StrCat("no neighbours for ", FormatCount(unanswered), " of ",
                                FormatCount(queries),
                                ": the vector is empty, or no terminal passes the filters"));
    }
    if (!console.json() && output_ != "-") {
      console.Note(
          absl::StrCat("wrote ", CountOf(table.rows(), "neighbour"), " to ", Printable(output_)));
    }
    return console.Result({{"queries", queries}, {"rows", table.rows()}});
  }

  absl::Status Search(Invocation& invocation, const NeighborSink& sink) {
    SCHURVEC_ASSIGN_OR_RETURN(const v1::Embedding embedding,
                              embedding_.Open(invocation, reading_, /*needs_edges=*/unlinked_));
    const size_t dimension = embedding.dimension();
    common_.set_embedding_id(embedding.id());
    Console& console = invocation.console();
    SCHURVEC_RETURN_IF_ERROR(filter_.Fill(common_, reading_.ForLists(console)));
    common_.set_similarity(similarity_);
    common_.set_unlinked(unlinked_);
    const auto ask = [&](v1::BulkNeighborsRequest request, const VertexFile* list = nullptr) {
      request.MergeFrom(common_);
      return AskNeighbors(embedding_.connection(), std::move(request), dimension, sink, list,
                          console);
    };
    if (has_vectors()) {
      SCHURVEC_ASSIGN_OR_RETURN(const std::span<const float> vectors, GivenVectors(dimension));
      if (!vectors_.frame_id.empty() && !embedding.frame_id().empty() &&
          vectors_.frame_id != embedding.frame_id()) {
        console.Warn(Printable(vectors_path_) +
                     ": these vectors are in another frame, so their similarities mean nothing");
      }
      const size_t step = kBytesPerRequest / sizeof(float) / dimension * dimension;
      for (size_t first = 0; first < vectors.size(); first += step) {
        const auto part = vectors.subspan(first, std::min(step, vectors.size() - first));
        v1::BulkNeighborsRequest request;
        request.set_vectors(part.data(), part.size_bytes());
        SCHURVEC_RETURN_IF_ERROR(ask(std::move(request)));
      }
      return absl::OkStatus();
    }
    if (has_new_vertices()) {
      SCHURVEC_ASSIGN_OR_RETURN(std::vector<v1::NewVertex> vertices, GivenNewVertices(invocation));
      for (auto& request : RequestsFor<v1::BulkNeighborsRequest>(std::move(vertices))) {
        SCHURVEC_RETURN_IF_ERROR(ask(std::move(request)));
      }
      return absl::OkStatus();
    }
    v1::BulkNeighborsRequest request;
    if (vertices_path_.empty()) {
      if (!vertex_.empty()) request.mutable_vertices()->add_names(vertex_);
      if (vertex_.empty() && embedding_.is_file())
        *request.mutable_vertices() = embedding_.all_rows();
      return ask(std::move(request));
    }
    SCHURVEC_ASSIGN_OR_RETURN(
        const VertexFile file,
        VertexFile::Read(vertices_path_, reading_.ForLists(console), skip_unknown_));
    return file.Ask(console, [&](v1::Vertices names) {
      *request.mutable_vertices() = std::move(names);
      return ask(request, &file);
    });
  }

  absl::StatusOr<std::span<const float>> GivenVectors(size_t dimension) {
    if (vector_.empty()) {
      SCHURVEC_ASSIGN_OR_RETURN(vectors_, ReadVectors(vectors_path_));
    } else {
      vectors_.values.assign(vector_.begin(), vector_.end());
      vectors_.dimension = vector_.size();
    }
    if (vectors_.dimension == dimension) return vectors_.values;
    return InvalidOptionError(absl::StrFormat("%s has %s, but the dimension is %d",
                                              vector_.empty() ? "each of --vectors" : "--vector",
                                              CountOf(vectors_.dimension, "value"), dimension));
  }

  absl::StatusOr<std::vector<v1::NewVertex>> GivenNewVertices(Invocation& invocation) const {
    if (new_vertex_path_.empty()) return ReadNewVertices(new_vertices_path_, reading_, invocation);
    SCHURVEC_ASSIGN_OR_RETURN(std::vector<v1::NewVertex> vertices,
                              ReadNewVertices(new_vertex_path_, reading_, invocation));
    if (vertices.size() == 1) return vertices;
    return InvalidFileError(absl::StrFormat(
        "%s: every edge must start at the one new vertex, but there are both %s and %s",
        Printable(new_vertex_path_), Quoted(vertices[0].name()), Quoted(vertices[1].name())));
  }

  EmbeddingArgument embedding_;
  ReadingFlags reading_;
  std::string vertex_;
  std::vector<float> vector_;
  std::string new_vertex_path_;
  std::string vertices_path_;
  std::string vectors_path_;
  std::string new_vertices_path_;
  std::string output_;
  v1::BulkNeighborsRequest common_;  // All but the queries.
  FilterFlags filter_;
  bool skip_unknown_ = false;
  v1::Similarity similarity_ = v1::SIMILARITY_COSINE;
  bool unlinked_ = false;
  VectorsFile vectors_;  // Of --vector or --vectors.
};

const Registered<NeighborsCommand> kNeighbors("neighbors",
                                              "List the terminals nearest to one vertex or many");

}  // namespace
}  // namespace schurvec::cli
