#include "server/memory/cache.h"

#include <algorithm>

namespace schurvec::server {

std::shared_ptr<const void> Cache::FindAny(const Key& key, bool is_use) {
  const std::lock_guard lock(mutex_);
  const auto found = index_.find(key);
  if (found == index_.end()) return nullptr;
  if (is_use) entries_.splice(entries_.end(), entries_, found->second);
  return found->second->value;
}

void Cache::PutAny(Key key, std::shared_ptr<const void> value, Label label, bool is_use) {
  Entry entry{std::move(key), std::move(value), std::move(label)};
  Entries removed;
  const std::lock_guard lock(mutex_);
  if (const auto old = index_.find(entry.key); old != index_.end()) Remove(old->second, removed);
  const auto added = entries_.insert(is_use ? entries_.end() : entries_.begin(), std::move(entry));
  index_.emplace(added->key, added);
}

std::vector<std::string> Cache::KeysOfType(std::type_index type) const {
  std::vector<std::string> keys;
  const std::lock_guard lock(mutex_);
  for (const auto& [key, entry] : index_) {
    if (key.first == type) keys.push_back(key.second);
  }
  return keys;
}

void Cache::EraseAny(const Key& key) {
  Entries removed;
  const std::lock_guard lock(mutex_);
  if (const auto found = index_.find(key); found != index_.end()) Remove(found->second, removed);
}

void Cache::EraseKey(const std::string& key) {
  EraseIf([&](const Entry& entry) { return entry.key.second == key; });
}

void Cache::EraseDerivedFrom(const std::string& graph_fingerprint, std::type_index spared) {
  EraseIf([&](const Entry& entry) {
    return entry.label.graph_fingerprint == graph_fingerprint && entry.key.first != spared;
  });
}

void Cache::EraseIf(absl::FunctionRef<bool(const Entry&)> is_unwanted) {
  Entries removed;
  const std::lock_guard lock(mutex_);
  for (auto next = entries_.begin(); next != entries_.end();) {
    const auto entry = next++;
    if (is_unwanted(*entry)) Remove(entry, removed);
  }
}

size_t Cache::Evict(size_t bytes) {
  Entries removed;
  const std::lock_guard lock(mutex_);
  std::vector<Entries::iterator> victims;
  size_t freed = 0;
  for (auto entry = entries_.begin(); entry != entries_.end() && freed < bytes; ++entry) {
    if (entry->label.is_pinned || entry->value.use_count() > 1) continue;
    victims.push_back(entry);
    freed += entry->label.bytes;
  }
  if (freed < bytes) return 0;
  for (const auto victim : victims) Remove(victim, removed);
  return victims.size();
}

size_t Cache::size() const {
  const std::lock_guard lock(mutex_);
  return std::ranges::count(entries_, false,
                            [](const Entry& entry) { return entry.label.is_pinned; });
}

void Cache::Remove(Entries::iterator entry, Entries& removed) {
  index_.erase(entry->key);
  removed.splice(removed.end(), entries_, entry);
}

}  // namespace schurvec::server
