#include <numeric>

#include "client/cli/command.h"
#include "client/cli/files/new_vertices.h"
#include "client/cli/files/paths.h"
#include "client/cli/files/row_output.h"
#include "client/cli/files/vertex_file.h"
#include "client/cli/service/embedding_argument.h"
#include "core/embed/methods/empty_rows.h"

namespace schurvec::cli {
namespace {

class LookupCommand : public Command {
 public:
  void Declare(const Flags& flags) override {
    flags.Text("--vertices FILE", vertices_path_,
               "The vertices to look up, one a line (default: the terminals)");
    flags.Text("--new-vertices FILE", new_vertices_path_,
               "Edges from vertices outside the graph to vertices in it");
    DeclareSkipUnknown(flags, skip_unknown_);
    output_.Declare(flags, /*is_required=*/true);
    embedding_.Declare(flags);
    reading_.DeclareWithFeatures(flags);
    flags.Examples(
        {"schurvec lookup EMBEDDING_ID --vertices more.txt --output more.npy --server "
         "localhost:50051",
         "schurvec lookup vectors.npz --output vectors.csv"});
  }

  absl::Status Run(Invocation& invocation) override {
    Console& console = invocation.console();
    std::vector<std::string> inputs = embedding_.paths();
    inputs.insert(inputs.end(), {vertices_path_, new_vertices_path_});
    std::ranges::copy(reading_.features().paths(), std::back_inserter(inputs));
    SCHURVEC_RETURN_IF_ERROR(CheckPaths(inputs, output_.path, console));
    if (!vertices_path_.empty()) {
      SCHURVEC_ASSIGN_OR_RETURN(
          vertices_, VertexFile::Read(vertices_path_, reading_.ForLists(console), skip_unknown_));
    }
    const VertexFile* const list = vertices_ && !has_new_vertices() ? &*vertices_ : nullptr;
    SCHURVEC_ASSIGN_OR_RETURN(RowOutput rows, RowOutput::Open(output_, inputs, list, console));
    SCHURVEC_ASSIGN_OR_RETURN(const int dimension, Fetch(rows, invocation));
    SCHURVEC_RETURN_IF_ERROR(rows.Commit());
    if (rows.zero_rows() > 0)
      console.Warn(WarningOfZeroRows(rows.zero_rows(), rows.rows_written()));
    if (!console.json()) console.Note(WroteVectors(rows.rows_written(), dimension, output_.path));
    return console.Result({{"rows", rows.rows_written()}, {"dimension", dimension}});
  }

 private:
  bool has_new_vertices() const {
    return !new_vertices_path_.empty() || reading_.features().given();
  }

  // Returns the dimension.
  absl::StatusOr<int> Fetch(RowOutput& rows, Invocation& invocation) {
    std::vector<v1::NewVertex> new_vertices;
    if (has_new_vertices()) {
      SCHURVEC_ASSIGN_OR_RETURN(new_vertices,
                                ReadNewVertices(new_vertices_path_, reading_, invocation));
    }
    SCHURVEC_ASSIGN_OR_RETURN(const v1::Embedding embedding, embedding_.Open(invocation, reading_));

    client::LookupHandlers handlers;
    handlers.on_rows = [&](const v1::Rows& part) { return rows.Write(part); };
    const auto look_up = [&](v1::LookupRequest request) {
      const Connection& connection = embedding_.connection();
      request.set_embedding_id(embedding.id());
      return connection.client().Lookup(std::move(request), handlers, connection.call()).status();
    };

    // The writer needs the number of rows, which is known once the graph's own vertices are found.
    const auto begin = [&](int64_t own_rows) {
      if (vertices_) vertices_->WarnOfSkipped(own_rows, invocation.console());
      return rows.Begin(own_rows + std::ssize(new_vertices), embedding.dimension(),
                        embedding.frame_id());
    };
    handlers.on_summary = [&](const auto& summary) { return begin(summary.row_count()); };
    const auto look_up_own = [&](v1::Vertices vertices) {
      v1::LookupRequest request;
      *request.mutable_vertices() = std::move(vertices);
      return look_up(std::move(request));
    };
    if (vertices_) {
      SCHURVEC_RETURN_IF_ERROR(vertices_->Ask(invocation.console(), look_up_own));
    } else {
      SCHURVEC_RETURN_IF_ERROR(new_vertices.empty() ? look_up_own(embedding_.all_rows())
                                                    : begin(0));
    }

    handlers.on_summary = [&](const auto& summary) {
      for (const std::string& warning : summary.warnings()) invocation.console().Warn(warning);
      return absl::OkStatus();
    };
    for (v1::LookupRequest& request : RequestsFor<v1::LookupRequest>(std::move(new_vertices))) {
      SCHURVEC_RETURN_IF_ERROR(look_up(std::move(request)));
    }
    return embedding.dimension();
  }

  EmbeddingArgument embedding_;
  ReadingFlags reading_;
  std::string vertices_path_;
  std::string new_vertices_path_;
  bool skip_unknown_ = false;
  OutputFlags output_;
  std::optional<VertexFile> vertices_;
};

const Registered<LookupCommand> kLookup("lookup",
                                        "Get any vertex's vector from an embedding or an index");

}  // namespace
}  // namespace schurvec::cli
