#ifndef SCHURVEC_CORE_EMBED_NAMED_VECTORS_H_
#define SCHURVEC_CORE_EMBED_NAMED_VECTORS_H_

#include <map>
#include <optional>
#include <span>
#include <string>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "core/embed/attributes/feature_frame.h"
#include "core/embed/embedding.h"
#include "core/embed/options.h"
#include "core/graph/name_list.h"
#include "core/graph/terminals.h"
#include "core/graph/vertex_names.h"

namespace schurvec {

// Vectors with the names of their rows: what a job makes, what a file holds, and what a later job
// takes as the base of its frame.
struct NamedVectors {
  // Bare vectors, from rows in any order. Of a name that repeats, the first row counts.
  static NamedVectors Of(const NameList& names, std::span<const float> rows, size_t dimension);

  // The options of a job in this frame. Fills in those that the frame fixes, and refuses others.
  absl::StatusOr<Pipeline> ResolveInFrame(const RequestedOptions& requested) const;

  // `frame_id`, or else a digest of the vectors, which is what a fresh frame goes by.
  std::string FrameId() const;
  // For vectors from a file that may not say so.
  absl::Status TakeAsDirected();

  size_t bytes() const { return names.bytes() + embedding.bytes() + features.bytes(); }

  VertexNames names;  // The id of a name is its row.
  Embedding embedding;
  std::optional<Pipeline> pipeline = std::nullopt;  // If it is known how they were made.
  TerminalSet terminals{{}};  // The rows as vertices of their graph. Empty if they are from a file.
  std::string frame_id = {};  // Equal for vectors that can be compared. Empty if it is not known.
  double usual_weight = 0;    // Of an edge of their graph, or 0 if that is not known.
  // With direction or features, all of `embedding` but its vectors is about their plain part.
  FeatureFrame features = {};
};

// Refuses the frame `id` as the base for a graph that differs from it in being `directed`.
absl::Status CheckDirectionOfBase(absl::string_view id, bool directed);

// Fails with UNKNOWN_VERTICES unless each of `names` has a row. The error calls `vectors` `title`.
absl::Status CheckHasRows(const NamedVectors& vectors, const NameList& names,
                          absl::string_view title);

// Calls `visit(name, part)` for all that is saved of an embedding beside its vectors. A part is an
// array or a double. Files go by the names and the store by the order, so only add at the end.
void ForEachPart(auto& vectors, const auto& visit) {
  auto& embedding = vectors.embedding;
  visit("singular_values", embedding.singular_values);
  visit("context", embedding.context);
  visit("basis", embedding.basis);
  visit("name_hashes", embedding.pooling.name_hashes);
  visit("cells", embedding.pooling.cells);
  visit("shares", embedding.pooling.shares);
  visit("usual_degree", embedding.pooling.usual_degree);
  visit("usual_length", embedding.pooling.usual_length);
  visit("rotation", embedding.rotation);
  visit("streams", embedding.streams);
  visit("usual_weight", vectors.usual_weight);
  visit("feature_keys", vectors.features.keys);
  visit("feature_centers", vectors.features.centers);
  visit("feature_scales", vectors.features.scales);
  visit("feature_basis", vectors.features.basis);
}

// What a later embedding in the frame inherits, as a file holds it. Bare vectors have neither part.
struct SavedFrame {
  static SavedFrame Of(const NamedVectors& vectors);

  // Refuses parts that do not fit each other or the dimension of `vectors`.
  absl::Status RestoreTo(NamedVectors& vectors) const;

  std::map<std::string, std::string> options;  // See OptionTexts().
  std::map<std::string, std::string> parts;    // The bytes of each.
};

}  // namespace schurvec

#endif  // SCHURVEC_CORE_EMBED_NAMED_VECTORS_H_
