#ifndef SCHURVEC_CLIENT_PYTHON_NATIVE_NAMED_ROWS_H_
#define SCHURVEC_CLIENT_PYTHON_NATIVE_NAMED_ROWS_H_

#include "client/python/native/convert.h"
#include "core/graph/vertex_names.h"

namespace schurvec::python {

// Vectors sorted by name, as a server holds them, so that ties fall the same way here and there.
struct NamedRows {
  // Of a name that repeats, the first vector counts. Rows that are in order are not copied.
  NamedRows(const Names& row_names, const Rows& vectors);

  size_t dimension() const { return rows.shape(1); }

  VertexNames names;
  Rows rows;
};

}  // namespace schurvec::python

#endif  // SCHURVEC_CLIENT_PYTHON_NATIVE_NAMED_ROWS_H_
