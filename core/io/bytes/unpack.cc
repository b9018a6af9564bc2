#include "core/io/bytes/unpack.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/io/bytes/gzip.h"
#include "core/io/bytes/npy.h"
#include "core/io/bytes/words.h"
#include "core/io/bytes/workbook.h"
#include "core/io/limits.h"
#include "core/io/paths.h"

namespace schurvec {
namespace {

enum class Wrapping : uint8_t { kNone, kGzip, kOtherCompression, kArchive };

Wrapping WrappingOf(absl::string_view head) {
  const auto has = [&](size_t offset, absl::string_view magic) {
    return absl::StartsWith(absl::ClippedSubstr(head, offset), magic);
  };
  if (has(0, "\x1f\x8b")) return Wrapping::kGzip;
  const bool xz = has(0, "\xfd\x37zXZ");
  const bool bzip2 = has(0, "BZh") && (has(4, "1AY&SY") || has(4, "\x17rE8P\x90"));
  const bool zstd = has(0, "\x28\xb5\x2f\xfd") || has(1, "\x2a\x4d\x18");
  if (xz || bzip2 || zstd) return Wrapping::kOtherCompression;
  const bool tar = has(257, "ustar") && absl::StrContains(head.substr(0, 257), '\0');
  return tar || has(0, "PK\3\4") || has(0, "PK\5\6") ? Wrapping::kArchive : Wrapping::kNone;
}

std::string NameInside(const std::string& name) {
  const bool packed = IsAmong(ExtensionOf(name), "gz gzip xz bz2 bzip2 zst zstd");
  return packed ? std::string(WithoutExtension(name)) : name;
}

// How likely a member is to be the data: 0 for never, 2 for a name that only a graph has.
int PromiseOf(const std::string& path) {
  const std::string name = absl::AsciiStrToLower(BaseNameOf(NameInside(path)));
  const std::string extension = ExtensionOf(name);
  const std::string first_part = name.substr(0, name.find('.'));
  if (absl::StartsWith(name, ".") || absl::StrContains(path, "__MACOSX/") ||
      IsAmong(first_part, "readme license licence copying meta ent rel") ||
      IsAmong(extension, "html htm md pdf png jpg bib")) {
    return 0;
  }
  const bool graph =
      first_part == "out" || absl::StrContains(name, "edge") ||
      IsAmong(extension, "mtx graph metis gr net paj gml graphml adjlist mat npz gexf sif nt");
  return graph ? 2 : 1;
}

absl::StatusOr<Input> OpenDataMember(const Archive& archive) {
  const std::vector<std::string>& members = archive.members();
  if (std::ranges::count(members, "[Content_Types].xml") +
      std::ranges::count(members, "mimetype")) {
    return archive.origin().Error("is an office document, but no .xlsx workbook; save it as CSV");
  }
  int best = 1;
  for (const std::string& member : members) best = std::max(best, PromiseOf(member));
  std::vector<size_t> choices;
  for (size_t i = 0; i < members.size(); ++i) {
    if (PromiseOf(members[i]) == best || members.size() == 1) choices.push_back(i);
  }
  if (choices.empty()) return archive.origin().Error("the archive holds no data file");
  const std::string chosen = Quoted(members[choices[0]]);
  if (choices.size() > 1) {
    return archive.origin().Error(
        absl::StrCat("the archive holds ", choices.size(), " files that could be meant, such as ",
                     chosen, " and ", Quoted(members[choices[1]]), "; extract the right one"));
  }
  if (members.size() > 1) archive.origin().Note(absl::StrCat("reading its member ", chosen));
  return archive.OpenMember(choices[0]);
}

}  // namespace

absl::StatusOr<Unpacked> Unpack(Input input) {
  for (size_t layers = 0;; ++layers) {
    SCHURVEC_ASSIGN_OR_RETURN(const absl::string_view head, input.Peek(512));
    const Wrapping wrapping = WrappingOf(head);
    if (wrapping == Wrapping::kNone) return Unpacked(std::move(input));
    if (layers == kMaxWrappings) {
      return input.origin().Error(
          absl::StrCat("is packed more than the limit of ", kMaxWrappings, " times over"));
    }
    std::string inner_name = NameInside(input.file_name());
    if (wrapping == Wrapping::kGzip) {
      input = Gunzip(std::move(input), std::move(inner_name));
    } else if (wrapping == Wrapping::kOtherCompression) {
      SCHURVEC_ASSIGN_OR_RETURN(input, Decompress(std::move(input), std::move(inner_name)));
    } else {
      SCHURVEC_ASSIGN_OR_RETURN(Archive archive, Archive::Open(std::move(input)));
      if (HoldsOnlyArrays(archive) || IsWorkbook(archive)) return Unpacked(std::move(archive));
      SCHURVEC_ASSIGN_OR_RETURN(input, OpenDataMember(archive));
    }
  }
}

}  // namespace schurvec
