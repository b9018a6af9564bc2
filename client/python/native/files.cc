// Files of names and of vectors, as the command line reads and writes them.

#include <map>
#include <span>

#include "client/python/native/bindings.h"
#include "client/python/native/work.h"
#include "core/base/array.h"
#include "core/base/length.h"
#include "core/base/status.h"
#include "core/io/parquet.h"
#include "core/io/readers.h"
#include "core/io/tables/cells.h"
#include "core/io/tables/column_names.h"
#include "core/io/write_vectors.h"

namespace schurvec::python {
namespace {

Names NamesOf(const NameList& list) {
  return ToNames(list.size(), [&](size_t i) { return list[i]; });
}

// With the number of lines at the start that may be a header, and any warning if they are not.
std::tuple<Names, size_t, std::string> ReadNamesFile(const nb::bytes& path,
                                                     const ReadOptions& options, Work& work) {
  const ReadOptions heard = work.Listening(options);
  const NamesFile file = work.Run([&, path = ToPath(path)](const Execution& /*execution*/) {
    return ReadNames(path, {heard.encoding, heard.on_note, heard.on_warning});
  });
  return {NamesOf(file.names), file.possible_header, file.header_doubt};
}

// With the id of their frame. `table` is the file as CSV, if it is Parquet.
std::tuple<Names, Rows, std::string> ReadVectorsFile(const nb::bytes& path, const nb::bytes& table,
                                                     Work& work) {
  const ReadOptions heard = work.Listening({});
  const ListOptions options = {.on_note = heard.on_note, .on_warning = heard.on_warning};
  VectorsFile file =
      work.Run([&, path = ToPath(path),
                csv = std::string(table.c_str(), table.size())](const Execution& /*execution*/) {
        if (csv.empty()) return ReadVectors(path, options);
        Input input = Input::FromBytes(path, csv);
        input.origin().verbatim = true;
        return ReadVectors(std::move(input), options);
      });
  return {NamesOf(file.names), ToRows(std::move(file.values), file.dimension), file.frame_id};
}

void WriteVectorsFile(const nb::bytes& path, const Names& names, const Rows& vectors,
                      const std::map<std::string, nb::bytes>& more_arrays,
                      const std::string& frame_id, Work& work) {
  VectorWriterOptions options{.names_beside_npy = true};
  for (const auto& [name, bytes] : more_arrays)
    options.more_arrays[name].assign(bytes.c_str(), bytes.size());
  const NameList list = ToNameList(names);
  const size_t dimension = vectors.shape(1);
  work.Run([&, path = ToPath(path)](const Execution& execution) -> absl::Status {
    SCHURVEC_ASSIGN_OR_RETURN(VectorWriter writer, VectorWriter::Open(path, options));
    writer.SetFrame(frame_id);
    SCHURVEC_RETURN_IF_ERROR(writer.Begin(list.size(), dimension));
    for (size_t row = 0; row < list.size(); ++row) {
      const absl::string_view name = list[row];
      SCHURVEC_RETURN_IF_ERROR(execution.CheckNotCancelled());
      SCHURVEC_RETURN_IF_ERROR(writer.Write({&name, 1}, {&vectors(row, 0), dimension}));
    }
    return writer.Commit();
  });
}

size_t NameColumn(const std::vector<std::string>& header) {
  return FindRole(header, ColumnRole::kVertex).value_or(0);
}

Names WithoutFormulaEscapes(const Names& cells) {
  const NameList list = ToNameList(cells);
  return ToNames(list.size(), [&](size_t i) { return WithoutFormulaEscape(list[i]); });
}

}  // namespace

void BindFiles(nb::module_& module) {
  module.def("is_parquet", [](const nb::bytes& path) { return IsParquet(ToPath(path)); });
  module.def("name_column", NameColumn);
  module.def("without_formula_escapes", WithoutFormulaEscapes);
  module.def("read_names", ReadNamesFile);
  module.def("read_vectors", ReadVectorsFile);
  module.def("write_vectors", WriteVectorsFile);
  module.def("normalized", [](const Rows& rows) {
    Array<float> values(rows.data(), rows.data() + rows.size());
    for (size_t row = 0; row < rows.shape(0); ++row)
      SetLength(std::span(values).subspan(row * rows.shape(1), rows.shape(1)), 1);
    return ToRows(std::move(values), rows.shape(1));
  });
}

}  // namespace schurvec::python
