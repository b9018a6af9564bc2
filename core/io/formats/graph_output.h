#ifndef SCHURVEC_CORE_IO_FORMATS_GRAPH_OUTPUT_H_
#define SCHURVEC_CORE_IO_FORMATS_GRAPH_OUTPUT_H_

#include <cstdint>
#include <optional>

#include "absl/status/statusor.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/string_view.h"
#include "core/base/execution.h"
#include "core/base/status.h"
#include "core/graph/edge_batch.h"
#include "core/graph/edge_buffer.h"
#include "core/io/read_options.h"

namespace schurvec {

// Where the reader of each format puts what it finds. Drops the weights and prefixes the sides if
// the options say so, and refuses invalid weights. Errors do not name the place, which only the
// reader knows.
class GraphOutput {
 public:
  GraphOutput(const ReadOptions& options, const EdgeSink& sink, const Execution& execution)
      : options_(options), sink_(sink), execution_(execution) {}

  const ReadOptions& options() const { return options_; }
  const EdgeSink& sink() const { return sink_; }
  const Execution& execution() const { return execution_; }

  // Tells whether the file says that the edges from here on are arcs, or that they are not.
  void DeclareArcs(std::optional<bool> are_arcs) { declared_arcs_ = are_arcs; }
  bool has_arcs() const { return has_arcs_; }

  // `Name` is int64_t or absl::string_view.
  template <typename Name>
  absl::Status AddEdge(Name source, Name target, std::optional<double> weight = std::nullopt) {
    ++entries_;
    if (options_.unweighted) weight.reset();
    has_arcs_ |= declared_arcs_ == true;
    if (options_.directed && declared_arcs_ == false && source != target)
      SCHURVEC_RETURN_IF_ERROR(buffer_.AddEdge(target, source, weight));
    return Then(options_.bipartite ? AddAcrossSides(source, target, weight)
                                   : buffer_.AddEdge(source, target, weight));
  }

  // A stored entry of a matrix, in which 0 is no edge even if weights are ignored.
  absl::Status AddEntry(int64_t row, int64_t column, double value) {
    return value == 0 && options_.unweighted ? absl::OkStatus() : AddEdge(row, column, value);
  }

  // In a two-sided graph, the first adds a source and the second a target.
  absl::Status AddVertex(absl::string_view name);
  absl::Status AddTargetVertex(absl::string_view name);

  // The vertices that a header declares. Call this after the edges: it refuses a `count` that is
  // out of all proportion to them, so that a few bytes cannot claim gigabytes.
  absl::Status AddNumberedVertices(int64_t first, uint64_t count) {
    return AddAxes(first, count, 0);
  }

  // Likewise those of a matrix, whose columns are vertices of their own in a two-sided graph.
  absl::Status AddAxes(int64_t first, uint64_t rows, uint64_t columns);

  absl::Status Finish() { return buffer_.SendTo(sink_); }

 private:
  absl::Status AddAcrossSides(const absl::AlphaNum& source, const absl::AlphaNum& target,
                              std::optional<double> weight);
  absl::Status AddToSide(absl::string_view prefix, absl::string_view name);

  absl::Status Then(const absl::Status& added) {
    return added.ok() && buffer_.full() ? buffer_.SendTo(sink_) : added;
  }

  const ReadOptions& options_;
  const EdgeSink& sink_;
  const Execution& execution_;
  EdgeBuffer buffer_;
  uint64_t entries_ = 0;
  std::optional<bool> declared_arcs_;
  bool has_arcs_ = false;
};

// For formats that number their `count` vertices from 1.
absl::StatusOr<int64_t> ParseVertexNumber(absl::string_view word, uint64_t count);

// For formats whose weights are plain numbers. Whether the value is valid is left to GraphOutput.
absl::StatusOr<double> ParseWeightWord(absl::string_view word);

// A number that names a vertex, although NumPy may have made it a float.
absl::StatusOr<int64_t> WholeVertexNumber(double number);

// Refuses a file that has `found` of something, where its header declares another number.
absl::Status CheckDeclaredCount(uint64_t declared, uint64_t found, absl::string_view plural);

absl::Status CheckSquare(uint64_t rows, uint64_t columns);

}  // namespace schurvec

#endif  // SCHURVEC_CORE_IO_FORMATS_GRAPH_OUTPUT_H_
