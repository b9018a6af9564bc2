#ifndef SCHURVEC_CORE_GRAPH_NAME_TABLE_H_
#define SCHURVEC_CORE_GRAPH_NAME_TABLE_H_

#include <algorithm>
#include <cstdint>
#include <span>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/string_view.h"
#include "core/graph/vertex_names.h"

namespace schurvec {

// Stands for a name until all names are known and vertex ids can be given.
using NameToken = uint32_t;

// Collects vertex names as they arrive. The usual name, a small integer, is its own token and
// costs one bit; only other names are hashed.
class NameTable {
 public:
  [[gnu::always_inline]] NameToken Intern(int64_t name) {
    if (static_cast<uint64_t>(name) >= kFirstHashed) return InternLarge(name);
    const auto token = static_cast<NameToken>(name);
    if (token / 64 >= small_seen_.size()) MakeRoomForSmall(token);
    small_seen_[token / 64] |= uint64_t{1} << (token % 64);
    return token;
  }

  NameToken Intern(absl::string_view name);

  // Intern() for each name, but several times faster on a large table.
  void InternAll(std::span<const absl::string_view> names, NameToken* tokens);

  size_t CountNames() const;  // Takes linear time.
  size_t hashed_count() const { return hashed_ids_.size(); }
  size_t bytes() const;

  // Sorts the names. After this, only IdOf() may be called.
  VertexNames Finish();

  VertexId IdOf(NameToken token) const {
    if (token >= kFirstHashed) return hashed_ids_[token - kFirstHashed];
    const uint64_t lower_names = small_seen_[token / 64] & ((uint64_t{1} << (token % 64)) - 1);
    return first_small_ids_[token / 64] + CountBits(lower_names);
  }

 private:
  static constexpr NameToken kFirstHashed = 1U << 28;

  struct TextSlot {
    uint32_t hash;
    NameToken token;  // 0 if the slot is free.
    uint64_t place;   // Of the name in `text_bytes_`, shifted up 16 bits over its length.
  };

  // For x86-64 in general, std::popcount is a call into a library, which takes twice as long.
  static uint32_t CountBits(uint64_t bits) {
    bits -= bits >> 1 & 0x5555555555555555;
    bits = (bits & 0x3333333333333333) + (bits >> 2 & 0x3333333333333333);
    return static_cast<uint32_t>(((bits + (bits >> 4)) & 0x0F0F0F0F0F0F0F0F) * 0x0101010101010101 >>
                                 56);
  }

  NameToken NewHashedToken();
  void MakeRoomForSmall(NameToken token);
  NameToken InternLarge(int64_t name);
  NameToken InternText(absl::string_view name, uint32_t hash);
  void ReserveTexts(size_t more);
  absl::string_view TextOf(const TextSlot& slot) const;
  Array<int64_t> NumberIntegers();
  NameList NumberTexts(VertexId first_id);

  Array<uint64_t> small_seen_;       // One bit for each integer.
  Array<VertexId> first_small_ids_;  // For each word of `small_seen_`.
  absl::flat_hash_map<int64_t, NameToken> large_tokens_;

  // Open addressing, so that InternAll() can prefetch both a slot and the text that it points to.
  Array<TextSlot> text_slots_;
  Array<char> text_bytes_;
  size_t text_count_ = 0;

  Array<VertexId> hashed_ids_;
};

}  // namespace schurvec

#endif  // SCHURVEC_CORE_GRAPH_NAME_TABLE_H_
