#include "tests/fuzz/targets.h"

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <string>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/graph/vertex_names.h"
#include "core/io/readers.h"
#include "core/io/tables/feature_table.h"

namespace schurvec {
namespace {

absl::Status Promise(bool kept, absl::string_view what) {
  return kept ? absl::OkStatus() : absl::InternalError(absl::StrCat("broken promise: ", what));
}

// The length picks the file name, so that the input stays a plain example of its format.
Input FuzzInput(absl::string_view bytes) {
  constexpr std::array kNames = {"fuzz.txt", "fuzz.csv", "fuzz.tsv", "fuzz.txt", "fuzz.graph"};
  return Input::FromBytes(kNames[bytes.size() % kNames.size()], std::string(bytes));
}

absl::Status CheckRefusal(const absl::Status& status) {
  return Promise(absl::IsInvalidArgument(status) && absl::StartsWith(status.message(), "fuzz.") &&
                     IsValidUtf8(status.message()) && !absl::StrContains(status.message(), '\n'),
                 "a refusal is one line that names the file: " + status.ToString());
}

template <typename Names>
absl::Status CheckFuzzedNames(const Names& names) {
  for (size_t i = 0; i < names.size(); ++i) {
    SCHURVEC_RETURN_IF_ERROR(
        Promise(IsValidUtf8(names[i]) && CheckVertexName(names[i]).ok(), "valid names"));
  }
  return absl::OkStatus();
}

absl::Status FuzzGraph(GraphFormat format, absl::string_view bytes) {
  static ThreadPool pool(1);
  ReadOptions options = {.format = format, .unweighted = bytes.size() % 7 == 0};
  if (format == GraphFormat::kAuto && bytes.size() % 11 == 0)
    options.header = bytes.size() % 2 == 0;
  if (format == GraphFormat::kAuto && bytes.size() % 13 == 0) options.source_column = "2";
  options.bipartite = bytes.size() % 17 == 0;
  options.hash_names = bytes.size() % 19 == 0;

  size_t vertices = 0;
  const EdgeSink sink = [&](const EdgeBatch& batch) {
    SCHURVEC_RETURN_IF_ERROR(Promise(CheckEdgeBatch(batch).ok(), "valid batches"));
    for (const auto names : {batch.source_names, batch.target_names, batch.vertex_names}) {
      SCHURVEC_RETURN_IF_ERROR(CheckFuzzedNames(names));
    }
    vertices += batch.vertex_ids.size();  // A header may declare millions, which would be slow.
    return vertices > 10'000 ? absl::AbortedError("") : absl::OkStatus();
  };
  const absl::Status status = ReadEdges(FuzzInput(bytes), options, sink, Execution(pool));
  return status.ok() || absl::IsAborted(status) ? absl::OkStatus() : CheckRefusal(status);
}

absl::Status FuzzLists(absl::string_view bytes) {
  const absl::StatusOr<NamesFile> names = ReadNames(FuzzInput(bytes));
  SCHURVEC_RETURN_IF_ERROR(names.ok() ? CheckFuzzedNames(names->names)
                                      : CheckRefusal(names.status()));
  SCHURVEC_RETURN_IF_ERROR(Promise(!names.ok() || !names->WithoutHeader().empty(), "some names"));
  const absl::StatusOr<LabelsFile> labels = ReadLabels(FuzzInput(bytes));
  SCHURVEC_RETURN_IF_ERROR(labels.ok() ? CheckFuzzedNames(labels->vertices)
                                       : CheckRefusal(labels.status()));
  const absl::StatusOr<PairsFile> pairs = ReadPairs(FuzzInput(bytes));
  return pairs.ok() ? CheckFuzzedNames(pairs->targets) : CheckRefusal(pairs.status());
}

// These readers take a path.
absl::Status FuzzFeatures(absl::string_view bytes) {
  static ThreadPool pool(1);
  const int file = memfd_create("fuzz", 0);
  const absl::Cleanup closer = [&] { close(file); };
  SCHURVEC_RETURN_IF_ERROR(Promise(write(file, bytes.data(), bytes.size()) >= 0, "a file"));
  const std::string path = absl::StrCat("/proc/self/fd/", file);
  const EdgeSink sink = [](const EdgeBatch& batch) { return CheckFuzzedNames(batch.source_names); };
  const auto check = [&](const absl::Status& status) {
    return Promise(status.ok() || (absl::IsInvalidArgument(status) &&
                                   absl::StartsWith(status.message(), path)),
                   "a refusal names the file: " + status.ToString());
  };
  const absl::StatusOr<FeatureTable> table = FeatureTable::Read(path, {});
  for (const Features::Kind kind : Features::kKinds)
    SCHURVEC_RETURN_IF_ERROR(table.ok() ? table->Send(kind, sink) : check(table.status()));
  return check(ReadTags(path, {}, sink, Execution(pool)));
}

absl::Status FuzzVectors(absl::string_view bytes) {
  const absl::StatusOr<VectorsFile> file = ReadVectors(FuzzInput(bytes));
  if (!file.ok()) return CheckRefusal(file.status());
  SCHURVEC_RETURN_IF_ERROR(CheckFuzzedNames(file->names));
  return Promise(
      file->rows() > 0 && file->values.size() == file->rows() * file->dimension &&
          (file->names.empty() || file->names.size() == file->rows()) &&
          std::ranges::all_of(file->values, [](float value) { return std::isfinite(value); }),
      "whole, finite rows");
}

}  // namespace

absl::Status RunFuzzTarget(absl::string_view target, absl::string_view bytes) {
  if (target == "lists") return FuzzLists(bytes);
  if (target == "features") return FuzzFeatures(bytes);
  if (target == "vectors") return FuzzVectors(bytes);
  if (target == "edge_list") return FuzzGraph(GraphFormat::kAuto, bytes);  // With the detection.
  SCHURVEC_ASSIGN_OR_RETURN(const GraphFormat format, ParseGraphFormat(target));
  return FuzzGraph(format, bytes);
}

}  // namespace schurvec
