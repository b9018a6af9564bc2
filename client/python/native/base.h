#ifndef SCHURVEC_CLIENT_PYTHON_NATIVE_BASE_H_
#define SCHURVEC_CLIENT_PYTHON_NATIVE_BASE_H_

#include <map>
#include <optional>
#include <string>

#include "client/python/native/convert.h"
#include "core/embed/frame.h"

namespace schurvec::python {

// The base of a frame: named vectors and, if it is known, how they were made.
struct Base {
  absl::StatusOr<Pipeline> Resolve(const RequestedOptions& requested) const {
    return pipeline ? ResolveOptionsInFrame(requested, *pipeline)
                    : ResolveOptionsInFrame(requested, embedding.dimension);
  }

  VertexNames names;
  Embedding embedding;
  std::optional<Pipeline> pipeline;
};

// The bytes of what a later embedding inherits beside the vectors, by name. Often there is nothing.
using FrameParts = std::map<std::string, nb::bytes>;
FrameParts FramePartsOf(const Embedding& embedding);

}  // namespace schurvec::python

#endif  // SCHURVEC_CLIENT_PYTHON_NATIVE_BASE_H_
