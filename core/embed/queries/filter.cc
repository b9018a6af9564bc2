#include "core/embed/queries/filter.h"

#include "absl/strings/str_cat.h"
#include "core/base/text.h"
#include "core/graph/sides.h"

namespace schurvec {

VertexFilter::VertexFilter(const Filter& filter, const LiveNames& names)
    : names_(names), prefix_(filter.prefix) {
  if (filter.among) among_ = Find(*filter.among, "among");
  if (filter.exclude) excluded_ = Find(*filter.exclude, "exclude");
}

std::vector<VertexId> VertexFilter::Find(const NameList& list, absl::string_view role) {
  std::vector<VertexId> vertices;
  std::string example;
  for (size_t i = 0; i < list.size(); ++i) {
    if (const std::optional<VertexId> v = names_.Find(list[i])) {
      vertices.push_back(*v);
    } else if (example.empty()) {
      example = Quoted(list[i]);
      const std::string with_side = absl::StrCat(kTargetPrefix, list[i]);
      if (names_.Find(with_side))
        absl::StrAppend(&example, " (did you mean ", Quoted(with_side), "?)");
    }
  }
  if (const size_t unknown = list.size() - vertices.size(); unknown > 0) {
    warnings_.push_back(absl::StrCat(role, ": ", FormatCount(unknown), " of ",
                                     CountOf(list.size(), "name"), unknown == 1 ? " is" : " are",
                                     " unknown, such as ", example));
  }
  std::ranges::sort(vertices);
  vertices.erase(std::ranges::unique(vertices).begin(), vertices.end());
  return vertices;
}

}  // namespace schurvec
