#ifndef SCHURVEC_CORE_BASE_SHARED_MAP_H_
#define SCHURVEC_CORE_BASE_SHARED_MAP_H_

#include <array>
#include <atomic>
#include <cstdint>
#include <memory>
#include <utility>

#include "absl/functional/function_ref.h"

namespace schurvec {

// A map whose copies share all that they have not changed, so that a snapshot costs nothing. It is
// a trie on the keys' digits from the lowest, which suits ids and hashes. Any number of threads may
// read and copy one that none is changing.
template <typename Value>
class SharedMap {
 public:
  // Roughly what an entry takes beside its value.
  static constexpr size_t kEntryBytes = 128;

  SharedMap() = default;
  SharedMap(const SharedMap& other) { *this = other; }
  SharedMap& operator=(const SharedMap& other) {
    if (this == &other) return *this;
    root_ = other.root_;
    size_ = other.size_;
    edition_ = NewEdition();
    other.edition_ = NewEdition();
    return *this;
  }

  size_t size() const { return size_; }
  bool empty() const { return size_ == 0; }

  // Null if there is none. Valid until the next change.
  const Value* Find(uint64_t key) const {
    const Node* node = root_.get();
    for (uint64_t digits = key; node != nullptr && !node->is_leaf; digits /= kWidth) {
      node = static_cast<const Branch*>(node)->children[digits % kWidth].get();
    }
    const auto* leaf = static_cast<const Leaf*>(node);
    return leaf != nullptr && leaf->key == key ? &leaf->value : nullptr;
  }

  // This copy's own value, which is Value() if it is new. Valid until the map is copied.
  Value& Edit(uint64_t key) {
    std::shared_ptr<Node>* place = &root_;
    for (int shift = 0; *place != nullptr; shift += kDigitBits) {
      if ((*place)->is_leaf) {
        const uint64_t other = static_cast<const Leaf&>(**place).key;
        if (other == key) return Own<Leaf>(*place).value;
        auto branch = std::make_shared<Branch>(Branch{{edition_, false}});
        branch->children[(other >> shift) % kWidth] = std::move(*place);
        *place = std::move(branch);
      }
      place = &Own<Branch>(*place).children[(key >> shift) % kWidth];
    }
    ++size_;
    *place = std::make_shared<Leaf>(Leaf{{edition_, true}, key});
    return static_cast<Leaf&>(**place).value;
  }

  // Calls `visit(key, value)`, in an order that follows from the keys alone.
  void ForEach(absl::FunctionRef<void(uint64_t, const Value&)> visit) const {
    Visit(root_.get(), visit);
  }

 private:
  static constexpr int kDigitBits = 4;
  static constexpr size_t kWidth = 1 << kDigitBits;

  // Only a map of the same edition may change a node, and copying a map ends its edition.
  struct Node {
    uint64_t edition;
    bool is_leaf;
  };
  struct Leaf : Node {
    uint64_t key;
    Value value = {};
  };
  struct Branch : Node {
    std::array<std::shared_ptr<Node>, kWidth> children = {};
  };

  static uint64_t NewEdition() {
    static std::atomic<uint64_t> last = 0;
    return ++last;
  }

  template <typename Kind>
  Kind& Own(std::shared_ptr<Node>& node) {
    if (node->edition != edition_) {
      node = std::make_shared<Kind>(static_cast<const Kind&>(*node));
      node->edition = edition_;
    }
    return static_cast<Kind&>(*node);
  }

  static void Visit(const Node* node, absl::FunctionRef<void(uint64_t, const Value&)> visit) {
    if (node == nullptr) return;
    if (node->is_leaf) {
      return visit(static_cast<const Leaf*>(node)->key, static_cast<const Leaf*>(node)->value);
    }
    for (const auto& child : static_cast<const Branch*>(node)->children) Visit(child.get(), visit);
  }

  std::shared_ptr<Node> root_;
  size_t size_ = 0;
  mutable std::atomic<uint64_t> edition_ = NewEdition();
};

}  // namespace schurvec

#endif  // SCHURVEC_CORE_BASE_SHARED_MAP_H_
