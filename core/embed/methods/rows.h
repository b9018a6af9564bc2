#ifndef SCHURVEC_CORE_EMBED_METHODS_ROWS_H_
#define SCHURVEC_CORE_EMBED_METHODS_ROWS_H_

#include <span>
#include <vector>

#include "core/dense/matrix.h"
#include "core/embed/embed.h"
#include "core/solve/walk_solver.h"

namespace schurvec {

// A vertex's degree and the total weight m, before any coarsening.
double OriginalDegree(const EmbedInput& input, VertexId v);
double OriginalWeight(const EmbedInput& input);

// The terminals as vertices of the coarse graph, in their order.
std::vector<VertexId> CoarseTerminals(const EmbedInput& input);

// The start whose walks are the column of K for a vertex of the coarse graph.
WalkOrigin OriginOf(const EmbedInput& input, VertexId coarse_vertex);

// The rows of `matrix` end to end, each padded with zeros to `width`. Row i goes to `places[i]`,
// or stays where it is if there are no places.
Array<float> ScatterRows(const Matrix<float>& matrix, std::span<const VertexId> places,
                         size_t width);

// The reverse, for rows that stay where they are.
Matrix<float> GatherRows(std::span<const float> values, size_t rows, size_t width);

double SquaredLength(std::span<const float> row);

// The upper one of an even count, which must not be 0.
double Median(std::vector<double> values);

// Applies the rotation of `embedding`, if it has one, to `rows` of its dimension.
absl::Status Rotate(const Embedding& embedding, std::span<float> rows, const Execution& execution);

// Adds a warning if the estimated error is above `tolerance`.
void WarnIfUnconfirmed(double tolerance, Embedding& embedding);

// Makes the sum of each column's cubes positive. Unlike the largest entry, that does not jump when
// two entries of opposite sign are nearly as large as each other.
void FixSigns(Embedding& embedding);

}  // namespace schurvec

#endif  // SCHURVEC_CORE_EMBED_METHODS_ROWS_H_
