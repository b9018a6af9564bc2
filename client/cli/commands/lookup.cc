#include <numeric>

#include "client/cli/command.h"
#include "client/cli/files/new_vertices.h"
#include "client/cli/files/paths.h"
#include "client/cli/files/row_output.h"
#include "client/cli/files/vertex_file.h"
#include "client/cli/service/embedding_argument.h"

namespace schurvec::cli {
namespace {

class LookupCommand : public Command {
 public:
  void Declare(const Flags& flags) override {
    flags.Text("--vertices FILE", vertices_path_, "One name a line (default: the terminals)");
    flags.Text("--new-vertices FILE", new_vertices_path_,
               "Edges from vertices outside the graph to vertices in it");
    flags.RequiredText("-o,--output FILE", output_, kVectorsOutputHelp);
    embedding_.Declare(flags);
    reading_.Declare(flags);
    flags.Examples(
        {"schurvec lookup EMBEDDING_ID --vertices more.txt --output more.npy --server "
         "localhost:50051",
         "schurvec lookup vectors.npz --output vectors.csv"});
  }

  absl::Status Run(Invocation& invocation) override {
    Console& console = invocation.console();
    std::vector<std::string> inputs = embedding_.paths();
    inputs.insert(inputs.end(), {vertices_path_, new_vertices_path_});
    SCHURVEC_RETURN_IF_ERROR(CheckPaths(inputs, output_, console));

    const bool rows_follow_file = !vertices_path_.empty() && new_vertices_path_.empty();
    SCHURVEC_ASSIGN_OR_RETURN(VectorWriter writer,
                              VectorWriter::Open(output_, {.names_beside_npy = !rows_follow_file}));
    if (!vertices_path_.empty()) {
      SCHURVEC_ASSIGN_OR_RETURN(vertices_,
                                VertexFile::Read(vertices_path_, reading_.ForLists(console)));
      SCHURVEC_RETURN_IF_ERROR(vertices_->CheckWritable(writer));
    }
    SCHURVEC_ASSIGN_OR_RETURN(const Shape shape, Fetch(writer, invocation));
    SCHURVEC_RETURN_IF_ERROR(writer.Commit());

    if (!console.json()) console.Note(WroteVectors(shape.rows, shape.dimension, output_));
    return console.Result({{"rows", shape.rows}, {"dimension", shape.dimension}});
  }

 private:
  struct Shape {
    size_t rows;
    size_t dimension;
  };

  absl::StatusOr<Shape> Fetch(VectorWriter& writer, Invocation& invocation) {
    std::vector<v1::NewVertex> new_vertices;
    if (!new_vertices_path_.empty()) {
      SCHURVEC_ASSIGN_OR_RETURN(new_vertices,
                                ReadNewVertices(new_vertices_path_, reading_, invocation));
    }
    SCHURVEC_ASSIGN_OR_RETURN(const v1::Embedding embedding, embedding_.Open(invocation, reading_));

    RowOutput rows(writer, invocation.console());
    client::LookupHandlers handlers;
    handlers.on_rows = [&](const v1::Rows& part) { return rows.Write(part); };
    const auto look_up = [&](v1::LookupRequest request) {
      const Connection& connection = embedding_.connection();
      request.set_embedding_id(embedding.id());
      return connection.client().Lookup(std::move(request), handlers, connection.call()).status();
    };

    // The writer needs the number of rows, which is known once the graph's own vertices are found.
    const auto begin = [&](int64_t own_rows) {
      return rows.Begin(own_rows + std::ssize(new_vertices), embedding.dimension());
    };
    handlers.on_summary = [&](const auto& summary) { return begin(summary.row_count()); };
    const auto look_up_own = [&](v1::Vertices vertices) {
      v1::LookupRequest request;
      *request.mutable_vertices() = std::move(vertices);
      return look_up(std::move(request));
    };
    if (vertices_) {
      SCHURVEC_RETURN_IF_ERROR(vertices_->Use(invocation.console(), [&](const NameList& names) {
        return look_up_own(VerticesNamed(names));
      }));
    } else {
      SCHURVEC_RETURN_IF_ERROR(new_vertices.empty() ? look_up_own(embedding_.all_rows())
                                                    : begin(0));
    }

    handlers.on_summary = nullptr;
    for (v1::LookupRequest& request : RequestsFor<v1::LookupRequest>(std::move(new_vertices))) {
      SCHURVEC_RETURN_IF_ERROR(look_up(std::move(request)));
    }
    return Shape{static_cast<size_t>(rows.rows_written()),
                 static_cast<size_t>(embedding.dimension())};
  }

  EmbeddingArgument embedding_;
  ReadingFlags reading_;
  std::string vertices_path_;
  std::string new_vertices_path_;
  std::string output_;
  std::optional<VertexFile> vertices_;
};

const Registered<LookupCommand> kLookup("lookup",
                                        "Get any vertex's vector in the frame of an embedding");

}  // namespace
}  // namespace schurvec::cli
