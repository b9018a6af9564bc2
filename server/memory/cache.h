#ifndef SCHURVEC_SERVER_MEMORY_CACHE_H_
#define SCHURVEC_SERVER_MEMORY_CACHE_H_

#include <cstddef>
#include <list>
#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <typeindex>
#include <utility>
#include <vector>

#include "absl/functional/function_ref.h"

namespace schurvec::server {

// Keeps immutable values of any type, in one order of last use, until their memory is wanted.
// Each type has its own keys. Removing a value never disturbs those who are using it. Thread-safe.
class Cache {
 public:
  struct Label {
    size_t bytes;                   // The most that dropping the value could free.
    std::string graph_fingerprint;  // Of the graph that it derives from, if any.
    bool is_pinned = false;         // It is the only copy, so it is never evicted.
  };

  using Key = std::pair<std::type_index, std::string>;

  // Find() and Put(), for a type that is only known at run time.
  std::shared_ptr<const void> FindAny(const Key& key, bool is_use = true);
  void PutAny(Key key, std::shared_ptr<const void> value, Label label, bool is_use = true);

  // Returns null if there is none.
  template <typename T>
  std::shared_ptr<const T> Find(const std::string& key) {
    return std::static_pointer_cast<const T>(FindAny({typeid(T), key}));
  }

  // Like Find(), but does not put off the value's eviction.
  template <typename T>
  std::shared_ptr<const T> Peek(const std::string& key) {
    return std::static_pointer_cast<const T>(FindAny({typeid(T), key}, /*is_use=*/false));
  }

  // Replaces any value of that key.
  template <typename T>
  void Put(const std::string& key, std::shared_ptr<const T> value, Label label) {
    PutAny({typeid(T), key}, std::move(value), std::move(label));
  }

  // Like Put(), for a value that may never be wanted: until it is found, it is the first to go.
  template <typename T>
  void PutSpare(const std::string& key, std::shared_ptr<const T> value, Label label) {
    PutAny({typeid(T), key}, std::move(value), std::move(label), /*is_use=*/false);
  }

  // Sorted.
  template <typename T>
  std::vector<std::string> Keys() const {
    return KeysOfType(typeid(T));
  }

  template <typename T>
  void Erase(const std::string& key) {
    EraseAny({typeid(T), key});
  }

  // Erases the values of every type that have this key.
  void EraseKey(const std::string& key);
  void EraseDerivedFrom(const std::string& graph_fingerprint,
                        std::type_index spared = typeid(void));

  // Drops values that nobody is using, least recently used first, until they add up to `bytes`.
  // Drops none if all of them would not. Returns their count.
  size_t Evict(size_t bytes);

  size_t size() const;

 private:
  struct Entry {
    Key key;
    std::shared_ptr<const void> value;
    Label label;
  };
  using Entries = std::list<Entry>;

  std::vector<std::string> KeysOfType(std::type_index type) const;
  void EraseAny(const Key& key);
  void EraseIf(absl::FunctionRef<bool(const Entry&)> is_unwanted);

  // Values are moved to `removed`, to be freed once the lock is released.
  void Remove(Entries::iterator entry, Entries& removed);

  mutable std::mutex mutex_;
  Entries entries_;  // Least recently used first.
  std::map<Key, Entries::iterator> index_;
};

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_MEMORY_CACHE_H_
