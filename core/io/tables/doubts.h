#ifndef SCHURVEC_CORE_IO_TABLES_DOUBTS_H_
#define SCHURVEC_CORE_IO_TABLES_DOUBTS_H_

#include <span>
#include <string>

#include "absl/strings/string_view.h"
#include "core/io/bytes/input.h"
#include "core/io/read_options.h"
#include "core/io/tables/edge_columns.h"
#include "core/io/tables/id_sample.h"
#include "core/io/tables/table_sample.h"

// Some tables cannot be told from an ordinary edge list for sure. They are read as one, and each
// rule here returns a warning that names the cure, or nothing. Ordinary graphs must pass them all.
namespace schurvec {

// The first rows of a table, and how they are being read.
struct SampledTable {
  std::span<const std::string> names;  // None without a header.
  SampleRows data;
  EdgeColumns columns;
  const ReadOptions& options;
  const IdSample& ids;  // From all over the table, if that is known.
};

// That the wrong columns are taken for the vertices.
std::string DoubtNumberedTriples(const SampledTable& table);
std::string DoubtNamedRelations(const SampledTable& table);
std::string DoubtSmallMatrix(const SampledTable& table);
std::string DoubtMatrixOfTwoSides(const SampledTable& table);
std::string DoubtTypeFirst(const SampledTable& table);
std::string DoubtOneThingTwice(const SampledTable& table);
std::string DoubtDatesAsVertices(const SampledTable& table);
std::string DoubtActionsAsTargets(const SampledTable& table);
std::string DoubtEndsByName(const SampledTable& table);
std::string DoubtNeighborsInOneCell(const SampledTable& table);

// That the weights are not the strengths of ties.
std::string DoubtTimesAsWeights(const SampledTable& table);
std::string DoubtFlagsAsWeights(const SampledTable& table);
std::string DoubtSpoiltWeights(const SampledTable& table);
std::string DoubtIgnoredSigns(const SampledTable& table);
std::string DoubtDistances(absl::string_view name_of_weights);

// Tries them all. Returns whether the vertices are in doubt, which makes any other doubt moot.
bool WarnOfDoubts(const SampledTable& table, const Origin& origin);

// Whether all of a column could be Unix times, in seconds or a fraction of one.
bool HoldsUnixTimes(SampleRows data, size_t column);

}  // namespace schurvec

#endif  // SCHURVEC_CORE_IO_TABLES_DOUBTS_H_
