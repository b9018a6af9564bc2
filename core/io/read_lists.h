#ifndef SCHURVEC_CORE_IO_READ_LISTS_H_
#define SCHURVEC_CORE_IO_READ_LISTS_H_

#include <cstddef>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/graph/name_list.h"
#include "core/io/read_options.h"

// Readers of the files that go with a graph. Each takes a path as ReadEdges() does, keeps the
// file's order and repeats, gives valid UTF-8, and refuses a file without entries.
namespace schurvec {

struct NamesFile {
  NameList names;

  // How many of the first `names` look like a header, such as "name", or a title and a header. Only
  // the graph can tell: use all the names if it has them all, and otherwise WithoutHeader(). Always
  // less than names.size(), and usually 0.
  size_t possible_header = 0;

  // If not empty, a warning to give if all the names are used: the first may still be a header.
  std::string header_doubt = {};

  NameList WithoutHeader() const;
};

// One name a line, which may hold spaces, or the column of names in a table.
absl::StatusOr<NamesFile> ReadNames(const std::string& path, const ListOptions& options = {});

// `vertices[i]` has the label `labels[i]`. A vertex appears once for each of its labels.
struct LabelsFile {
  NameList vertices;
  NameList labels;
};

// Rows of a vertex and one or more labels.
absl::StatusOr<LabelsFile> ReadLabels(const std::string& path, const ListOptions& options = {});

struct PairsFile {
  NameList sources;
  NameList targets;
  std::vector<bool> is_edge;
};

// Rows of two vertices, then 1 for an edge or 0 for a pair without one.
absl::StatusOr<PairsFile> ReadPairs(const std::string& path, const ListOptions& options = {});

}  // namespace schurvec

#endif  // SCHURVEC_CORE_IO_READ_LISTS_H_
