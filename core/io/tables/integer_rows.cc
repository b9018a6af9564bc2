#include "core/io/tables/integer_rows.h"

#include <bit>
#include <charconv>
#include <cstring>

#include "absl/strings/ascii.h"

namespace schurvec {
namespace {

static_assert(std::endian::native == std::endian::little, "ScanInteger() reads words of digits");

constexpr ptrdiff_t kMostDigits = 18;

// Three integers with their separators, and the word read at the last, fit in this.
constexpr ptrdiff_t kLookAhead = 80;

// Reads a canonical integer and moves past it. Eight bytes are converted at once, as a loop over
// digits would mispredict a branch at the end of most numbers.
inline bool ScanInteger(const char*& next, int64_t& value) {
  constexpr uint64_t kEachByte = 0x0101010101010101;
  uint64_t word = 0;
  std::memcpy(&word, next, sizeof(word));
  word ^= kEachByte * '0';
  const uint64_t not_digits = (word | (word + kEachByte * (0x80 - 10))) & kEachByte * 0x80;
  ptrdiff_t length = std::countr_zero(not_digits) / 8;
  if (length == 0 || (next[0] == '0' && length > 1)) return false;

  word <<= 64 - 8 * length;
  word = (word * 10 + (word >> 8)) & 0x00FF00FF00FF00FF;
  word = (word * 100 + (word >> 16)) & 0x0000FFFF0000FFFF;
  word = (word * 10000 + (word >> 32)) & 0xFFFFFFFF;
  if (not_digits == 0) {
    for (; length < kMostDigits && absl::ascii_isdigit(next[length]); ++length) {
      word = word * 10 + (next[length] - '0');
    }
  }
  value = static_cast<int64_t>(word);
  next += length;
  return true;
}

class IntegerRowScanner {
 public:
  IntegerRowScanner(const EdgeLayout& layout, const char* end)
      : end_(end),
        separator_(layout.dialect.separator),
        other_separator_(separator_ == ' ' ? '\t' : separator_),
        weighted_(layout.columns.weight.has_value()),
        decimal_points_(layout.decimal_mark == DecimalMark::kPoint),
        spare_fields_(layout.max_fields - (weighted_ ? 3 : 2)) {}

  // Returns the start of the next row, or null if this one is not simple.
  const char* Take(const char* next, EdgeBuffer& edges) const {
    int64_t source = 0;
    int64_t target = 0;
    if (end_ - next < kLookAhead || !ScanInteger(next, source) || !SkipSeparator(next) ||
        !ScanInteger(next, target)) {
      return nullptr;
    }
    double weight = 0;
    if (weighted_ && !(SkipSeparator(next) && ScanWeight(next, weight))) return nullptr;
    if (*next != '\n' && !SkipSpareFields(next)) return nullptr;
    edges.AddValidEdge(source, target, weighted_ ? std::optional(weight) : std::nullopt);
    return next + 1;
  }

 private:
  bool IsSeparator(char byte) const { return byte == separator_ || byte == other_separator_; }

  bool SkipSeparator(const char*& next) const { return IsSeparator(*next++); }

  bool ScanWeight(const char*& next, double& weight) const {
    const char* begin = next;
    int64_t whole = 0;
    if (!ScanInteger(next, whole)) return false;
    weight = static_cast<double>(whole);
    if (*next != '.' || !decimal_points_) return true;
    const auto [after, error] = std::from_chars(begin, end_, weight);
    next = after;
    return error == std::errc();
  }

  // Passes over a last separator, and over numbers in columns that are not used.
  bool SkipSpareFields(const char*& next) const {
    for (size_t fields = 0; IsSeparator(*next); ++fields) {
      if (*++next == '\n') return true;
      if (fields == spare_fields_) return false;
      while (absl::ascii_isdigit(*next) || *next == '.') ++next;
    }
    return *next == '\n';
  }

  const char* end_;  // A line feed comes before it, at which every scan stops.
  char separator_;
  char other_separator_;
  bool weighted_;
  bool decimal_points_;
  size_t spare_fields_;
};

bool SuitsFastPath(const EdgeLayout& layout) {
  const EdgeColumns& columns = layout.columns;
  return columns.source == 0 && columns.target == 1 && columns.weight.value_or(2) == 2 &&
         layout.max_fields >= (columns.weight ? 3 : 2) && layout.weight_key.empty() &&
         layout.target_prefix.empty() && layout.dialect.separator != ':';
}

}  // namespace

void TakeIntegerRows(const EdgeLayout& layout, RowScanner& rows, EdgeBuffer& edges) {
  if (!SuitsFastPath(layout)) return;
  const absl::string_view text = rows.rest();
  const IntegerRowScanner scanner(layout, text.end());
  const char* next = text.begin();
  uint64_t lines = 0;
  for (const char* after = nullptr; (after = scanner.Take(next, edges)) != nullptr; next = after) {
    ++lines;
  }
  rows.Skip(next - text.begin(), lines);
}

}  // namespace schurvec
