#include "core/io/tables/column_names.h"

#include <algorithm>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/strip.h"
#include "core/io/bytes/words.h"

namespace schurvec {
namespace {

// "source" for "sourcenodeid" and for "idsource".
absl::string_view WithoutVertexWords(absl::string_view name) {
  for (Words words("ids id names name label index node vertex"); !words.done();) {
    const absl::string_view word = words.Next();
    if (name != word && !absl::ConsumeSuffix(&name, word)) absl::ConsumePrefix(&name, word);
  }
  return name;
}

// In lower case: "id" for "userId", "USER_ID" and "User ID". Empty for a name of one word.
std::string LastWordOf(absl::string_view name) {
  for (size_t i = name.size(); i-- > 1;) {
    const bool hump = absl::ascii_isupper(name[i]) && absl::ascii_islower(name[i - 1]);
    if (hump || absl::StrContains("_ .", name[i - 1])) return PlainName(name.substr(i));
  }
  return "";
}

bool IsDetail(absl::string_view name, absl::string_view plain) {
  return IsAmong(plain, "t ts day month week key sign layer relation kind group color colour") ||
         absl::StrContains(plain, "date") || absl::StrContains(plain, "year") ||
         absl::StrContains(plain, "timestamp") || absl::EndsWith(plain, "time") ||
         IsAmong(plain, "unixts epoch edgeid") || absl::EndsWith(plain, "type") ||
         IsAmong(LastWordOf(name), "id at");
}

// As in "person:START_ID(Person)".
bool IsNeo4jField(absl::string_view name, absl::string_view field) {
  return absl::EndsWithIgnoreCase(name.substr(0, name.find('(')), field);
}

// "count" for "count:int", as Neo4j and RecBole give a column's type.
absl::string_view WithoutType(absl::string_view name) {
  const size_t colon = name.rfind(':');
  const bool typed =
      colon != absl::string_view::npos &&
      IsAmong(absl::AsciiStrToLower(name.substr(colon + 1)), "int long float double token");
  return typed ? name.substr(0, colon) : name;
}

// "head" for "Head Entity" and "head_id".
std::string CoreOfName(absl::string_view name) {
  const std::string plain = PlainName(WithoutType(name));
  absl::string_view core = WithoutVertexWords(plain);
  if (core != "entity") absl::ConsumeSuffix(&core, "entity");
  return std::string(core);
}

constexpr size_t kMostColumnsSearched = 1000;

template <typename Matches>
std::optional<size_t> FindColumn(std::span<const std::string> names, Matches matches) {
  const auto found = std::ranges::find_if(names, matches);
  if (found == names.end()) return std::nullopt;
  return found - names.begin();
}

}  // namespace

std::string PlainName(absl::string_view name) {
  std::string plain;
  for (const char byte : name) {
    if (absl::ascii_isalnum(byte) || !absl::ascii_isascii(byte)) plain += absl::ascii_tolower(byte);
  }
  return plain;
}

ColumnRole RoleOf(absl::string_view name) {
  if (IsNeo4jField(name, ":start_id")) return ColumnRole::kSource;
  if (IsNeo4jField(name, ":end_id")) return ColumnRole::kTarget;
  const std::string plain = PlainName(WithoutType(name));
  const absl::string_view core = WithoutVertexWords(plain);
  if (IsAmong(core, "source sources src from start origin sender follower parent quelle") ||
      IsAmong(plain, "node1 nodea vertex1 id1 node1id")) {
    return ColumnRole::kSource;
  }
  if (IsAmong(core,
              "target targets tgt trg dst dest destination to end receiver recipient "
              "followee child ziel") ||
      IsAmong(plain, "node2 nodeb vertex2 id2 node2id")) {
    return ColumnRole::kTarget;
  }
  if (absl::StartsWith(plain, "weight") ||
      IsAmong(plain, "w wt wgt edgeweight edgeweights gewicht poids peso")) {
    return ColumnRole::kWeight;
  }
  if (IsAmong(plain, "value values val count strength score frequency freq similarity")) {
    return ColumnRole::kQuantity;
  }
  if (IsAmong(plain, "index idx row rowid rownames unnamed0") || name.empty() ||
      IsAmong(name, "# ...1")) {
    return ColumnRole::kRowIndex;
  }
  if (IsAmong(plain, "label labels class classes category community y")) return ColumnRole::kLabel;
  if (IsAmong(core, "id ids name names node nodes vertex vertices terminal terminals")) {
    return ColumnRole::kVertex;
  }
  return IsDetail(name, plain) ? ColumnRole::kDetail : ColumnRole::kUnknown;
}

bool NamesTimeOrType(absl::string_view name) {
  return RoleOf(name) == ColumnRole::kDetail && !absl::EndsWith(PlainName(name), "id");
}

bool NamesCategory(absl::string_view name) {
  const std::string last = LastWordOf(name);
  return absl::EndsWith(name, "=") || absl::StartsWithIgnoreCase(name, "is_") ||
         IsAmong(last.empty() ? PlainName(name) : last,
                 "label class category flag code status partition shard split fold batch bucket");
}

std::string KindNamedBy(absl::string_view name) {
  if (const size_t space = name.find("_ID("); space != absl::string_view::npos) {
    return std::string(name.substr(space));
  }
  name = name.substr(0, name.find(':'));
  const std::string plain = PlainName(name);
  absl::string_view noun = plain;
  for (Words endings("id idx index key number no name title s"); !endings.done();) {
    absl::ConsumeSuffix(&noun, endings.Next());
  }
  const bool thing =
      IsAmong(noun,
              "item movie film anime book isbn product sku song track artist album playlist "
              "game busine busines venue poi place recipe joke video article paper page post "
              "question course event group tag order basket session repo drug disease word doc "
              "document invoice transaction store company project skill gene protein");
  if (thing || plain == "iid") return std::string(noun);
  const bool id = IsAmong(LastWordOf(name), "id key") && noun.size() > 2;
  // People of two names, such as a user and an author, are often numbered together.
  const bool person =
      IsAmong(noun,
              "u user customer client member visitor reader reviewer student author actor person "
              "patient buyer seller employee manager friend") ||
      (id && IsAmong(noun.substr(noun.size() - 2), "er or ee"));
  if (person) return "person";
  return id ? std::string(noun) : "";
}

bool IsNameOfEnd(absl::string_view name) {
  const ColumnRole role = RoleOf(name);
  return role == ColumnRole::kSource || role == ColumnRole::kTarget ||
         role == ColumnRole::kVertex || LastWordOf(name) == "name" || !KindNamedBy(name).empty();
}

std::string StemOfTwins(absl::string_view first, absl::string_view second) {
  std::string stem = PlainName(first);
  const std::string other = PlainName(second);
  if (stem.size() < 2 || stem.size() != other.size() || !absl::ascii_isalpha(stem[0])) return "";
  const std::string ends = {stem.back(), other.back()};
  stem.pop_back();
  const bool numbered = ends == "12" && absl::ascii_isalpha(stem.back());
  const bool lettered = ends == "ab" && stem.size() > 2;
  return (numbered || lettered) && absl::StartsWith(other, stem) ? stem : "";
}

std::optional<size_t> FindRole(std::span<const std::string> names, ColumnRole role) {
  return FindColumn(names.first(std::min(names.size(), kMostColumnsSearched)),
                    [&](const std::string& name) { return RoleOf(name) == role; });
}

bool IsRelationOrItsLetter(absl::string_view name) {
  return IsAmong(PlainName(name), "r p") || IsRelationName(name);
}

bool IsRelationName(absl::string_view name) {
  return IsAmong(CoreOfName(name),
                 "relation relations relationship rel predicate pred interaction metaedge "
                 "relationtype relationshiptype interactiontype edgetype");
}

std::optional<std::pair<size_t, size_t>> FindPairedEnds(std::span<const std::string> names) {
  names = names.first(std::min(names.size(), kMostColumnsSearched));
  std::optional<size_t> first =
      FindColumn(names, [](const std::string& name) { return IsNeo4jField(name, ":start_id"); });
  std::optional<size_t> second =
      FindColumn(names, [](const std::string& name) { return IsNeo4jField(name, ":end_id"); });
  if (first && second) return std::pair(*first, *second);

  std::vector<std::string> cores;
  for (const std::string& name : names) cores.push_back(CoreOfName(name));
  for (Words pairs("head tail  subject object  subj obj  sub obj  entity1 entity2  h t  s o  x y");
       !pairs.done();) {
    const absl::string_view source = pairs.Next();
    first = FindName(cores, source);
    second = FindName(cores, pairs.Next());
    // Single letters mean too many things, unless a relation goes with them.
    const bool plain = source.size() > 1 || std::ranges::any_of(cores, IsRelationOrItsLetter);
    if (first && second && plain) return std::pair(*first, *second);
  }
  return std::nullopt;
}

bool NamesBothEnds(std::span<const std::string> names) {
  if (FindRole(names, ColumnRole::kSource) && FindRole(names, ColumnRole::kTarget)) return true;
  return names.size() > 2 && names.size() <= kMostColumnsSearched && FindPairedEnds(names);
}

std::optional<size_t> FindName(std::span<const std::string> names, absl::string_view wanted) {
  const auto exact = FindColumn(names, [&](const std::string& name) { return name == wanted; });
  const std::string plain = PlainName(wanted);
  if (exact || plain.empty()) return exact;
  return FindColumn(names, [&](const std::string& name) { return PlainName(name) == plain; });
}

}  // namespace schurvec
