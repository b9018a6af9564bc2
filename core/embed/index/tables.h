#ifndef SCHURVEC_CORE_EMBED_INDEX_TABLES_H_
#define SCHURVEC_CORE_EMBED_INDEX_TABLES_H_

#include <algorithm>
#include <cstdint>
#include <string>
#include <vector>

#include "core/base/array.h"
#include "core/dense/matrix.h"
#include "core/embed/attributes/feature_walks.h"
#include "core/embed/embedding.h"
#include "core/embed/options.h"
#include "core/graph/adjacency.h"
#include "core/graph/live_names.h"

namespace schurvec {

// The vertices that an index searches among: those whose name starts with `prefix`, or else those
// of a list. It holds no name, so that one can be erased.
struct CandidateRule {
  bool Covers(const LiveNames& names, VertexId v) const {
    if (names.IsReceiver(v)) return false;
    if (name_hashes.empty()) return names.StartsWith(v, prefix);
    return std::ranges::binary_search(name_hashes, names.Hash(v));
  }

  std::string prefix = {};
  Array<uint64_t> name_hashes = {};  // Ascending.
};

// What an index keeps for its life.
struct IndexFrame {
  Pipeline pipeline;
  CandidateRule rule;
  std::vector<double> singular_values = {};
  Array<float> basis = {};  // As in Embedding.
  FeatureFrame features = {};
};

// An index as of one Graph: what a solve makes, and a store keeps.
struct IndexTables {
  // Calls `visit(part)` for each array or double. The order is stored, so only add at the end.
  static void ForEachPart(auto& tables, const auto& visit) {
    auto& frame = tables.frame;
    visit(frame.rule.prefix, frame.rule.name_hashes, frame.singular_values, frame.basis);
    visit(tables.pooling.cells, tables.pooling.shares);
    visit(tables.pooling.usual_degree, tables.pooling.usual_length, tables.usual_weight);
    visit(tables.stored, tables.rows, tables.probes, tables.first_vectors);
    visit(frame.features.keys, frame.features.centers, frame.features.scales, frame.features.basis);
    visit(tables.feature_walks.vertices, tables.feature_walks.rows);
  }

  size_t bytes() const {
    return ResidentBytesOf(frame.rule.name_hashes, frame.basis, pooling.cells, stored, rows,
                           first_vectors) +
           frame.features.bytes() + feature_walks.bytes();
  }
  // The length of a row: whole panels.
  size_t stride() const {
    return DivideRoundingUp(pooling.shares.size(), kPanelLanes) * kPanelLanes;
  }

  IndexFrame frame;
  Pooling pooling = {};     // With the cell of every vertex, and without hashes.
  double usual_weight = 1;  // The usual degree follows it, so that scaling changes no vector.

  // For some vertices, the chance that a walk ends in each cell, as short rows.
  Array<VertexId> stored = {};
  Array<uint16_t> rows = {};

  // Some vertices, and the vectors that they had at first. They measure the drift.
  Array<VertexId> probes = {};
  Array<float> first_vectors = {};

  FeatureWalks feature_walks = {};
  double estimated_error = 0;
};

}  // namespace schurvec

#endif  // SCHURVEC_CORE_EMBED_INDEX_TABLES_H_
