#include "core/io/tables/suspect_names.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "core/base/text.h"

namespace schurvec {

// Spreadsheets and NumPy turn ids into "1.0" or "1.000e+00", which will not match a terminal "1".
void NoteSuspectNames(SampleRows data, const EdgeColumns& columns, const Origin& origin) {
  for (const SampleRow& row : data) {
    for (const absl::string_view name : {row.Field(columns.source), row.Field(columns.target)}) {
      if (name.find_first_of(".+") == absl::string_view::npos || !ParseNumber(name)) continue;
      origin.Note(absl::StrCat("names are taken as written, so ", Quoted(name), " on line ",
                               row.line,
                               " is not the same vertex as another spelling of that number"));
      return;
    }
  }
}

std::string DoubtCutTuples(SampleRows data) {
  const auto is_cut = [](const SampleRow& row) {
    const std::string& first = row.fields[0];
    return row.width() > 1 && first.find_first_of("([") == 0 &&
           std::ranges::count(first, first[0]) >
               std::ranges::count(first, first[0] == '(' ? ')' : ']');
  };
  if (data.empty() || !std::ranges::all_of(data, is_cut)) return "";
  return absl::StrCat("the rows are cut inside parentheses, which leaves names such as ",
                      Quoted(data[0].fields[0]),
                      "; put each name in quotes or between tabs, or remove the parentheses");
}

}  // namespace schurvec
