#ifndef SCHURVEC_CORE_IO_FORMATS_FORMATS_H_
#define SCHURVEC_CORE_IO_FORMATS_FORMATS_H_

#include "absl/status/status.h"
#include "core/io/bytes/archive.h"
#include "core/io/bytes/input.h"
#include "core/io/bytes/text_reader.h"
#include "core/io/formats/graph_output.h"

// The readers that can be called by name. format.h has every format, and what a reader must do.
namespace schurvec {

absl::Status ReadEdgeList(TextReader& text, GraphOutput& graph);  // CSV and TSV as well.
absl::Status ReadAdjacencyList(TextReader& text, GraphOutput& graph);
absl::Status ReadMatrixMarket(TextReader& text, GraphOutput& graph);
absl::Status ReadMetis(TextReader& text, GraphOutput& graph);
absl::Status ReadDimacs(TextReader& text, GraphOutput& graph);
absl::Status ReadPajek(TextReader& text, GraphOutput& graph);
absl::Status ReadGml(TextReader& text, GraphOutput& graph);
absl::Status ReadGraphMl(TextReader& text, GraphOutput& graph);

absl::Status ReadNpz(const Archive& npz, GraphOutput& graph);
absl::Status ReadMat(Input& input, GraphOutput& graph);

}  // namespace schurvec

#endif  // SCHURVEC_CORE_IO_FORMATS_FORMATS_H_
