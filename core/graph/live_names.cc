#include "core/graph/live_names.h"

#include <algorithm>

#include "absl/strings/match.h"
#include "core/base/text.h"

namespace schurvec {

bool LiveNames::StartsWith(VertexId v, absl::string_view prefix) const {
  const size_t integers = base_->integers().size();
  if (v < integers || v >= base_->size())
    return prefix.empty() || absl::StartsWith(Name(v), prefix);
  return absl::StartsWith(base_->texts()[v - integers], prefix);
}

std::optional<VertexId> LiveNames::FindEvenIfErased(absl::string_view name) const {
  if (const std::optional<VertexId> v = base_->Find(name); v || added_.empty()) return v;
  for (uint64_t key = HashOfName(name); const VertexId* v = added_ids_.Find(key); ++key) {
    if (*added_.Find(*v) == name) return *v;
  }
  return std::nullopt;
}

std::optional<VertexId> LiveNames::Find(absl::string_view name) const {
  const std::optional<VertexId> v = FindEvenIfErased(name);
  return v && !IsErased(*v) ? v : std::nullopt;
}

std::optional<VertexId> LiveNames::Find(const VertexNames& other, VertexId v) const {
  const size_t integers = other.integers().size();
  if (v >= integers) return Find(other.texts()[v - integers]);
  const std::optional<VertexId> found = base_->Find(other.integers()[v]);
  return found && !IsErased(*found) ? found : Find(other.Name(v));
}

VertexId LiveNames::Add(absl::string_view name) {
  if (const std::optional<VertexId> former = FindEvenIfErased(name)) {
    erased_.Edit(*former) = false;
    --erased_count_;
    return *former;
  }
  const auto v = static_cast<VertexId>(id_limit());
  uint64_t key = HashOfName(name);
  while (added_ids_.Find(key) != nullptr) ++key;
  added_ids_.Edit(key) = v;
  added_.Edit(v) = std::string(name);
  bytes_ += 2 * SharedMap<bool>::kEntryBytes + sizeof(std::string) + name.size();
  return v;
}

void LiveNames::Erase(VertexId v) {
  erased_.Edit(v) = true;
  ++erased_count_;
  bytes_ += SharedMap<bool>::kEntryBytes;
}

// Merges the sorted base with the new names, once for the integers and once for the rest.
LiveNames::Sorted LiveNames::Sort() const {
  std::vector<std::pair<int64_t, VertexId>> new_integers;
  std::vector<std::pair<absl::string_view, VertexId>> new_texts;
  added_.ForEach([&](uint64_t v, const std::string& name) {
    const std::optional<int64_t> integer = ParseCanonicalInteger(name);
    if (integer) new_integers.emplace_back(*integer, v);
    if (!integer) new_texts.emplace_back(name, v);
  });
  Array<VertexId> ids(id_limit());
  VertexId next_id = 0;
  const auto merge = [&](const auto& old, size_t first_id, auto& added, auto append) {
    const auto take = [&](auto name, size_t v) {
      ids[v] = IsErased(static_cast<VertexId>(v)) ? kNoVertex : next_id++;
      if (ids[v] != kNoVertex) append(name);
    };
    std::ranges::sort(added);
    auto next = added.begin();
    for (size_t i = 0; i < old.size(); ++i) {
      for (; next != added.end() && next->first < old[i]; ++next) take(next->first, next->second);
      take(old[i], first_id + i);
    }
    for (; next != added.end(); ++next) take(next->first, next->second);
  };
  Array<int64_t> integers;
  integers.reserve(base_->integers().size() + new_integers.size());
  merge(base_->integers(), 0, new_integers, [&](int64_t name) { integers.push_back(name); });
  NameList texts;
  merge(base_->texts(), base_->integers().size(), new_texts,
        [&](absl::string_view name) { texts.Add(name); });
  return {{std::move(integers), std::move(texts)}, std::move(ids)};
}

std::vector<VertexId> LiveNames::InReadingOrder() const {
  if (bytes_ == 0) return base_->InReadingOrder();
  const Sorted sorted = Sort();
  std::vector<VertexId> own_ids(size());
  for (VertexId v = 0; v < id_limit(); ++v) {
    if (sorted.ids[v] != kNoVertex) own_ids[sorted.ids[v]] = v;
  }
  std::vector<VertexId> order = sorted.names.InReadingOrder();
  for (VertexId& v : order) v = own_ids[v];
  return order;
}

}  // namespace schurvec
