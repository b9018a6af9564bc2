#ifndef SCHURVEC_CORE_BASE_ARRAY_H_
#define SCHURVEC_CORE_BASE_ARRAY_H_

#include <cstddef>
#include <new>
#include <utility>
#include <vector>

namespace schurvec {

// Memory aligned for any vector instruction. Large blocks are mapped on huge pages, which fault in
// far faster than small ones, and go straight back to the system when freed.
void* AllocateArray(size_t bytes);
void FreeArray(void* memory, size_t bytes) noexcept;

// The most memory that such a block takes once it has been written: whole pages if it is mapped.
size_t ResidentArrayBytes(size_t bytes);

// NOLINTBEGIN(readability-identifier-naming): the standard library fixes these names.
template <typename T>
struct ArrayAllocator {
  using value_type = T;

  ArrayAllocator() = default;
  template <typename U>
  explicit ArrayAllocator(const ArrayAllocator<U>& /*other*/) {}

  T* allocate(size_t count) { return static_cast<T*>(AllocateArray(count * sizeof(T))); }
  void deallocate(T* memory, size_t count) noexcept { FreeArray(memory, count * sizeof(T)); }

  template <typename U>
  void construct(U* place) {
    ::new (static_cast<void*>(place)) U;
  }

  friend bool operator==(ArrayAllocator, ArrayAllocator) { return true; }
};
// NOLINTEND(readability-identifier-naming)

// A vector for bulk data. `Array<T>(n)` and `resize(n)` leave trivial elements uninitialised, and
// capacity that is never written costs no memory.
template <typename T>
using Array = std::vector<T, ArrayAllocator<T>>;

template <typename T>
size_t BytesOf(const Array<T>& array) {
  return array.size() * sizeof(T);
}

template <typename... T>
size_t ResidentBytesOf(const Array<T>&... arrays) {
  return (ResidentArrayBytes(BytesOf(arrays)) + ...);
}

// Frees the elements now, which `clear()` does not.
template <typename T>
void Release(Array<T>& array) {
  Array<T>().swap(array);
}

constexpr size_t DivideRoundingUp(size_t count, size_t step) { return (count + step - 1) / step; }

}  // namespace schurvec

#endif  // SCHURVEC_CORE_BASE_ARRAY_H_
