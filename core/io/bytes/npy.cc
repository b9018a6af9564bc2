#include "core/io/bytes/npy.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/io/bytes/encoding.h"
#include "core/io/bytes/words.h"
#include "core/io/paths.h"

namespace schurvec {
namespace {

// What follows `key` in the header, which is a Python dictionary.
absl::string_view AfterKey(absl::string_view header, absl::string_view key) {
  const size_t colon = header.find(':', header.find(key));
  if (colon == absl::string_view::npos) return "";
  return absl::StripLeadingAsciiWhitespace(header.substr(colon + 1));
}

std::optional<std::vector<uint64_t>> ParseShape(absl::string_view text) {
  if (!absl::ConsumePrefix(&text, "(") || !absl::StrContains(text, ')')) return std::nullopt;
  std::vector<uint64_t> shape;
  for (const absl::string_view word :
       absl::StrSplit(text.substr(0, text.find(')')), absl::ByAnyChar(", L"), absl::SkipEmpty())) {
    const std::optional<uint64_t> length = ParseCount(word);
    if (!length || shape.size() == 64) return std::nullopt;
    shape.push_back(*length);
  }
  return shape;
}

double FromHalf(uint64_t bits) {
  const int exponent = static_cast<int>(bits >> 10 & 0x1F);
  const auto fraction = static_cast<double>(bits & 0x3FF);
  double size = std::ldexp(exponent == 0 ? 2 * fraction : 1024 + fraction, exponent - 25);
  if (exponent == 0x1F) size = fraction == 0 ? HUGE_VAL : NAN;
  return bits >> 15 != 0 ? -size : size;
}

size_t MemberFor(const Archive& npz, absl::string_view name) {
  return std::ranges::find(npz.members(), absl::StrCat(name, ".npy")) - npz.members().begin();
}

}  // namespace

std::string NpyHeader(absl::string_view type, const std::vector<size_t>& shape) {
  std::string text = absl::StrCat("{'descr': '", type, "', 'fortran_order': False, 'shape': (",
                                  absl::StrJoin(shape, ", "), shape.size() == 1 ? "," : "", "), }");
  constexpr size_t kPrefixBytes = 10;  // The magic, the version and the length of the text.
  text.append(63 - (kPrefixBytes + text.size()) % 64, ' ') += '\n';
  const std::string version_and_length = {1, 0, static_cast<char>(text.size() & 0xFF),
                                          static_cast<char>(text.size() >> 8)};
  return absl::StrCat(kNpyMagic, version_and_length, text);
}

absl::StatusOr<NpyArray> NpyArray::Parse(std::string file) {
  NpyArray array;
  array.file_ = std::move(file);
  const absl::string_view bytes = array.file_;
  const auto truncated = [&] {
    return InvalidFileError(absl::StrCat("byte ", FormatCount(bytes.size()),
                                         ": the array is truncated: its header promises more"));
  };
  if (!absl::StartsWith(bytes, kNpyMagic)) return InvalidFileError("this is not a NumPy array");
  if (bytes.size() < 12) return truncated();
  const size_t length_bytes = bytes[6] == 1 ? 2 : 4;
  const size_t header_bytes = array.Bits(8, length_bytes);
  array.data_offset_ = 8 + length_bytes + header_bytes;
  if (array.data_offset_ > bytes.size()) return truncated();

  const absl::string_view header = bytes.substr(8 + length_bytes, header_bytes);
  const absl::string_view type = absl::ClippedSubstr(AfterKey(header, "descr"), 1);
  SCHURVEC_RETURN_IF_ERROR(array.ParseType(type.substr(0, type.find_first_of("'\""))));
  array.column_major_ = absl::StartsWith(AfterKey(header, "fortran_order"), "True");
  std::optional<std::vector<uint64_t>> shape = ParseShape(AfterKey(header, "shape"));
  if (!shape) return InvalidFileError("the header of the array gives no shape");
  array.shape_ = *std::move(shape);

  for (const uint64_t length : array.shape_) {
    if (__builtin_mul_overflow(array.size_, length, &array.size_)) return truncated();
  }
  if (array.size_ > (bytes.size() - array.data_offset_) / array.item_bytes_) return truncated();
  return array;
}

absl::Status NpyArray::ParseType(absl::string_view type) {
  const uint64_t width = ParseCount(absl::ClippedSubstr(type, 2)).value_or(0);
  kind_ = width > 0 && width < (1 << 20) ? type[1] : '?';
  big_endian_ = absl::StartsWith(type, ">");
  item_bytes_ = kind_ == 'U' ? 4 * width : width;
  if (holds_text() ||
      IsAmong(absl::ClippedSubstr(type, 1), "b1 i1 i2 i4 i8 u1 u2 u4 u8 f2 f4 f8")) {
    return absl::OkStatus();
  }
  return InvalidFileError(absl::StrCat("elements of type ", Quoted(type),
                                       " cannot be read; save real numbers or plain strings"));
}

uint64_t NpyArray::Bits(size_t offset, size_t bytes) const {
  uint64_t bits = 0;
  for (size_t i = 0; i < bytes; ++i) {
    bits = bits << 8 | static_cast<uint8_t>(file_[offset + (big_endian_ ? i : bytes - 1 - i)]);
  }
  return bits;
}

int64_t NpyArray::Integer(size_t i) const {
  const size_t spare = kind_ == 'i' ? 64 - 8 * item_bytes_ : 0;  // Shifting extends the sign.
  return static_cast<int64_t>(Bits(data_offset_ + i * item_bytes_, item_bytes_) << spare) >> spare;
}

double NpyArray::Number(size_t i) const {
  if (kind_ == 'i') return static_cast<double>(Integer(i));
  const uint64_t bits = Bits(data_offset_ + i * item_bytes_, item_bytes_);
  if (kind_ != 'f') return static_cast<double>(bits);
  if (item_bytes_ == 2) return FromHalf(bits);
  if (item_bytes_ == 4) return std::bit_cast<float>(static_cast<uint32_t>(bits));
  return std::bit_cast<double>(bits);
}

std::optional<std::string> NpyArray::Text(size_t i) const {
  if (kind_ == 'i') return absl::StrCat(Integer(i));
  if (kind_ == 'u') return absl::StrCat(static_cast<uint64_t>(Integer(i)));
  const size_t begin = data_offset_ + i * item_bytes_;
  std::string text = kind_ == 'S' ? file_.substr(begin, item_bytes_) : "";
  for (size_t offset = 0; kind_ == 'U' && offset < item_bytes_; offset += 4) {
    const uint64_t code = Bits(begin + offset, 4);
    if (!IsScalarValue(code)) return std::nullopt;
    AppendUtf8(static_cast<char32_t>(code), text);
  }
  if (!holds_text() || !IsValidUtf8(text)) return std::nullopt;
  text.erase(text.find_last_not_of('\0') + 1);
  return text;
}

bool HoldsOnlyArrays(const Archive& archive) {
  return !archive.members().empty() &&
         std::ranges::all_of(archive.members(),
                             [](const std::string& path) { return ExtensionOf(path) == "npy"; });
}

bool HasArray(const Archive& npz, absl::string_view name) {
  return MemberFor(npz, name) < npz.members().size();
}

absl::StatusOr<NpyArray> ReadArray(const Archive& npz, absl::string_view name) {
  if (!HasArray(npz, name)) return npz.origin().Error(absl::StrCat("has no array ", Quoted(name)));
  SCHURVEC_ASSIGN_OR_RETURN(Input member, npz.OpenMember(MemberFor(npz, name)));
  SCHURVEC_ASSIGN_OR_RETURN(std::string bytes, member.ReadAll());
  absl::StatusOr<NpyArray> array = NpyArray::Parse(std::move(bytes));
  if (!array.ok())
    return At(absl::StrCat(npz.origin().name, ": ", Printable(name)), array.status());
  return array;
}

}  // namespace schurvec
