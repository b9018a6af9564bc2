#ifndef SCHURVEC_CLIENT_PYTHON_NATIVE_EDGES_H_
#define SCHURVEC_CLIENT_PYTHON_NATIVE_EDGES_H_

#include <functional>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/status.h"
#include "client/python/native/work.h"
#include "core/base/execution.h"
#include "core/graph/edge_batch.h"
#include "core/graph/features.h"

namespace schurvec::python {

// Gives a graph to a sink, each time that it is asked to.
struct Edges {
  std::function<absl::Status(const EdgeSink&, Work&, const Execution&)> send;
  bool is_small = false;  // It is in memory, and takes less time to send than a thread to start.
  bool is_repeatable = true;  // Tags from a pipe are not.
};

// Each with the field of the API's request that it is for. A field may repeat.
using Fields = std::vector<std::pair<std::string, Edges>>;

// Sends those that are for "tags" and "numbers".
absl::Status SendFeatures(const Fields& fields, FeatureBuilder& builder, Work& work,
                          const Execution& execution);

}  // namespace schurvec::python

#endif  // SCHURVEC_CLIENT_PYTHON_NATIVE_EDGES_H_
