#ifndef SCHURVEC_SERVER_API_PAGING_H_
#define SCHURVEC_SERVER_API_PAGING_H_

#include <algorithm>
#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"
#include "core/base/status.h"
#include "core/base/text.h"

namespace schurvec::server {

// Fills one page of a list from `items`, which are sorted by `key_of(item)`. `add(item)` puts an
// item in the response, or returns false to skip it. A page token is the last key, so a list that
// changes between pages repeats and misses nothing that stayed in it.
template <typename Request, typename Response, typename Items, typename KeyOf, typename Add>
absl::Status FillPage(const Request& request, Response& response, const Items& items, KeyOf key_of,
                      Add add) {
  constexpr int kDefaultSize = 100;
  constexpr int kLargestSize = 1000;
  if (request.page_size() < 0) {
    return InvalidOptionError(
        absl::StrCat("page_size must be at least 0, not ", request.page_size()));
  }
  std::string last_key;
  if (!absl::WebSafeBase64Unescape(request.page_token(), &last_key)) {
    return InvalidOptionError(absl::StrCat("the page_token ", Quoted(request.page_token()),
                                           " is not one that this server gave"));
  }
  int room = request.page_size() == 0 ? kDefaultSize : std::min(request.page_size(), kLargestSize);
  auto item = std::ranges::upper_bound(items, last_key, {}, key_of);
  for (; item != items.end() && room > 0; ++item) {
    if (add(*item)) --room;
    last_key = std::invoke(key_of, *item);
  }
  if (item != items.end()) response.set_next_page_token(absl::WebSafeBase64Escape(last_key));
  return absl::OkStatus();
}

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_API_PAGING_H_
