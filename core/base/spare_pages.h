#ifndef SCHURVEC_CORE_BASE_SPARE_PAGES_H_
#define SCHURVEC_CORE_BASE_SPARE_PAGES_H_

#include <cstddef>

#include "core/base/array.h"

namespace schurvec {

// From now on, the pages of a large Array that is freed go to the next one, and not back to the
// system, which would clear them again. That is much of the time of one job. Resident memory then
// stays at its peak, so this is for a process that ends with its job.
void ReuseFreedPages();

void ReleasePagesBetween(const void* begin, const void* end);

// For an array that reserved far more than it used, which may have been given such pages.
template <typename T>
void ReleaseSpareCapacity(const Array<T>& array) {
  ReleasePagesBetween(array.data() + array.size(), array.data() + array.capacity());
}

}  // namespace schurvec

#endif  // SCHURVEC_CORE_BASE_SPARE_PAGES_H_
