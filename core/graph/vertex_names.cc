#include "core/graph/vertex_names.h"

#include <xxhash.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "core/base/random.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/graph/direction.h"
#include "core/graph/live_names.h"

namespace schurvec {
namespace {

absl::string_view Bare(absl::string_view name) {
  name = absl::StripAsciiWhitespace(name);
  const bool quoted =
      name.size() > 2 && name.front() == name.back() && (name[0] == '"' || name[0] == '\'');
  const bool iri = name.size() > 2 && name.front() == '<' && name.back() == '>';
  return quoted || iri ? name.substr(1, name.size() - 2) : name;
}

}  // namespace

absl::Status CheckVertexName(absl::string_view name) {
  if (name.empty()) return InvalidGraphError("a vertex name is empty");
  if (name.size() <= kMaxNameBytes) return absl::OkStatus();
  return InvalidGraphError(absl::StrCat("the vertex name ", Quoted(name), " has ",
                                        CountOf(name.size(), "byte"), "; the limit is ",
                                        FormatCount(kMaxNameBytes)));
}

std::string VertexNames::Name(VertexId v) const {
  if (v < integers_.size()) return absl::StrCat(integers_[v]);
  return std::string(texts_[v - integers_.size()]);
}

std::optional<VertexId> VertexNames::Find(int64_t name) const {
  const auto found = std::lower_bound(integers_.begin(), integers_.end(), name);
  if (found == integers_.end() || *found != name) return std::nullopt;
  return static_cast<VertexId>(found - integers_.begin());
}

uint64_t HashOfName(absl::string_view name) {
  const std::optional<int64_t> integer = ParseCanonicalInteger(name);
  return integer ? Random(static_cast<uint64_t>(*integer)).Next()
                 : XXH3_64bits(name.data(), name.size());
}

uint64_t VertexNames::Hash(VertexId v) const {
  if (v < integers_.size()) return Random(static_cast<uint64_t>(integers_[v])).Next();
  const absl::string_view text = texts_[v - integers_.size()];
  return XXH3_64bits(text.data(), text.size());
}

std::optional<VertexId> VertexNames::Find(absl::string_view name) const {
  if (const std::optional<int64_t> integer = ParseCanonicalInteger(name)) return Find(*integer);
  size_t low = 0;
  for (size_t high = texts_.size(); low < high;) {
    const size_t middle = std::midpoint(low, high);
    if (texts_[middle] < name) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  if (low == texts_.size() || texts_[low] != name) return std::nullopt;
  return static_cast<VertexId>(integers_.size() + low);
}

std::optional<VertexId> VertexNames::FindSimilar(absl::string_view name) const {
  name = Bare(name);
  if (const std::optional<VertexId> v = Find(name)) return v;
  const std::optional<double> number = ParseNumber(name);
  if (number && std::abs(*number) < 0x1p53 && *number == std::trunc(*number)) {
    if (const std::optional<VertexId> v = Find(static_cast<int64_t>(*number))) return v;
  }
  for (size_t i = 0; i < texts_.size(); ++i) {
    const absl::string_view text = Bare(texts_[i]);
    if (absl::EqualsIgnoreCase(text, name) || (number && ParseNumber(text) == number)) {
      return static_cast<VertexId>(integers_.size() + i);
    }
  }
  return std::nullopt;
}

std::vector<VertexId> VertexNames::InReadingOrder() const {
  std::vector<VertexId> order(IsDirected(*this) ? size() / 2 : size());
  std::iota(order.begin(), order.end(), 0);
  if (order.size() == integers_.size()) return order;

  std::vector<double> numbers(integers_.begin(), integers_.end());
  for (size_t i = 0; i < texts_.size(); ++i) {
    const std::optional<double> number = ParseNumber(texts_[i]);
    if (!number || !std::isfinite(*number)) break;
    numbers.push_back(*number);
  }
  if (numbers.size() == order.size()) {
    std::stable_sort(order.begin(), order.end(),
                     [&](VertexId a, VertexId b) { return numbers[a] < numbers[b]; });
  } else if (!integers_.empty()) {
    NameList all;
    for (const VertexId v : order) all.Add(Name(v));
    std::sort(order.begin(), order.end(), [&](VertexId a, VertexId b) { return all[a] < all[b]; });
  }
  return order;
}

}  // namespace schurvec
