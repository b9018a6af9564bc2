// One sheet of an Excel workbook, which may have any layout that a text table may.

#include "core/base/status.h"
#include "core/io/bytes/workbook.h"
#include "core/io/formats/format.h"

namespace schurvec {
namespace {

absl::Status ReadXlsx(const Archive& workbook, GraphOutput& graph) {
  ReadOptions options = graph.options();
  SCHURVEC_ASSIGN_OR_RETURN(
      Input sheet, OpenSheet(workbook, std::exchange(options.sheet, ""), options.decimal_mark));
  if (FormatOf(options.format).read_text == nullptr) options.format = GraphFormat::kAuto;
  GraphOutput table(options, graph.sink(), graph.execution());
  SCHURVEC_RETURN_IF_ERROR(ReadAnyFormat(std::move(sheet), table));
  return table.Finish();
}

}  // namespace

Format XlsxFormat() {
  return {.words = "xlsx excel",
          .options = "source-column target-column weight-column bipartite sheet",
          .has_members = IsWorkbook,
          .read_archive = ReadXlsx,
          .layouts = "triples sif adjlist edge-index matrix baskets"};
}

}  // namespace schurvec
