#ifndef SCHURVEC_CORE_EMBED_METHODS_POOLED_VECTORS_H_
#define SCHURVEC_CORE_EMBED_METHODS_POOLED_VECTORS_H_

#include "core/embed/methods/pooled/local_part.h"

// The last steps of the method, which terminals and other vertices share.
namespace schurvec::pooled {

// The weight of a vertex's row of the matrix.
float RowWeight(double degree, const Pooling& pooling);

// The length that a row of `product`, the matrix times the basis, gets in its vector.
double LengthOf(const Matrix<float>& product, size_t row, double degree, const Pooling& pooling);

// Writes the vectors of one walker after another. For one thread at a time.
class VectorWriter {
 public:
  // All three must outlive this.
  VectorWriter(const Matrix<float>& product, const Pooling& pooling, const LocalPart& local_part)
      : product_(product), pooling_(pooling), local_part_(local_part) {}

  void Write(size_t row, const Walker& walker, std::span<float> vector);

 private:
  const Matrix<float>& product_;
  const Pooling& pooling_;
  const LocalPart& local_part_;
  Array<float> local_;
};

}  // namespace schurvec::pooled

#endif  // SCHURVEC_CORE_EMBED_METHODS_POOLED_VECTORS_H_
