#include "core/io/tables/suspect_names.h"

#include <map>
#include <string>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "core/base/text.h"
#include "core/io/bytes/encoding.h"

namespace schurvec {
namespace {

struct SampledName {
  absl::string_view text;
  uint64_t line;
};

bool IsCombiningAccent(char32_t code) { return code >= 0x300 && code < 0x370; }

// What is left of `name` when letter case, width and a closing full stop are ignored. With
// `blur_accents`, all accented letters look the same, whether they are one character or two.
std::u32string Appearance(absl::string_view name, bool blur_accents) {
  constexpr char32_t kAccented = U'\u00E9';
  std::u32string look;
  for (const char32_t code :
       CodePointsOf(absl::AsciiStrToLower(WithoutWideForms(absl::StripSuffix(name, "."))))) {
    if (blur_accents && IsCombiningAccent(code) && !look.empty()) {
      look.back() = kAccented;
    } else {
      look += blur_accents && code >= 0xC0 && code < 0x250 ? kAccented : code;
    }
  }
  return look;
}

bool HasCombiningAccent(absl::string_view name) {
  return std::ranges::any_of(CodePointsOf(name), IsCombiningAccent);
}

std::string DescribeLookAlikes(const std::vector<SampledName>& names, bool blur_accents) {
  std::map<std::u32string, SampledName> seen;
  for (const SampledName& name : names) {
    const SampledName& first =
        seen.try_emplace(Appearance(name.text, blur_accents), name).first->second;
    if (first.text == name.text) continue;
    if (blur_accents && HasCombiningAccent(first.text) == HasCombiningAccent(name.text)) continue;
    return absl::StrCat(Quoted(first.text), " on line ", first.line, " and ", Quoted(name.text),
                        " on line ", name.line, " look alike, but are two vertices");
  }
  return "";
}

// Spreadsheets and NumPy turn ids into "1.0" or "1.000e+00", which will not match a terminal "1".
std::string DescribeFloat(const std::vector<SampledName>& names) {
  for (const auto& [text, line] : names) {
    if (text.find_first_of(".+") == absl::string_view::npos || !ParseNumber(text)) continue;
    return absl::StrCat(Quoted(text), " on line ", line,
                        " is not the same vertex as another spelling of that number");
  }
  return "";
}

}  // namespace

void NoteSuspectNames(SampleRows data, const EdgeColumns& columns, const Origin& origin) {
  std::vector<SampledName> names;
  for (const SampleRow& row : data) {
    for (const size_t column : {columns.source, columns.target})
      names.push_back({row.Field(column), row.line});
  }
  const auto is_integer = [](const SampledName& name) {
    return ParseCanonicalInteger(name.text).has_value();
  };
  if (std::ranges::all_of(names, is_integer)) return;
  const auto is_ascii = [](const SampledName& name) {
    return std::ranges::all_of(name.text, absl::ascii_isascii);
  };
  std::string doubt = DescribeFloat(names);
  if (doubt.empty()) doubt = DescribeLookAlikes(names, false);
  if (doubt.empty() && !std::ranges::all_of(names, is_ascii))
    doubt = DescribeLookAlikes(names, true);
  if (!doubt.empty()) origin.Note(absl::StrCat("names are taken as written, so ", doubt));
}

}  // namespace schurvec
