#ifndef SCHURVEC_CLIENT_PYTHON_NATIVE_EDGES_H_
#define SCHURVEC_CLIENT_PYTHON_NATIVE_EDGES_H_

#include <functional>

#include "absl/status/status.h"
#include "client/python/native/work.h"
#include "core/base/execution.h"
#include "core/graph/edge_batch.h"

namespace schurvec::python {

// Gives a graph to a sink, each time that it is asked to.
struct Edges {
  std::function<absl::Status(const EdgeSink&, Work&, const Execution&)> send;
  bool is_small = false;  // It is in memory, and takes less time to send than a thread to start.
};

}  // namespace schurvec::python

#endif  // SCHURVEC_CLIENT_PYTHON_NATIVE_EDGES_H_
