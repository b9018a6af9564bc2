#include "client/cli/command.h"
#include "client/cli/display/describe.h"
#include "client/cli/flags/option_flags.h"
#include "client/cli/service/frame_flags.h"
#include "client/cli/service/task.h"
#include "core/base/text.h"
#include "core/embed/options.h"

namespace schurvec::cli {
namespace {

absl::Status PrintEstimate(const v1::EstimateResponse& estimate, Console& console) {
  const auto bytes = [](int64_t count) { return FormatBytes(static_cast<double>(count)); };
  const auto yes_or_no = [](bool flag) { return flag ? "yes" : "no"; };
  return console.Result(
      {{"embedding_id", estimate.embedding_id()},
       {"peak_memory_bytes", estimate.peak_memory_bytes()},
       {"memory_limit_bytes", estimate.memory_limit_bytes()},
       {"fits", estimate.fits()},
       {"result_bytes", estimate.result_bytes()},
       {"lookup_memory_bytes", estimate.lookup_memory_bytes()},
       {"coarse_vertices", estimate.coarse_vertex_count()},
       {"coarse_edges", estimate.coarse_edge_count()},
       {"context_size", estimate.context_size()},
       {"coarsening_cached", estimate.coarsening_cached()},
       {"embedding_cached", estimate.embedding_cached()}},
      FormatTable(
          {{"peak memory", "at most " + bytes(estimate.peak_memory_bytes())},
           {"for lookups", "at most " + bytes(estimate.lookup_memory_bytes())},
           {"memory limit", bytes(estimate.memory_limit_bytes())},
           {"fits", yes_or_no(estimate.fits())},
           {"vectors", bytes(estimate.result_bytes())},
           {"coarse graph",
            (estimate.coarsening_cached() ? "" : "about ") +
                SizeOf(estimate.coarse_vertex_count(), estimate.coarse_edge_count())},
           {"cached", yes_or_no(estimate.embedding_cached())},
           {"embedding id", estimate.embedding_id().empty() ? "none" : estimate.embedding_id()}}));
}

class EstimateCommand : public Command {
 public:
  void Declare(const Flags& flags) override {
    flags.Switch("--index", index_, "Say what `index` would cost instead");
    DeclareEmbedFlags(flags, options_);
    frame_.Declare(flags);
    task_.Declare(flags);
    flags.Examples({"schurvec estimate edges.txt --method pooled --terminals names.txt"});
  }

  absl::Status Run(Invocation& invocation) override {
    const Connection& connection = task_.connection();
    if (index_) options_.method = options_.method.value_or(Method::kPooled);
    SCHURVEC_RETURN_IF_ERROR(frame_.Prepare(options_, task_, /*output=*/"", invocation));
    SCHURVEC_ASSIGN_OR_RETURN(const ServedGraph served, task_.Load(invocation));
    return task_.WithTerminals(invocation.console(), [&](v1::Vertices terminals) -> absl::Status {
      auto request = frame_.RequestFor<v1::EstimateRequest>(served, std::move(terminals), options_);
      request.set_index(index_);
      SCHURVEC_ASSIGN_OR_RETURN(
          const v1::EstimateResponse estimate,
          connection.client().Estimate(std::move(request), frame_.Call(task_)));
      return PrintEstimate(estimate, invocation.console());
    });
  }

 private:
  Task task_;
  RequestedOptions options_;
  FrameFlags frame_;
  bool index_ = false;
};

const Registered<EstimateCommand> kEstimate("estimate",
                                            "Say what `embed` would cost, without the work");

}  // namespace
}  // namespace schurvec::cli
