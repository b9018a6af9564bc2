#include "server/access/tokens.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "openssl/crypto.h"
#include "openssl/sha.h"
#include "server/base/errors.h"

namespace schurvec::server {

absl::StatusOr<Tokens> Tokens::Parse(absl::string_view text, absl::string_view source) {
  Tokens tokens;
  size_t line_number = 0;
  for (const absl::string_view line : absl::StrSplit(absl::StripPrefix(text, "\uFEFF"), '\n')) {
    const std::string place = absl::StrCat(Printable(source), ":", ++line_number);
    const std::vector<absl::string_view> words =
        absl::StrSplit(line, absl::ByAnyChar(" \t\r"), absl::SkipEmpty());
    if (words.empty() || words[0][0] == '#') continue;
    if (words.size() < 2 || words.size() > 3 ||
        (words[0] != "read-only" && words[0] != "read-write")) {
      return At(place, InvalidFileError(R"(expected "read-only TOKEN" or "read-write TOKEN", )"
                                        "and after it at most one word that names the holder"));
    }
    if (!std::ranges::all_of(words[1], absl::ascii_isgraph)) {
      return At(place, InvalidFileError("a token must be printable ASCII"));
    }
    const Sha256 digest = DigestOf(words[1]);
    if (tokens.Find(digest) != nullptr) {
      return At(place, InvalidFileError("this token is on an earlier line too"));
    }
    const Access access = words[0] == "read-only" ? Access::kRead : Access::kWrite;
    std::string name =
        words.size() == 3 ? std::string(words[2]) : absl::StrCat("line ", line_number);
    tokens.entries_.push_back({digest, {access, std::move(name)}});
  }
  if (tokens.entries_.empty()) return At(Printable(source), InvalidFileError("it has no tokens"));
  return tokens;
}

absl::StatusOr<Tokens::Holder> Tokens::Identify(absl::string_view authorization) const {
  if (entries_.empty()) return Holder();
  constexpr absl::string_view kScheme = "bearer ";
  if (!absl::StartsWithIgnoreCase(authorization, kScheme)) {
    return kBadToken(R"(this server needs a token, sent as "authorization: Bearer TOKEN")");
  }
  const Entry* entry =
      Find(DigestOf(absl::StripAsciiWhitespace(authorization.substr(kScheme.size()))));
  if (entry == nullptr) return kBadToken("this server does not know the token");
  return entry->holder;
}

Tokens::Sha256 Tokens::DigestOf(absl::string_view token) {
  Sha256 digest{};
  SHA256(reinterpret_cast<const unsigned char*>(token.data()), token.size(), digest.data());
  return digest;
}

const Tokens::Entry* Tokens::Find(const Sha256& digest) const {
  const Entry* match = nullptr;
  for (const Entry& entry : entries_) {
    if (CRYPTO_memcmp(entry.digest.data(), digest.data(), digest.size()) == 0) match = &entry;
  }
  return match;
}

}  // namespace schurvec::server
