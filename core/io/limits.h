#ifndef SCHURVEC_CORE_IO_LIMITS_H_
#define SCHURVEC_CORE_IO_LIMITS_H_

#include <cstddef>
#include <cstdint>

// What a file may not exceed. docs/formats.md lists these.
namespace schurvec {

inline constexpr size_t kMaxLineBytes = size_t{64} << 20;   // Or of a row whose quotes span lines.
inline constexpr size_t kMaxTokenBytes = size_t{16} << 20;  // An XML tag, or a word or string.
inline constexpr size_t kMaxColumns = size_t{1} << 17;
inline constexpr size_t kMaxNesting = 100;  // Of elements, lists and groups.
inline constexpr size_t kMaxWrappings = 4;  // Archives and compressions, one inside another.
inline constexpr size_t kMaxArchiveMembers = 10'000;
inline constexpr size_t kMaxParts = 100'000;  // Entries of a folder.

// DOT's "a -- b -- c" may have this many links, and its "{a b} -- {c d}" may make this many more
// edges in a file than it has names.
inline constexpr size_t kMaxChainLinks = 1'000'000;
inline constexpr uint64_t kMaxImpliedEdges = 5'000'000;

// A file may unpack to kFreeUnpackedBytes, plus kMaxExpansion times its own size.
inline constexpr uint64_t kFreeUnpackedBytes = uint64_t{32} << 20;
inline constexpr uint64_t kMaxExpansion = 200;

// A header may declare this many vertices beyond the two that each entry of the file can name.
inline constexpr uint64_t kMaxUnnamedVertices = 10'000'000;

}  // namespace schurvec

#endif  // SCHURVEC_CORE_IO_LIMITS_H_
