#include "core/io/look_alikes.h"

#include <algorithm>
#include <clocale>
#include <cwctype>

#include "absl/hash/hash.h"
#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "core/base/text.h"
#include "core/io/bytes/encoding.h"

namespace schurvec {
namespace {

constexpr uint64_t kMostNamesSeen = 2'000'000;
constexpr size_t kMostLooksKept = size_t{1} << 18;
constexpr size_t kMostBytesKept = size_t{32} << 20;

char32_t InLowerCase(char32_t code) {
  static const locale_t kUnicode = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
  return kUnicode == nullptr ? std::towlower(code) : towlower_l(code, kUnicode);
}

// An accent, a kana's voicing mark, or the vowel or last consonant of a Hangul syllable.
bool IsCombining(char32_t code) {
  return (code >= 0x300 && code < 0x370) || code == 0x3099 || code == 0x309A ||
         (code >= 0x1160 && code < 0x1200);
}

bool HasCombining(absl::string_view name) {
  return std::ranges::any_of(CodePointsOf(name), IsCombining);
}

// In lower case and plain width. With `blur`, all accented letters look the same, whether they are
// one character or several, which spares the tables that composing them would take.
std::string LookOf(absl::string_view name, bool blur) {
  constexpr char32_t kAccented = U'é';
  std::u32string codes;
  for (const char32_t given : CodePointsOf(WithoutWideForms(name))) {
    const char32_t code = InLowerCase(given);
    if (!blur || codes.empty() || !IsCombining(code)) {
      const bool accented =
          (code >= 0xC0 && code < 0x250) || (code >= 0x1E00 && code < 0x2000) ||
          std::u32string_view(U"άέήίόύώϊϋйёїў").find(code) != std::u32string::npos;
      codes += blur && accented ? kAccented : code;
    } else if (code < 0x370) {
      codes.back() = kAccented;
    } else if (code >= 0x3099) {
      codes.back() += code - 0x3098;
    } else {  // Unicode numbers the syllables by their letters.
      codes.back() = code < 0x11A8 ? 0xAC00 + (codes.back() - 0x1100) * 588 + (code - 0x1161) * 28
                                   : codes.back() + (code - 0x11A7);
    }
  }
  std::string look = blur ? "\xFF" : "";  // Keeps the two kinds of look apart.
  for (const char32_t code : codes) AppendUtf8(IsScalarValue(code) ? code : kAccented, look);
  return look;
}

}  // namespace

absl::string_view LookAlikes::FirstWith(absl::string_view look, absl::string_view name) {
  const absl::Hash<absl::string_view> hash;
  const auto own_hash = static_cast<uint32_t>(hash(name));
  if (const auto found = first_by_look_.find(hash(look)); found != first_by_look_.end())
    return found->second.hash == own_hash ? name : names_[found->second.place];
  if (names_.size() < kMostLooksKept && names_.bytes() < kMostBytesKept) {
    first_by_look_.emplace(hash(look), First{static_cast<uint32_t>(names_.size()), own_hash});
    names_.Add(name);
  }
  return name;
}

void LookAlikes::Add(absl::string_view name) {
  if (!doubt_.empty() || ++seen_ > kMostNamesSeen) return;
  absl::string_view first;
  if (std::ranges::all_of(name, absl::ascii_isascii)) {
    look_.assign(name.data(), name.size());
    absl::AsciiStrToLower(&look_);
    first = FirstWith(look_, name);
  } else if (first = FirstWith(LookOf(name, false), name); first == name) {
    first = FirstWith(LookOf(name, true), name);
    if (first == name || HasCombining(first) == HasCombining(name)) return;
  }
  if (first == name) return;
  doubt_ = absl::StrCat(Quoted(first), " and ", Quoted(name),
                        " differ only in letter case or Unicode form, but are two vertices");
}

void LookAlikes::Add(const EdgeBatch& batch) {
  for (const auto names : {batch.source_names, batch.target_names, batch.vertex_names}) {
    for (const absl::string_view name : names) Add(name);
  }
}

}  // namespace schurvec
