#include "core/embed/methods/methods.h"

#include <vector>

#include "absl/strings/str_join.h"

namespace schurvec {

JobShape ShapeOf(const EmbedInput& input, size_t threads) {
  return {SizeOf(input.graph.adjacency()), SizeOf(input.coarse.kept.adjacency),
          input.terminals.size(), input.pipeline, threads};
}

std::string MethodsThat(absl::FunctionRef<bool(const MethodSpec&)> test) {
  std::vector<std::string> names;
  for (const MethodSpec* method : kMethods) {
    if (test(*method)) names.emplace_back(method->name);
  }
  return absl::StrJoin(names, " or ");
}

}  // namespace schurvec
