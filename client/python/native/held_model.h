#ifndef SCHURVEC_CLIENT_PYTHON_NATIVE_HELD_MODEL_H_
#define SCHURVEC_CLIENT_PYTHON_NATIVE_HELD_MODEL_H_

#include <string>
#include <variant>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "client/python/native/convert.h"
#include "client/python/native/work.h"
#include "core/embed/queries/model.h"

namespace schurvec::python {

// The core's model, as Python asks it. Thread-safe once it is made.
class HeldModel {
 public:
  virtual ~HeldModel() = default;

  virtual size_t dimension() const = 0;
  // Runs `query` on one snapshot.
  virtual void Ask(Work& work, absl::FunctionRef<absl::Status(const Model&)> query) = 0;
};

// Terminals: a list of names, or else how the names of all that are meant start.
using Choice = std::variant<std::string, Names>;

}  // namespace schurvec::python

#endif  // SCHURVEC_CLIENT_PYTHON_NATIVE_HELD_MODEL_H_
