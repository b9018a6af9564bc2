#include "core/graph/features.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "absl/strings/str_cat.h"
#include "core/base/status.h"
#include "core/base/text.h"

namespace schurvec {
namespace {

// Leaves one entry for each column of a sorted row. Returns the first that had several, if any.
std::optional<EdgeEnds> MergeRepeatedColumns(Adjacency& rows, bool adds_up) {
  std::optional<EdgeEnds> repeat;
  uint64_t next = 0;
  for (uint64_t v = 0, entry = 0; v < rows.vertex_count(); rows.offsets[++v] = next) {
    for (; entry < rows.offsets[v + 1]; ++entry) {
      if (next == rows.offsets[v] || rows.targets[next - 1] != rows.targets[entry]) {
        if (!rows.weights.empty()) rows.weights[next] = rows.weights[entry];
        rows.targets[next++] = rows.targets[entry];
        continue;
      }
      if (!repeat) repeat = {static_cast<VertexId>(v), rows.targets[entry]};
      if (!adds_up) continue;
      rows.weights.resize(rows.arc_count(), 1);
      rows.weights[next - 1] = std::min(rows.weights[next - 1] + rows.weights[entry],
                                        std::numeric_limits<double>::max());
    }
  }
  rows.targets.resize(next);
  if (!rows.weights.empty()) rows.weights.resize(next);
  if (std::ranges::all_of(rows.weights, [](double value) { return value == 1; }))
    Release(rows.weights);
  return repeat;
}

}  // namespace

size_t Features::bytes() const {
  size_t bytes = vertices.bytes();
  for (const auto& [columns, rows] : tables) bytes += columns.bytes() + rows.bytes();
  return bytes;
}

void Features::AddTo(Digest& digest) const {
  for (const VertexNames* names : {&vertices, &tables[0].columns, &tables[1].columns})
    digest.Add(names->integers()).Add(names->texts().ends()).Add(names->texts().text());
  for (const auto& [columns, rows] : tables)
    digest.Add(rows.offsets).Add(rows.targets).Add(rows.weights);
}

absl::Status CheckFeature(Features::Kind kind, absl::string_view vertex, absl::string_view column,
                          double value) {
  const bool is_tag = kind == Features::kTags;
  if (IsValidWeight(is_tag ? value : std::abs(value))) return absl::OkStatus();
  return InvalidGraphError(absl::StrCat(
      Quoted(vertex), " has ", FormatNumber(value), is_tag ? " for the tag " : " in the column ",
      Quoted(column), "; that must be finite", is_tag ? " and at least 0" : ", or left out"));
}

void FeatureBuilder::Entries::Append(NameToken vertex, NameToken column, double value) {
  if (blocks.empty() || blocks.back().ends.size() == blocks.back().ends.capacity())
    blocks.emplace_back().ends.reserve(count == 0 ? 1 << 12 : 1 << 19);
  EdgeBlock& block = blocks.back();
  if (value != 1 || !block.weights.empty()) {
    block.weights.resize(block.ends.size(), 1);
    block.weights.push_back(value);
    is_weighted = true;
  }
  block.ends.push_back({vertex, column});
  ++count;
}

absl::Status FeatureBuilder::Add(Features::Kind kind, const EdgeBatch& batch) {
  EdgeBatch shape = batch;
  const std::vector<double> ones(batch.weights.size(), 1);
  shape.weights = ones;
  SCHURVEC_RETURN_IF_ERROR(CheckEdgeBatch(shape));

  Entries& entries = entries_[kind];
  entries.has_values |= !batch.weights.empty();
  const auto add = [&](auto vertices, auto columns) {
    for (size_t i = 0; i < vertices.size(); ++i) {
      const double value = batch.weights.empty() ? 1 : batch.weights[i] + 0.0;  // Never -0.
      if (!IsValidWeight(kind == Features::kTags ? value : std::abs(value)))
        return CheckFeature(kind, absl::StrCat(vertices[i]), absl::StrCat(columns[i]), value);
      const NameToken vertex = vertices_.Intern(vertices[i]);
      if (value != 0 || kind == Features::kNumbers)
        entries.Append(vertex, entries.columns.Intern(columns[i]), value);
    }
    return absl::OkStatus();
  };
  for (const int64_t id : batch.vertex_ids) vertices_.Intern(id);
  for (const absl::string_view name : batch.vertex_names) vertices_.Intern(name);
  return batch.source_ids.empty() ? add(batch.source_names, batch.target_names)
                                  : add(batch.source_ids, batch.target_ids);
}

void FeatureBuilder::AddRows(const Features& features,
                             absl::FunctionRef<bool(const std::string&)> keeps) {
  std::array<std::vector<std::optional<NameToken>>, 2> tokens;
  for (const auto kind : Features::kKinds)
    tokens[kind].resize(features.tables[kind].columns.size());
  for (VertexId v = 0; v < features.vertices.size(); ++v) {
    const std::string name = features.vertices.Name(v);
    if (!keeps(name)) continue;
    const NameToken vertex = vertices_.Intern(name);
    for (const auto kind : Features::kKinds) {
      const Features::Table& table = features.tables[kind];
      table.rows.ForEachNeighbor(v, [&](VertexId column, double value) {
        std::optional<NameToken>& token = tokens[kind][column];
        if (!token) token = entries_[kind].columns.Intern(table.columns.Name(column));
        entries_[kind].Append(vertex, *token, value);
      });
    }
  }
}

size_t FeatureBuilder::bytes() const {
  size_t bytes = vertices_.bytes();
  for (const Entries& entries : entries_)
    bytes += entries.columns.bytes() + entries.count * (entries.is_weighted ? 20 : 8);
  return bytes;
}

Adjacency FeatureBuilder::SortIntoRows(Entries& entries, size_t row_count,
                                       const Execution& execution) const {
  execution.ParallelFor(entries.blocks.size(), [&](size_t block, size_t /*worker*/) {
    for (EdgeEnds& ends : entries.blocks[block].ends)
      ends = {vertices_.IdOf(ends.source), entries.columns.IdOf(ends.target)};
  });
  Adjacency rows{Array<uint64_t>(row_count + 2, 0), Array<VertexId>(entries.count),
                 Array<double>(entries.is_weighted ? entries.count : 0)};
  for (const EdgeBlock& block : entries.blocks) {
    for (const EdgeEnds& ends : block.ends) ++rows.offsets[ends.source + 2];
  }
  std::partial_sum(rows.offsets.begin(), rows.offsets.end(), rows.offsets.begin());
  for (EdgeBlock& block : entries.blocks) {
    for (size_t i = 0; i < block.ends.size(); ++i) {
      const uint64_t place = rows.offsets[block.ends[i].source + 1]++;
      rows.targets[place] = block.ends[i].target;
      if (entries.is_weighted) rows.weights[place] = block.weights.empty() ? 1 : block.weights[i];
    }
    block = {};
  }
  rows.offsets.pop_back();

  execution.ParallelRanges(row_count, 4096, [&](size_t begin, size_t end) {
    std::vector<std::pair<VertexId, double>> row;
    for (auto v = static_cast<VertexId>(begin); v < end; ++v, row.clear()) {
      uint64_t place = rows.offsets[v];
      if (!entries.is_weighted) {
        std::sort(rows.targets.data() + place, rows.targets.data() + rows.offsets[v + 1]);
        continue;
      }
      rows.ForEachNeighbor(v, [&](VertexId column, double x) { row.emplace_back(column, x); });
      std::ranges::sort(row);
      for (const auto& [column, value] : row) {
        rows.targets[place] = column;
        rows.weights[place++] = value;
      }
    }
  });
  return rows;
}

absl::StatusOr<Features> FeatureBuilder::Build(const Execution& execution) && {
  Features features{vertices_.Finish()};
  for (const auto kind : Features::kKinds) {
    auto& [columns, rows] = features.tables[kind];
    columns = entries_[kind].columns.Finish();
    rows = SortIntoRows(entries_[kind], features.vertices.size(), execution);
    const std::optional<EdgeEnds> repeat = MergeRepeatedColumns(rows, entries_[kind].has_values);
    if (repeat && kind == Features::kNumbers) {
      return InvalidGraphError(absl::StrCat(Quoted(features.vertices.Name(repeat->source)),
                                            " has two numbers in the column ",
                                            Quoted(columns.Name(repeat->target))));
    }
  }
  return features;
}

}  // namespace schurvec
