// What schurvec.spark needs on the driver.

#include "core/embed/partly_coarsened.h"

#include "absl/strings/str_cat.h"
#include "client/python/native/bindings.h"
#include "client/python/native/work.h"
#include "core/base/text.h"
#include "core/embed/estimate.h"
#include "core/embed/named_vectors.h"
#include "core/graph/adjacency.h"

namespace schurvec::python {
namespace {

// The coarsener, theta and the max degree, unless that is "auto".
std::tuple<std::string, double, std::optional<uint32_t>> CoarseningOf(
    const RequestedOptions& options) {
  const CoarsenOptions coarsen = Check(ResolveOptions(options)).coarsen;
  return {NameOf(coarsen.coarsener), coarsen.theta, coarsen.max_degree};
}

// Refuses a coarse graph that is too large, with a budget that would do.
void CheckRoom(double terminals, double other_vertices, uint64_t edges, double bytes_per_name,
               const RequestedOptions& options, Work& work) {
  const Pipeline pipeline = Check(ResolveOptions(options));
  work.Run([&](const Execution& execution) {
    const auto check = [&](uint64_t budget, absl::string_view advice) {
      const auto kept = static_cast<double>(budget);
      const double share = budget == 0 ? 0 : kept / static_cast<double>(edges);
      const PartlyCoarsened::Size size{terminals, share * other_vertices, kept, bytes_per_name};
      return execution.CheckFits(PartlyCoarsened::PeakBytes(size, pipeline, execution.threads()),
                                 "the driver", advice);
    };
    uint64_t budget = edges;
    while (budget > 0 && !check(budget, "").ok()) budget = budget * 9 / 10;
    if (budget == 0)
      return check(edges, absl::StrCat("raise memory_limit, or ", AdviceToFit(pipeline)));
    return check(edges,
                 absl::StrCat("raise memory_limit, or lower max_edges to ", FormatCount(budget)));
  });
}

// The columns are of one length. Name i is the bytes of `text` from offsets[i] up to offsets[i +
// 1].
void AddVertices(PartlyCoarsened& graph, const Column<int64_t>& keys,
                 const Column<int64_t>& offsets, const Column<uint8_t>& text,
                 const Column<double>& slack, const Column<double>& degrees,
                 const Column<bool>& is_terminal) {
  const absl::string_view names(reinterpret_cast<const char*>(text.data()), text.size());
  for (size_t i = 0; i < keys.size(); ++i) {
    const absl::string_view name = names.substr(offsets(i), offsets(i + 1) - offsets(i));
    Check(graph.AddVertex({keys(i), name, slack(i), degrees(i), is_terminal(i)}));
  }
}

void AddEdges(PartlyCoarsened& graph, const Column<int64_t>& sources,
              const Column<int64_t>& targets, const Column<double>& weights) {
  Check(graph.AddEdges(SpanOf(sources), SpanOf(targets), SpanOf(weights)));
}

// The terminals, their vectors and the rank. This uses `graph` up.
std::tuple<Names, Rows, size_t> EmbedPartlyCoarsened(PartlyCoarsened& graph,
                                                     const RequestedOptions& options, Work& work) {
  const Pipeline pipeline = Check(ResolveOptions(options));
  NamedVectors result = work.Run(
      [&](const Execution& execution) { return std::move(graph).Embed(pipeline, execution); });
  Embedding& embedding = result.embedding;
  for (const std::string& warning : embedding.warnings) work.Warn(warning);
  return {ToNames(result.names.size(),
                  [&](size_t i) { return result.names.Name(static_cast<VertexId>(i)); }),
          ToRows(std::move(embedding.vectors), embedding.dimension), embedding.rank()};
}

}  // namespace

void BindPartlyCoarsened(nb::module_& module) {
  module.def("coarsening_of", CoarseningOf);
  module.def("check_room", CheckRoom);
  nb::class_<PartlyCoarsened>(module, "PartlyCoarsened")
      .def(nb::init<double>())
      .def("add_vertices", AddVertices)
      .def("add_edges", AddEdges)
      .def("embed", EmbedPartlyCoarsened);
}

}  // namespace schurvec::python
