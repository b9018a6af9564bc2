#include "core/base/array.h"

#include <sys/mman.h>

#include <array>
#include <atomic>
#include <cstdint>
#include <mutex>

#include "core/base/spare_pages.h"

namespace schurvec {
namespace {

constexpr size_t kHugePage = size_t{2} << 20;
constexpr std::align_val_t kAlignment{64};

bool IsMapped([[maybe_unused]] size_t bytes) {
#ifdef __SANITIZE_ADDRESS__
  return false;  // The sanitizer only guards what comes from the heap.
#else
  return bytes >= kHugePage / 4;
#endif
}

size_t WholePages(size_t bytes) { return DivideRoundingUp(bytes, kHugePage) * kHugePage; }

// How much of a mapped block is on huge pages. A last one that would be mostly empty is not worth
// its memory: a job has dozens of arrays, and those ends would be a tenth of its peak.
size_t HugeBytes(size_t bytes) { return (bytes + kHugePage / 2) / kHugePage * kHugePage; }

// Resident pages of freed arrays. Each that moves becomes a mapping of its own, and a process may
// have only 65,530 of those, so the reuse ends in time.
struct SparePages {
  static constexpr ptrdiff_t kMostMoves = 30'000;

  // Whether it took the page.
  bool Keep(char* page) {
    unsigned char is_resident = 0;
    if (mincore(page, 1, &is_resident) != 0 || (is_resident & 1) == 0) return false;
    const std::lock_guard lock(mutex);
    if (--moves_left < 0 || count == pages.size()) return false;
    pages[count++] = page;
    return true;
  }

  void MoveTo(char* start, size_t length) {
    const std::lock_guard lock(mutex);
    for (char* page = start; page != start + length && count > 0; page += kHugePage) {
      if (mremap(pages[--count], kHugePage, kHugePage, MREMAP_MAYMOVE | MREMAP_FIXED, page) != page)
        throw std::bad_alloc();
    }
  }

  std::atomic<ptrdiff_t> moves_left = 0;
  std::mutex mutex;
  size_t count = 0;
  std::array<char*, kMostMoves> pages = {};
};

constinit SparePages spare_pages;

}  // namespace

void* AllocateArray(size_t bytes) {
  if (!IsMapped(bytes)) return ::operator new(bytes, kAlignment);

  // Map a page too many, then trim both ends to a huge-page boundary.
  const size_t length = WholePages(bytes);
  void* mapping = mmap(nullptr, length + kHugePage, PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (mapping == MAP_FAILED) throw std::bad_alloc();
  const auto address = reinterpret_cast<uintptr_t>(mapping);
  const size_t lead = WholePages(address) - address;
  char* start = static_cast<char*>(mapping) + lead;
  if (lead > 0) munmap(mapping, lead);
  munmap(start + length, kHugePage - lead);
  madvise(start, HugeBytes(bytes), MADV_HUGEPAGE);
  spare_pages.MoveTo(start, HugeBytes(bytes));
  return start;
}

void ReuseFreedPages() { spare_pages.moves_left = SparePages::kMostMoves; }

void ReleasePagesBetween(const void* begin, const void* end) {
  const auto address = reinterpret_cast<uintptr_t>(begin);
  char* const first =
      const_cast<char*>(static_cast<const char*>(begin)) + (WholePages(address) - address);
  const ptrdiff_t length = static_cast<const char*>(end) - first;
  if (length >= ptrdiff_t{kHugePage}) madvise(first, length / kHugePage * kHugePage, MADV_DONTNEED);
}

size_t ResidentArrayBytes(size_t bytes) { return IsMapped(bytes) ? WholePages(bytes) : bytes; }

void FreeArray(void* memory, size_t bytes) noexcept {
  if (IsMapped(bytes)) {
    // Arrays fill from the start, so the first page that was never written ends the search.
    char* page = static_cast<char*>(memory);
    char* const end = page + WholePages(bytes);
    const char* const huge_end = page + HugeBytes(bytes);
    while (page != huge_end && spare_pages.moves_left > 0 && spare_pages.Keep(page))
      page += kHugePage;
    if (page != end) munmap(page, end - page);
  } else {
    ::operator delete(memory, kAlignment);
  }
}

}  // namespace schurvec
