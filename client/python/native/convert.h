#ifndef SCHURVEC_CLIENT_PYTHON_NATIVE_CONVERT_H_
#define SCHURVEC_CLIENT_PYTHON_NATIVE_CONVERT_H_

#include <cstddef>
#include <span>
#include <string>
#include <utility>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "core/base/array.h"
#include "core/graph/name_list.h"
#include "nanobind/nanobind.h"
#include "nanobind/ndarray.h"
#include "nanobind/stl/map.h"
#include "nanobind/stl/optional.h"
#include "nanobind/stl/pair.h"
#include "nanobind/stl/shared_ptr.h"
#include "nanobind/stl/string.h"
#include "nanobind/stl/tuple.h"
#include "nanobind/stl/variant.h"
#include "nanobind/stl/vector.h"

// Moves values and errors between the core and Python. All of it needs the GIL.
namespace schurvec::python {

namespace nb = nanobind;

template <typename Value>
using Column = nb::ndarray<nb::numpy, const Value, nb::ndim<1>, nb::c_contig>;
using Rows = nb::ndarray<nb::numpy, const float, nb::ndim<2>, nb::c_contig>;
using Names = nb::typed<nb::list, nb::str>;

// Raises the package's exception for a `status` that is not OK.
void Check(const absl::Status& status);

template <typename Value>
Value Check(absl::StatusOr<Value> result) {
  Check(result.status());
  return *std::move(result);
}

// `path` is from os.fsencode().
inline std::string ToPath(const nb::bytes& path) { return {path.c_str(), path.size()}; }

NameList ToNameList(const Names& names);

// `name_of(i)` for each i below `count`.
template <typename NameOf>
Names ToNames(size_t count, const NameOf& name_of) {
  Names names;
  for (size_t i = 0; i < count; ++i) {
    const auto name = name_of(i);
    names.append(nb::str(name.data(), name.size()));
  }
  return names;
}

// A NumPy array that takes `values` over, without a copy.
Rows ToRows(Array<float> values, size_t dimension);

template <typename... Traits>
auto SpanOf(const nb::ndarray<Traits...>& array) {
  return std::span(array.data(), array.size());
}

}  // namespace schurvec::python

#endif  // SCHURVEC_CLIENT_PYTHON_NATIVE_CONVERT_H_
