#include <filesystem>
#include <system_error>

#include "absl/strings/str_cat.h"
#include "client/cli/command.h"
#include "client/cli/flags/values.h"
#include "core/base/text.h"
#include "core/generate/synthetic.h"
#include "core/io/output_file.h"

namespace schurvec::cli {
namespace {

// Writes the lines for each index below `count`, and leaves the file to be committed.
absl::Status AddTaskFile(const std::filesystem::path& path, size_t count,
                         absl::FunctionRef<void(size_t, std::string&)> append_lines,
                         std::vector<OutputFile>& files) {
  SCHURVEC_ASSIGN_OR_RETURN(OutputFile file, OutputFile::Open(path));
  std::string lines;
  for (size_t i = 0; i < count; ++i) {
    lines.clear();
    append_lines(i, lines);
    SCHURVEC_RETURN_IF_ERROR(file.Write(lines));
  }
  SCHURVEC_RETURN_IF_ERROR(file.Flush());
  files.push_back(std::move(file));
  return absl::OkStatus();
}

absl::Status WriteTask(const SyntheticTask& task, const std::filesystem::path& folder) {
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  if (error) {
    return InvalidFileError(
        absl::StrCat("cannot make the folder ", Quoted(folder.string()), ": ", error.message()));
  }
  const auto edges = [&](size_t u, std::string& lines) {
    for (const VertexId v : task.graph.adjacency().Targets(static_cast<VertexId>(u))) {
      if (u < v) absl::StrAppend(&lines, u, " ", v, "\n");
    }
  };
  const auto terminal = [&](size_t i, std::string& line) {
    absl::StrAppend(&line, task.terminals[i], "\n");
  };
  const auto label = [&](size_t i, std::string& line) {
    absl::StrAppend(&line, task.terminals[i], " ", task.labels[i], "\n");
  };
  std::vector<OutputFile> files;
  SCHURVEC_RETURN_IF_ERROR(
      AddTaskFile(folder / "edges.txt", task.graph.vertex_count(), edges, files));
  SCHURVEC_RETURN_IF_ERROR(
      AddTaskFile(folder / "terminals.txt", task.terminals.size(), terminal, files));
  if (!task.labels.empty()) {
    SCHURVEC_RETURN_IF_ERROR(AddTaskFile(folder / "labels.txt", task.labels.size(), label, files));
  }
  for (OutputFile& file : files) SCHURVEC_RETURN_IF_ERROR(file.Commit());
  return absl::OkStatus();
}

class GenerateCommand : public Command {
 public:
  void Declare(const Flags& flags) override {
    flags.Argument("SHAPE", shape_, "heavy-tailed, communities or grid");
    flags.RequiredText("--output FOLDER", folder_,
                       "Gets edges.txt, terminals.txt and any labels.txt");
    flags.Value("--vertices N", options_.vertices, IntegerValue, "Default 100000");
    flags.Value("--edges N", options_.edges, IntegerValue,
                "Edges drawn, of which a few repeat; default 3 for each vertex");
    flags.Value("--terminals N", options_.terminals, IntegerValue,
                "Default a thirtieth of the vertices");
    flags.Value("--communities N", options_.communities, IntegerValue, "Default 20");
    flags.Value("--mixing SHARE", options_.mixing, NumberValue,
                "Of the edges, those that ignore communities; default 0.2");
    flags.Value("--seed N", options_.seed, SeedValue, "Default 0");
    flags.Examples({"schurvec generate communities --vertices 1000000 --output task"});
  }

  absl::Status Run(Invocation& invocation) override {
    SCHURVEC_ASSIGN_OR_RETURN(options_.shape, OneOf<Shape>({{"heavy-tailed", Shape::kHeavyTailed},
                                                            {"communities", Shape::kCommunities},
                                                            {"grid", Shape::kGrid}})(shape_));
    SCHURVEC_ASSIGN_OR_RETURN(const SyntheticTask task, Generate(options_, invocation.execution()));
    SCHURVEC_RETURN_IF_ERROR(WriteTask(task, folder_));
    const Graph& graph = task.graph;
    invocation.console().Note(
        absl::StrCat("wrote ", CountOf(graph.vertex_count(), "vertex", "vertices"), ", ",
                     CountOf(graph.edge_count(), "edge"), " and ",
                     CountOf(task.terminals.size(), "terminal"), " to ", Printable(folder_)));
    return invocation.console().Result({{"vertices", graph.vertex_count()},
                                        {"edges", graph.edge_count()},
                                        {"terminals", task.terminals.size()},
                                        {"fingerprint", graph.fingerprint()}});
  }

 private:
  std::string shape_;
  std::string folder_;
  SyntheticOptions options_;
};

const Registered<GenerateCommand> kGenerate("generate", "Write a synthetic graph and terminals");

}  // namespace
}  // namespace schurvec::cli
