#include "client/cli/files/embedding_file.h"

#include <algorithm>
#include <span>

#include "absl/strings/str_cat.h"
#include "client/client.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/graph/name_list.h"
#include "core/io/read_lists.h"
#include "core/io/read_options.h"
#include "core/io/read_vectors.h"

namespace schurvec::cli {

absl::Status NameRows(const std::string& path, const std::string& names_path,
                      const ListOptions& options, VectorsFile& vectors) {
  if (names_path.empty()) {
    if (!vectors.names.empty()) return absl::OkStatus();
    return InvalidOptionError(absl::StrCat(
        Printable(path), " does not name its rows; give the --terminals that it was made with"));
  }
  SCHURVEC_ASSIGN_OR_RETURN(NamesFile file, ReadNames(names_path, options));
  const size_t count = file.names.size();
  NameList names = count == vectors.rows() ? std::move(file.names) : file.WithoutHeader();
  const bool same = std::ranges::equal(names.text(), vectors.names.text()) &&
                    std::ranges::equal(names.ends(), vectors.names.ends());
  if (!vectors.names.empty() && !same) {
    return InvalidOptionError(absl::StrCat(Printable(path),
                                           " already has names for its rows, and those in ",
                                           Printable(names_path), " differ; leave out that file"));
  }
  vectors.names = std::move(names);
  if (vectors.names.size() == vectors.rows()) return absl::OkStatus();
  return InvalidFileError(absl::StrCat(Printable(names_path), ": there are ",
                                       CountOf(count, "name"), " for ",
                                       CountOf(vectors.rows(), "vector")));
}

absl::StatusOr<std::vector<float>> ValuesOf(const NameList& names, const NamedVectors& vectors,
                                            const std::string& title) {
  SCHURVEC_RETURN_IF_ERROR(CheckHasRows(vectors, names, Printable(title)));
  std::vector<float> values;
  for (size_t i = 0; i < names.size(); ++i) {
    const std::span<const float> row = vectors.embedding.Row(*vectors.names.Find(names[i]));
    values.insert(values.end(), row.begin(), row.end());
  }
  return values;
}

std::function<absl::Status(const v1::Rows&)> CollectRowsIn(VectorsFile& vectors) {
  return [&vectors](const v1::Rows& rows) {
    const std::vector<float> values = client::ValuesOf(rows);
    vectors.dimension = rows.dimension();
    vectors.values.resize(vectors.values.size() + values.size());
    std::ranges::copy_backward(values, vectors.values.end());
    for (const std::string& name : rows.names()) vectors.names.Add(name);
    return absl::OkStatus();
  };
}

}  // namespace schurvec::cli
