// Small integers are bits of a set, so the id of one is the count of the bits before it. Large ones
// and texts are hashed to tokens, and get their ids by one sort of each kind at the end.

#include "core/graph/name_table.h"

#include <array>
#include <utility>
#include <vector>

#include "absl/hash/hash.h"
#include "core/base/prefetch.h"
#include "core/base/text.h"

namespace schurvec {
namespace {

uint32_t HashOf(absl::string_view name) { return static_cast<uint32_t>(absl::HashOf(name)); }

// The first eight bytes as a number that sorts like them.
uint64_t SortingPrefix(absl::string_view name) {
  uint64_t prefix = 0;
  for (size_t i = 0; i < 8; ++i) {
    prefix = prefix << 8 | (i < name.size() ? static_cast<uint8_t>(name[i]) : 0);
  }
  return prefix;
}

}  // namespace

NameToken NameTable::Intern(absl::string_view name) {
  NameToken token = 0;
  InternAll({&name, 1}, &token);
  return token;
}

void NameTable::InternAll(std::span<const absl::string_view> names, NameToken* tokens) {
  constexpr size_t kGroup = 32;  // Names whose cache misses overlap.
  for (size_t first = 0; first < names.size(); first += kGroup) {
    const auto group = names.subspan(first, std::min(kGroup, names.size() - first));
    ReserveTexts(group.size());
    const size_t mask = text_slots_.size() - 1;
    std::array<uint32_t, kGroup> hashes{};
    for (size_t i = 0; i < group.size(); ++i) {
      hashes[i] = HashOf(group[i]);
      FetchSoon(&text_slots_[hashes[i] & mask]);
    }
    for (size_t i = 0; i < group.size(); ++i) {
      FetchSoon(TextOf(text_slots_[hashes[i] & mask]).data());
    }
    for (size_t i = 0; i < group.size(); ++i) {
      const std::optional<int64_t> integer = ParseCanonicalInteger(group[i]);
      tokens[first + i] = integer ? Intern(*integer) : InternText(group[i], hashes[i]);
    }
  }
}

size_t NameTable::CountNames() const {
  size_t count = hashed_count();
  for (const uint64_t word : small_seen_) count += std::popcount(word);
  return count;
}

size_t NameTable::bytes() const {
  return BytesOf(small_seen_) + large_tokens_.capacity() * 17 + BytesOf(text_slots_) +
         BytesOf(text_bytes_) + BytesOf(hashed_ids_);
}

NameToken NameTable::NewHashedToken() {
  hashed_ids_.push_back(kNoVertex);
  return kFirstHashed + static_cast<NameToken>(hashed_ids_.size() - 1);
}

void NameTable::MakeRoomForSmall(NameToken token) {
  small_seen_.resize(std::bit_ceil(token / 64 + 1), 0);
}

NameToken NameTable::InternLarge(int64_t name) {
  const auto [entry, is_new] = large_tokens_.try_emplace(name);
  if (is_new) entry->second = NewHashedToken();
  return entry->second;
}

NameToken NameTable::InternText(absl::string_view name, uint32_t hash) {
  for (size_t probe = hash;; ++probe) {
    TextSlot& slot = text_slots_[probe & (text_slots_.size() - 1)];
    if (slot.token == 0) {
      slot = {hash, NewHashedToken(), text_bytes_.size() << 16 | name.size()};
      text_bytes_.insert(text_bytes_.end(), name.begin(), name.end());
      ++text_count_;
      return slot.token;
    }
    if (slot.hash == hash && TextOf(slot) == name) return slot.token;
  }
}

void NameTable::ReserveTexts(size_t more) {
  const size_t needed = 2 * (text_count_ + more);
  if (needed <= text_slots_.size()) return;
  Array<TextSlot> slots(std::bit_ceil(needed), TextSlot{});
  for (const TextSlot& slot : text_slots_) {
    if (slot.token == 0) continue;
    size_t probe = slot.hash;
    while (slots[probe & (slots.size() - 1)].token != 0) ++probe;
    slots[probe & (slots.size() - 1)] = slot;
  }
  text_slots_ = std::move(slots);
}

absl::string_view NameTable::TextOf(const TextSlot& slot) const {
  static_assert(kMaxNameBytes <= 0xFFFF);
  return {text_bytes_.data() + (slot.place >> 16), slot.place & 0xFFFF};
}

VertexNames NameTable::Finish() {
  Array<int64_t> integers = NumberIntegers();
  NameList texts = NumberTexts(static_cast<VertexId>(integers.size()));
  return {std::move(integers), std::move(texts)};
}

Array<int64_t> NameTable::NumberIntegers() {
  std::vector<std::pair<int64_t, NameToken>> large(large_tokens_.begin(), large_tokens_.end());
  large_tokens_ = {};
  std::sort(large.begin(), large.end());

  size_t count = large.size();
  for (const uint64_t word : small_seen_) count += std::popcount(word);
  Array<int64_t> integers;
  integers.reserve(count);
  const auto add_large = [&](const std::pair<int64_t, NameToken>& entry) {
    hashed_ids_[entry.second - kFirstHashed] = static_cast<VertexId>(integers.size());
    integers.push_back(entry.first);
  };

  auto next_large = large.begin();
  while (next_large != large.end() && next_large->first < 0) add_large(*next_large++);
  first_small_ids_.resize(small_seen_.size());
  for (size_t word = 0; word < small_seen_.size(); ++word) {
    first_small_ids_[word] = static_cast<VertexId>(integers.size());
    for (uint64_t bits = small_seen_[word]; bits != 0; bits &= bits - 1) {
      integers.push_back(static_cast<int64_t>(word * 64) + std::countr_zero(bits));
    }
  }
  std::for_each(next_large, large.end(), add_large);
  return integers;
}

NameList NameTable::NumberTexts(VertexId first_id) {
  Array<std::pair<uint64_t, const TextSlot*>> sorted;
  sorted.reserve(text_count_);
  for (const TextSlot& slot : text_slots_) {
    if (slot.token != 0) sorted.emplace_back(SortingPrefix(TextOf(slot)), &slot);
  }
  std::sort(sorted.begin(), sorted.end(), [&](const auto& a, const auto& b) {
    return a.first != b.first ? a.first < b.first : TextOf(*a.second) < TextOf(*b.second);
  });
  NameList texts;
  for (const auto& [prefix, slot] : sorted) {
    hashed_ids_[slot->token - kFirstHashed] = first_id + static_cast<VertexId>(texts.size());
    texts.Add(TextOf(*slot));
  }
  Release(text_slots_);
  Release(text_bytes_);
  return texts;
}

}  // namespace schurvec
