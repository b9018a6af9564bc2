#ifndef SCHURVEC_CORE_IO_VECTORS_TEXT_VECTORS_H_
#define SCHURVEC_CORE_IO_VECTORS_TEXT_VECTORS_H_

#include <optional>
#include <utility>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "core/io/bytes/text_reader.h"
#include "core/io/read_vectors.h"
#include "core/io/tables/table_sample.h"

// Vectors as text. Each reader names the place in its errors, and may find no rows.
namespace schurvec {

// Adds rows to a file, a value at a time.
class VectorRows {
 public:
  absl::Status AddValue(absl::string_view word, DecimalMark mark = DecimalMark::kPoint);

  // Each ends the row whose values were just added. The first sets the dimension if no header has.
  absl::Status EndRow();
  absl::Status EndRow(absl::string_view name);

  VectorsFile file;

 private:
  size_t rows_ = 0;
};

// The rows and the dimension, if `line` is the first of a word2vec file.
std::optional<std::pair<uint64_t, uint64_t>> Word2VecSizes(absl::string_view line);

// The first rows, if some separator other than a space cuts them into a table of vectors.
std::optional<TableSample> SampleVectorTable(const TextReader& text);

// A column for each dimension or one for the whole vector, with or without names and other columns.
absl::StatusOr<VectorsFile> ReadVectorTable(TextReader& text, const TableSample& sample);

// Such a table; word2vec text; or objects such as {"name": "a", "vector": [0.1, 0.2]}.
absl::StatusOr<VectorsFile> ReadTextVectors(TextReader& text);

}  // namespace schurvec

#endif  // SCHURVEC_CORE_IO_VECTORS_TEXT_VECTORS_H_
