// xl/workbook.xml lists the sheets, and xl/_rels/workbook.xml.rels says which member holds each,
// and which the strings that their cells share.

#include "core/io/bytes/workbook.h"

#include <algorithm>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/io/bytes/words.h"
#include "core/io/bytes/worksheet.h"
#include "core/io/bytes/xml.h"
#include "core/io/limits.h"

namespace schurvec {
namespace {

constexpr const char* kWorkbookMember = "xl/workbook.xml";
constexpr size_t kLongestPath = 1024;

struct Sheet {
  std::string name;
  std::string member;
  bool hidden = false;
};

absl::Status ParseMember(const Archive& workbook, const std::string& path, XmlVisitor& visitor) {
  const auto found = std::ranges::find(workbook.members(), path);
  if (found == workbook.members().end()) {
    return workbook.origin().Error(
        absl::StrCat("the workbook is corrupt: it lacks ", Quoted(path)));
  }
  SCHURVEC_ASSIGN_OR_RETURN(Input member, workbook.OpenMember(found - workbook.members().begin()));
  SCHURVEC_ASSIGN_OR_RETURN(TextReader text, TextReader::Open(std::move(member), ""));
  return ParseXml(text, visitor);
}

// The sheets, and the member with the strings, from the two members that list them.
class WorkbookContents : public XmlVisitor {
 public:
  explicit WorkbookContents(const Origin& origin) : origin_(origin) {}

  absl::Status Start(const XmlTag& tag) override {
    if (tag.name == "Relationship") {
      absl::string_view target = tag.Attribute("Target");
      const char* folder = absl::ConsumePrefix(&target, "/") ? "" : "xl/";
      const std::string member = absl::StrCat(folder, target.substr(0, kLongestPath));
      members_by_id_[tag.Attribute("Id")] = member;
      if (absl::EndsWith(tag.Attribute("Type"), "/sharedStrings")) strings_ = member;
    } else if (tag.name == "sheet") {
      const absl::string_view state = tag.Attribute("state");
      sheets_.push_back({std::string(tag.Attribute("name")), members_by_id_[RelationshipId(tag)],
                         !state.empty() && state != "visible"});
    }
    if (sheets_.size() <= kMaxArchiveMembers && members_by_id_.size() <= kMaxArchiveMembers)
      return absl::OkStatus();
    return origin_.Error(absl::StrCat("the workbook lists more than the limit of ",
                                      CountOf(kMaxArchiveMembers, "file")));
  }
  absl::Status Text(absl::string_view /*piece*/) override { return absl::OkStatus(); }
  absl::Status End() override { return absl::OkStatus(); }

  const std::vector<Sheet>& sheets() const { return sheets_; }
  const std::string& strings() const { return strings_; }

 private:
  // "r:id", whatever the prefix of that namespace.
  static absl::string_view RelationshipId(const XmlTag& tag) {
    for (const char** pair = tag.attributes; pair[0] != nullptr; pair += 2) {
      if (absl::EndsWith(pair[0], ":id")) return pair[1];
    }
    return "";
  }

  const Origin& origin_;
  absl::flat_hash_map<std::string, std::string> members_by_id_;
  std::vector<Sheet> sheets_;
  std::string strings_;
};

// The sheets to try, in turn.
absl::StatusOr<std::vector<Sheet>> ChooseSheets(std::vector<Sheet> sheets,
                                                const std::string& wanted, const Origin& origin) {
  if (wanted.empty()) {
    std::erase_if(sheets, [](const Sheet& sheet) { return sheet.hidden; });
    std::ranges::stable_partition(sheets, [](const Sheet& sheet) {
      const std::string name = absl::AsciiStrToLower(sheet.name);
      return absl::StartsWith(name, "edge") ||
             IsAmong(name, "links ties connections relationships interactions");
    });
    constexpr size_t kMostTried = 10;
    sheets.resize(std::min(sheets.size(), kMostTried));
    return sheets;
  }
  std::string listing;
  for (const Sheet& sheet : sheets) {
    if (absl::EqualsIgnoreCase(sheet.name, wanted)) return std::vector{sheet};
    if (listing.size() < 200)
      absl::StrAppend(&listing, listing.empty() ? "" : ", ", Quoted(sheet.name));
  }
  const uint64_t position = ParseCount(wanted).value_or(0);
  if (position >= 1 && position <= sheets.size()) return std::vector{sheets[position - 1]};
  return origin.Error(
      absl::StrCat("--sheet ", Quoted(wanted), " is none of its sheets, which are ", listing));
}

}  // namespace

bool IsWorkbook(const Archive& archive) {
  return std::ranges::count(archive.members(), kWorkbookMember) > 0;
}

absl::StatusOr<Input> OpenSheet(const Archive& workbook, const std::string& sheet,
                                DecimalMark mark) {
  const Origin& origin = workbook.origin();
  WorkbookContents contents(origin);
  SCHURVEC_RETURN_IF_ERROR(ParseMember(workbook, "xl/_rels/workbook.xml.rels", contents));
  SCHURVEC_RETURN_IF_ERROR(ParseMember(workbook, kWorkbookMember, contents));
  SCHURVEC_ASSIGN_OR_RETURN(const std::vector<Sheet> choices,
                            ChooseSheets(contents.sheets(), sheet, origin));
  Worksheet cells(origin);
  if (!contents.strings().empty())
    SCHURVEC_RETURN_IF_ERROR(ParseMember(workbook, contents.strings(), cells));
  for (const Sheet& choice : choices) {
    SCHURVEC_RETURN_IF_ERROR(ParseMember(workbook, choice.member, cells));
    if (cells.empty()) continue;
    if (sheet.empty() && choices.size() > 1) {
      origin.Note(
          absl::StrCat("reading the sheet ", Quoted(choice.name), "; --sheet chooses another"));
    }
    SCHURVEC_ASSIGN_OR_RETURN(std::string text, cells.TakeText(mark));
    Input input = Input::FromBytes("sheet.tsv", std::move(text));
    input.origin().name = origin.name;
    input.origin().on_note = origin.on_note;
    input.origin().on_warning = origin.on_warning;
    return input;
  }
  return origin.Error(sheet.empty() ? "the workbook is empty" : "the sheet is empty");
}

}  // namespace schurvec
