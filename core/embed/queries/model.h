#ifndef SCHURVEC_CORE_EMBED_QUERIES_MODEL_H_
#define SCHURVEC_CORE_EMBED_QUERIES_MODEL_H_

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "core/base/array.h"
#include "core/base/execution.h"
#include "core/embed/lookup.h"
#include "core/embed/options.h"
#include "core/embed/queries/owner.h"
#include "core/embed/queries/selection.h"
#include "core/graph/adjacency.h"
#include "core/graph/live_graph.h"
#include "core/graph/live_names.h"

namespace schurvec {

// Takes rows one at a time. A failure stops the sender.
using RowSink = absl::FunctionRef<absl::Status(absl::string_view name, std::span<const float> row)>;

// The vertices that a search chooses from.
struct Candidates {
  struct Block {
    VertexId IdOf(size_t row) const { return ids.empty() ? static_cast<VertexId>(row) : ids[row]; }

    std::span<const float> vectors;
    std::span<const VertexId> ids;     // Of each row, ascending. If empty, a row is its id.
    std::span<const uint32_t> usable;  // The rows that are not empty.
    std::shared_ptr<const void> owner;
  };

  LiveNames names;
  double empty_length = 0;  // See UsableRows.
  std::vector<Block> blocks = {};
  // Set if the graph has changed since the first block was made. It tells which of that block's
  // rows no longer count. The others are then only close to what Send() gives for their ids.
  std::function<bool(VertexId)> is_outdated = nullptr;
};

// What answers questions: one snapshot of some vectors, the means to place other vertices, and the
// graph if there is one. It serves one call, and gets all that is costly from its owner, when a
// query needs it. Each query is written once against this interface, in a file beside this one.
class Model {
 public:
  explicit Model(Owner& owner) : owner_(owner) {}
  virtual ~Model() = default;

  Owner& owner() const { return owner_; }

  virtual size_t dimension() const = 0;
  // Whether the first half of a vector sends, and the second receives.
  virtual bool is_directed() const = 0;

  // Refuses vertices that it could not give a vector.
  virtual absl::StatusOr<Selection> Select(VertexChoice choice) const = 0;

  // Sends the vectors from row `offset` on. Their bytes do not depend on the offset.
  virtual absl::Status Send(const Selection& selection, size_t offset, RowSink sink) const = 0;

  virtual absl::StatusOr<Candidates> candidates() const = 0;

  // Fails with TERMINALS_ONLY if there is none, saying that `what` needs it.
  virtual absl::StatusOr<LiveGraph> GraphFor(absl::string_view what) const = 0;

  // Set if its vectors are the pooled method's, and it can place any vertex of its graph.
  virtual std::optional<Pipeline> pooled_pipeline() const = 0;

 protected:
  // How to make the vectors of vertices that have none ready.
  struct Placement {
    size_t step;  // They are made in groups, which start at multiples of this.
    absl::FunctionRef<Owner::Need(size_t rows)> need;
    absl::FunctionRef<absl::StatusOr<Array<float>>(std::span<const LookupQuery>,
                                                   std::span<const NewFeatures>, const Execution&)>
        place;
  };

  // Send(), for such vertices.
  absl::Status SendPlaced(const Selection& selection, size_t offset, const Placement& placement,
                          RowSink sink) const;

 private:
  Owner& owner_;
};

}  // namespace schurvec

#endif  // SCHURVEC_CORE_EMBED_QUERIES_MODEL_H_
