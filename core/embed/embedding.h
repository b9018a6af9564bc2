#ifndef SCHURVEC_CORE_EMBED_EMBEDDING_H_
#define SCHURVEC_CORE_EMBED_EMBEDDING_H_

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "core/graph/adjacency.h"

namespace schurvec {

// What places a vertex in the frame of a pooled embedding, beside its basis.
struct Pooling {
  // Each vertex of the coarse graph, by a hash of its name, and its cell or kNoVertex.
  Array<uint64_t> name_hashes;
  Array<uint32_t> cells;
  Array<double> shares;  // Each cell's part of the graph.
  double usual_degree = 0;
  double usual_length = 0;

  size_t bytes() const { return BytesOf(name_hashes) + BytesOf(cells) + BytesOf(shares); }
};

// The random stream by which a vertex took part in the draw of NetMFSC's context.
struct VertexStream {
  uint32_t name_hash;
  uint32_t stream;
};

// How an embedding stands to the base whose frame it was made in.
struct FrameFit {
  uint64_t shared_terminals = 0;
  double drift = 0;  // One minus the median cosine between their old and new vectors.
};

// The terminals' vectors, from the factors U Sigma V' of a method's matrix.
struct Embedding {
  uint32_t dimension = 0;
  Array<float> vectors;  // One row for each terminal, in the order of their TerminalSet.

  // Descending. There are `rank` of them. The columns of `vectors` past the rank are zero, but for
  // the pooled method's local part and for a rotation.
  std::vector<double> singular_values;

  // NetMFSC only: the matrix's columns, as ascending vertices of the original graph.
  Array<VertexId> context;
  // NetMFSC and pooled: `rank` entries for each column, which take a row of the matrix to its
  // vector. They put other vertices in the same frame.
  Array<float> basis;

  uint64_t zero_rows = 0;
  double estimated_error = 0;  // NetMFSC and pooled: the relative Frobenius error of the matrix.
  std::vector<std::string> warnings;

  Pooling pooling = {};  // The pooled method only. Its columns are cells.

  // Empty, or the rows of the orthogonal map that took `vectors` into a frame.
  Array<float> rotation = {};
  std::optional<FrameFit> frame_fit = std::nullopt;

  // If the context was drawn, one for each vertex of the coarse graph. They let a later embedding
  // in this frame draw much the same.
  Array<VertexStream> streams = {};

  size_t rank() const { return singular_values.size(); }
  size_t column_count() const { return context.size() + pooling.shares.size(); }
  size_t row_count() const { return vectors.size() / dimension; }
  std::span<const float> Row(size_t i) const { return {&vectors[i * dimension], dimension}; }
  size_t bytes() const {
    return BytesOf(vectors) + BytesOf(context) + BytesOf(basis) + pooling.bytes() +
           BytesOf(rotation) + BytesOf(streams);
  }
};

}  // namespace schurvec

#endif  // SCHURVEC_CORE_EMBED_EMBEDDING_H_
