#include "server/engine/vertex_list.h"

#include <utility>

#include "absl/strings/str_cat.h"
#include "core/base/digest.h"
#include "core/base/text.h"
#include "server/base/errors.h"

namespace schurvec::server {
namespace {

size_t ResidentBytesOfList(const NameList& names) {
  Record record;
  record(names.text(), names.ends());
  return record.ResidentBytes();
}

}  // namespace

VertexListBuilder::VertexListBuilder(Environment& environment, std::stop_token stop)
    : cache_(environment.cache), stop_(std::move(stop)), memory_(environment.budget, Use::kCall) {}

absl::Status VertexListBuilder::Add(std::span<const absl::string_view> names,
                                    std::span<const int64_t> ids) {
  if (!names.empty() && !ids.empty()) {
    return InvalidVerticesError("vertices are given both by names and by ids; use one of the two");
  }
  constexpr size_t kLongestId = 20;
  size_t more = (names.size() + ids.size()) * sizeof(uint64_t) + ids.size() * kLongestId;
  for (const absl::string_view name : names) more += name.size();
  // An array that grows is held twice for a moment.
  SCHURVEC_RETURN_IF_ERROR(memory_.GrowTo(2 * names_.bytes() + more, stop_));
  for (const absl::string_view name : names) names_.Add(name);
  for (const int64_t id : ids) names_.Add(absl::AlphaNum(id).Piece());
  return absl::OkStatus();
}

VertexList VertexListBuilder::Finish() && {
  const size_t bytes = ResidentBytesOfList(names_);
  return Share(std::move(names_), bytes, std::move(memory_), Use::kCall);
}

std::string VertexListBuilder::FinishAndCache() && {
  std::string id = Digest().Add(names_.ends()).Add(names_.text()).Hex();
  const size_t bytes = ResidentBytesOfList(names_);
  cache_.Put(id, Share(std::move(names_), bytes, std::move(memory_)), {bytes, ""});
  return id;
}

absl::StatusOr<VertexList> FindCachedVertexList(Environment& environment, const std::string& id) {
  if (VertexList list = environment.cache.Find<NameList>(id)) return list;
  return kListNotFound("the server has no vertex list ", Quoted(id), "; upload it again");
}

}  // namespace schurvec::server
