// Features from a file or from columns in memory. They travel as Edges do.

#include <filesystem>
#include <map>
#include <memory>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "absl/strings/str_cat.h"
#include "client/python/native/bindings.h"
#include "client/python/native/convert.h"
#include "client/python/native/edges.h"
#include "client/python/native/work.h"
#include "core/io/tables/column_names.h"
#include "core/io/tables/feature_table.h"

namespace schurvec::python {
namespace {

using Cells = std::variant<Column<double>, Names>;

FeatureOptions Heard(FeatureOptions options, Work& work) {
  const ReadOptions heard = work.Listening({});
  options.list = {options.list.encoding, heard.on_note, heard.on_warning};
  return options;
}

// Its tags, and its numbers.
std::pair<Edges, Edges> EdgesOfTable(FeatureTable table) {
  const auto of = [held = std::make_shared<const FeatureTable>(std::move(table))](
                      Features::Kind kind) {
    return Edges{[held, kind](const EdgeSink& sink, Work& /*work*/,
                              const Execution& /*execution*/) { return held->Send(kind, sink); }};
  };
  return {of(Features::kTags), of(Features::kNumbers)};
}

std::pair<Edges, Edges> FeaturesOfFile(const nb::bytes& path, const FeatureOptions& options,
                                       Work& work) {
  return EdgesOfTable(work.Run([&, path = ToPath(path)](const Execution& /*execution*/) {
    return FeatureTable::Read(path, Heard(options, work));
  }));
}

std::pair<Edges, Edges> FeaturesOfColumns(const Names& vertices,
                                          const std::vector<std::pair<std::string, Cells>>& columns,
                                          const FeatureOptions& options, Work& work) {
  FeatureTable table{ToNameList(vertices)};
  for (const auto& [name, cells] : columns) {
    auto& column = table.columns.emplace_back(FeatureTable::Column{name, table.columns.size() + 1});
    if (const auto* const numbers = std::get_if<Column<double>>(&cells)) {
      column.numbers.assign(numbers->data(), numbers->data() + numbers->size());
    } else {
      column.texts = ToNameList(std::get<Names>(cells));
    }
  }
  Check(table.Prepare(Heard(options, work), "features",
                      [](size_t row) { return absl::StrCat("features, row ", row); }));
  return EdgesOfTable(std::move(table));
}

Edges TagsOfFile(const nb::bytes& path, const FeatureOptions& options) {
  std::error_code unused;
  return {.send =
              [path = ToPath(path), options](const EdgeSink& sink, Work& work,
                                             const Execution& execution) {
                return ReadTags(path, Heard(options, work), sink, execution);
              },
          .is_repeatable = std::filesystem::is_regular_file(ToPath(path), unused)};
}

// For each vertex, its tags and its numbers.
std::map<std::string, std::vector<std::map<std::string, double>>> ByVertex(const Fields& fields,
                                                                           Work& work) {
  const Features features = work.Run([&](const Execution& execution) -> absl::StatusOr<Features> {
    FeatureBuilder builder;
    SCHURVEC_RETURN_IF_ERROR(SendFeatures(fields, builder, work, execution));
    return std::move(builder).Build(execution);
  });
  std::map<std::string, std::vector<std::map<std::string, double>>> rows;
  for (VertexId v = 0; v < features.vertices.size(); ++v) {
    for (const Features::Table& table : features.tables) {
      auto& row = rows[features.vertices.Name(v)].emplace_back();
      table.rows.ForEachNeighbor(
          v, [&](VertexId c, double value) { row[table.columns.Name(c)] = value; });
    }
  }
  return rows;
}

}  // namespace

absl::Status SendFeatures(const Fields& fields, FeatureBuilder& builder, Work& work,
                          const Execution& execution) {
  for (const auto& [field, source] : fields) {
    if (field != "tags" && field != "numbers") continue;
    const auto kind = field == "tags" ? Features::kTags : Features::kNumbers;
    SCHURVEC_RETURN_IF_ERROR(source.send(
        [&](const EdgeBatch& batch) { return builder.Add(kind, batch); }, work, execution));
  }
  return absl::OkStatus();
}

void BindFeatures(nb::module_& module) {
  using Texts = std::vector<std::string>;
  nb::class_<FeatureOptions>(module, "FeatureOptions")
      .def("__init__", [](FeatureOptions* options, const std::string& encoding,
                          const Texts& columns, const Texts& ignored_columns, bool is_partial) {
        new (options) FeatureOptions{{encoding}, columns, ignored_columns, is_partial};
      });
  module.def("features_of_file", FeaturesOfFile);
  module.def("features_of_columns", FeaturesOfColumns);
  module.def("names_vertices", [](const std::string& name) {
    return RoleOf(name) == ColumnRole::kVertex || PlainName(name) == "id" || IsNameOfEnd(name);
  });
  module.def("tags_of_file", TagsOfFile);
  module.def("features_by_vertex", ByVertex);
}

}  // namespace schurvec::python
