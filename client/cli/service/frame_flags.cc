#include "client/cli/service/frame_flags.h"

#include <filesystem>

#include "absl/strings/str_cat.h"
#include "client/cli/display/describe.h"
#include "client/cli/files/embedding_file.h"
#include "client/cli/files/paths.h"
#include "core/base/text.h"
#include "core/embed/frame.h"
#include "core/embed/options/option_table.h"

namespace schurvec::cli {
namespace {

// Unlike other arguments, a base may be a file even with --server.
bool BaseIsFile(const std::string& argument, const Connection& connection) {
  std::error_code unused;
  const std::filesystem::file_status status = std::filesystem::status(argument, unused);
  return !connection.keeps_results() || argument == "-" ||
         (std::filesystem::exists(status) && !std::filesystem::is_directory(status));
}

}  // namespace

void FrameFlags::Declare(const Flags& flags) {
  const Flags embedding = flags.Section("Embedding");
  embedding.Text("--frame BASE", argument_,
                 "Make vectors comparable with those of this id, name or file");
  embedding.Text("--frame-terminals FILE", names_path_,
                 "For a .npy BASE: the names of its rows (default: --terminals)");
}

absl::Status FrameFlags::Prepare(const RequestedOptions& options, Task& task,
                                 const std::string& output, Invocation& invocation) {
  Console& console = invocation.console();
  const bool is_file = !argument_.empty() && BaseIsFile(argument_, task.connection());
  if (!names_path_.empty() && !is_file) {
    return InvalidOptionError("--frame-terminals needs --frame with a file of vectors");
  }
  if (argument_.empty()) SCHURVEC_RETURN_IF_ERROR(ResolveOptions(options).status());
  // The base is read whole before the output replaces anything, so the two may be one file.
  SCHURVEC_RETURN_IF_ERROR(CheckPaths({names_path_}, output, console));
  SCHURVEC_RETURN_IF_ERROR(
      CheckPaths({task.graph(), task.terminals_path(), argument_, names_path_}, "", console));
  SCHURVEC_RETURN_IF_ERROR(task.Prepare(output, invocation));
  if (argument_.empty()) return absl::OkStatus();
  const absl::Status status = is_file ? ReadBase(options, task, console) : FindBase(options, task);
  return status.ok() ? status : At("--frame", status);
}

client::CallOptions FrameFlags::Call(const Task& task) const {
  client::CallOptions call = task.connection().call();
  if (file_) call.frame_vectors = &*file_;
  return call;
}

absl::Status FrameFlags::ReadBase(const RequestedOptions& options, const Task& task,
                                  Console& console) {
  std::error_code unused;
  if (argument_ != "-" && !std::filesystem::exists(argument_, unused)) {
    return InvalidOptionError(absl::StrCat(
        Printable(argument_), " is not a file; an id or a name needs --server or --data-dir"));
  }
  SCHURVEC_ASSIGN_OR_RETURN(VectorsFile vectors,
                            ReadVectors(argument_, task.reading().ForLists(console)));
  SCHURVEC_RETURN_IF_ERROR(
      ResolveOptionsInFrame(options, static_cast<uint32_t>(vectors.dimension)).status());

  const bool borrows_names = vectors.names.empty() && names_path_.empty();
  const std::string advice =
      absl::StrCat(Printable(argument_), " does not name its rows, so give --frame-terminals");
  if (borrows_names && !CanBeReadAgain(task.terminals_path())) return InvalidOptionError(advice);
  const absl::Status named =
      NameRows(argument_, borrows_names ? task.terminals_path() : names_path_,
               task.reading().ForLists(console), vectors);
  if (!named.ok()) return borrows_names ? At(advice, named) : named;
  if (borrows_names) {
    console.Note(absl::StrCat("taking the rows of ", Printable(argument_),
                              " for those of --terminals; if not, give --frame-terminals"));
  }
  file_ = std::move(vectors);
  return absl::OkStatus();
}

absl::Status FrameFlags::FindBase(RequestedOptions options, const Task& task) {
  const Connection& connection = task.connection();
  client::CallOptions call = connection.call();
  if (connection.is_remote()) call.graph = task.graph();
  const absl::StatusOr<v1::Embedding> base = connection.client().GetEmbedding(argument_, call);
  if (absl::IsNotFound(base.status())) {
    return InvalidOptionError(
        absl::StrCat(Quoted(argument_),
                     " is no file, and no embedding has that id or name; a first embedding is "
                     "made without a frame"));
  }
  SCHURVEC_RETURN_IF_ERROR(base.status());
  base_id_ = base->id();
  // The service compares the options with the base's. Only their ranges must be checked here.
  if (!options.method) {
    SCHURVEC_RETURN_IF_ERROR(SetOption(options, "method", WordFor(base->options().method())));
  }
  return ResolveOptions(options).status();
}

}  // namespace schurvec::cli
