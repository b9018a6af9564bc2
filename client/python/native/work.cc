#include "client/python/native/work.h"

#include <cxxabi.h>
#include <unistd.h>

#include <array>
#include <chrono>
#include <future>

#include "absl/strings/str_cat.h"
#include "client/python/native/bindings.h"
#include "core/base/machine.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/base/values.h"

namespace schurvec::python {
namespace {

constexpr std::chrono::milliseconds kWatchInterval(100);
constexpr int64_t kMostThreads = 1024;
constexpr std::array kStageNames = {"coarsen", "context", "solve", "factor"};

// Waits a little, and says whether the step has ended.
bool WaitWithoutGil(const std::future<void>& step) {
  PyThreadState* const state = PyEval_SaveThread();
  const bool ended = step.wait_for(kWatchInterval) == std::future_status::ready;
  try {
    PyEval_RestoreThread(state);
  } catch (const abi::__forced_unwind&) {
    // Python is exiting, and ends a daemon thread by unwinding it, which would abort the process.
    while (true) pause();
  }
  return ended;
}

}  // namespace

Work::Work(ShowProgress show, std::optional<int64_t> threads,
           const std::optional<std::string>& memory)
    : show_(std::move(show)) {
  if (threads && (*threads < 1 || *threads > kMostThreads)) {
    Check(InvalidOptionError(
        absl::StrCat("threads must be from 1 to ", kMostThreads, "; it is ", *threads)));
  }
  threads_ = threads;
  if (!memory) return;
  memory_limit_ = ParseBytes(*memory);
  if (!memory_limit_) Check(At("memory_limit", NotA(*memory, "a size such as 4GiB")));
}

void Work::RunWatched(absl::FunctionRef<void(const Execution&)> step) {
  std::future<void> done = std::async(std::launch::async, [&] {
    const MachineShare share = FindMachineShare("/sys/fs/cgroup");
    ThreadPool pool(threads_.value_or(share.threads));
    const auto report = [&](Progress progress) {
      Report({kStageNames.at(static_cast<size_t>(progress.stage)), progress.fraction});
    };
    step(Execution(pool, {.stop = stop_.get_token(),
                          .on_progress = report,
                          .memory_limit = memory_limit_.value_or(share.memory_bytes)}));
  });
  try {
    while (!WaitWithoutGil(done)) {
      if (PyErr_CheckSignals() != 0) throw nb::python_error();
      const Place place = LastReported();
      Show(place.stage, place.fraction);
    }
  } catch (const std::exception&) {
    stop_.request_stop();
    while (!WaitWithoutGil(done)) {
    }
    throw;
  }
  done.get();
}

ReadOptions Work::Listening(ReadOptions options) {
  options.on_note = [this](absl::string_view note) { Note(note); };
  options.on_warning = [this](absl::string_view warning) { Warn(warning); };
  options.on_progress = [this](uint64_t read, uint64_t total) {
    Report({"read", total == 0 ? 0 : static_cast<double>(read) / static_cast<double>(total)});
  };
  return options;
}

void Work::Note(absl::string_view note) {
  const std::scoped_lock lock(mutex_);
  notes_.emplace_back(note);
}

void Work::Warn(absl::string_view warning) {
  const std::scoped_lock lock(mutex_);
  warnings_.emplace_back(warning);
}

void Work::Report(Place place) {
  const std::scoped_lock lock(mutex_);
  place_ = place;
}

Work::Place Work::LastReported() {
  const std::scoped_lock lock(mutex_);
  return place_;
}

void BindWork(nb::module_& module) {
  nb::class_<Work>(module, "Work")
      .def(nb::init<Work::ShowProgress, std::optional<int64_t>, std::optional<std::string>>(),
           nb::arg("show"), nb::arg("threads").none(), nb::arg("memory_limit").none())
      .def("show", &Work::Show)
      .def("warn", [](Work& work, const std::string& warning) { work.Warn(warning); })
      .def_prop_ro("stopping", &Work::stopping)
      .def_prop_ro("notes", &Work::notes)
      .def_prop_ro("warnings", &Work::warnings);
}

}  // namespace schurvec::python
