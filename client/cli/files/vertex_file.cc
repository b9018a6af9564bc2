#include "client/cli/files/vertex_file.h"

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "core/base/status.h"
#include "core/base/text.h"

namespace schurvec::cli {

bool HasUnknownVertices(const absl::Status& status) {
  return ReasonOf(status) == reason::kUnknownVertices ||
         (ReasonOf(status) == reason::kTerminalsOnly && absl::IsNotFound(status));
}

absl::StatusOr<VertexFile> VertexFile::Read(const std::string& path, const ListOptions& options,
                                            bool skips_unknown) {
  SCHURVEC_ASSIGN_OR_RETURN(NamesFile file, ReadNames(path, options));
  return VertexFile(path, std::move(file), skips_unknown);
}

absl::Status VertexFile::CheckWritable(const VectorWriter& writer) const {
  for (size_t i = file_.possible_header; i < file_.names.size(); ++i) {
    SCHURVEC_RETURN_IF_ERROR(writer.CheckName(file_.names[i]));
  }
  return absl::OkStatus();
}

absl::Status VertexFile::Ask(Console& console,
                             absl::FunctionRef<absl::Status(v1::Vertices)> ask) const {
  return Use(console, [&](const NameList& names) {
    v1::Vertices vertices = VerticesNamed(names);
    vertices.set_skip_unknown(skips_unknown_);
    return ask(std::move(vertices));
  });
}

absl::Status VertexFile::Use(Console& console,
                             absl::FunctionRef<absl::Status(const NameList&)> use) const {
  absl::Status status = use(file_.names);
  if (status.ok() && !file_.header_doubt.empty()) console.Warn(file_.header_doubt);
  if (HasUnknownVertices(status) && file_.possible_header > 0) {
    console.Note(absl::StrCat(Printable(path_), ": taking ",
                              Quoted(file_.names[file_.possible_header - 1]), " for a header"));
    status = use(file_.WithoutHeader());
  }
  return HasUnknownVertices(status) ? At(Printable(path_), status) : status;
}

void VertexFile::WarnOfSkipped(int64_t rows, Console& console) const {
  const size_t listed = file_.names.size();
  if (!skips_unknown_ || std::cmp_greater_equal(rows, listed)) return;
  console.Warn(absl::StrCat(Printable(path_), ": skipped ", FormatCount(listed - rows), " of ",
                            CountOf(listed, "name"), " as unknown"));
}

absl::StatusOr<NameList> ReadNamesIfAny(const std::string& path, const ListOptions& options) {
  absl::StatusOr<NamesFile> file = ReadNames(path, options);
  if (file.ok()) return std::move(file->names);
  if (absl::EndsWith(file.status().message(), "it has no names")) return NameList();
  return file.status();
}

v1::Vertices VerticesNamed(const NameList& names) {
  v1::Vertices vertices;
  for (size_t i = 0; i < names.size(); ++i) vertices.add_names(names[i].data(), names[i].size());
  return vertices;
}

}  // namespace schurvec::cli
