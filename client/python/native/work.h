#ifndef SCHURVEC_CLIENT_PYTHON_NATIVE_WORK_H_
#define SCHURVEC_CLIENT_PYTHON_NATIVE_WORK_H_

#include <cstdint>
#include <mutex>
#include <optional>
#include <stop_token>
#include <string>
#include <type_traits>
#include <vector>

#include "absl/functional/function_ref.h"
#include "client/python/native/convert.h"
#include "core/base/execution.h"
#include "core/io/read_options.h"

namespace schurvec::python {

// Runs the core for one call from Python, and collects what it has to say.
class Work {
 public:
  using ShowProgress = nb::typed<nb::callable, void(std::string, double)>;

  struct Place {
    const char* stage = "read";
    double fraction = 0;
  };

  // Unset limits are this process's share of the machine.
  Work(ShowProgress show, std::optional<int64_t> threads, const std::optional<std::string>& memory);

  // Returns the value of `step(execution)`, or raises its error. The step runs on other threads,
  // without the GIL, while this one shows progress and runs Python's signal handlers. If one
  // raises, the step is stopped. No thread outlives the call, so the process may fork afterwards.
  template <typename Step>
  auto Run(const Step& step) {
    std::invoke_result_t<Step, const Execution&> result;
    RunWatched([&](const Execution& execution) { result = step(execution); });
    return Check(std::move(result));
  }

  // `options`, with their notes, warnings and progress coming here.
  ReadOptions Listening(ReadOptions options);

  // These are thread-safe.
  void Note(absl::string_view note);
  void Warn(absl::string_view warning);
  void Report(Place place);
  bool stopping() const { return stop_.stop_requested(); }

  // These are for when no step runs.
  const std::vector<std::string>& notes() const { return notes_; }
  const std::vector<std::string>& warnings() const { return warnings_; }
  void Show(const std::string& stage, double fraction) const { show_(stage, fraction); }

 private:
  void RunWatched(absl::FunctionRef<void(const Execution&)> step);
  Place LastReported();

  ShowProgress show_;
  std::optional<size_t> threads_;
  std::optional<size_t> memory_limit_;
  std::stop_source stop_;

  std::mutex mutex_;
  Place place_;
  std::vector<std::string> notes_;
  std::vector<std::string> warnings_;
};

}  // namespace schurvec::python

#endif  // SCHURVEC_CLIENT_PYTHON_NATIVE_WORK_H_
