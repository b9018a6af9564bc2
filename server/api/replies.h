#ifndef SCHURVEC_SERVER_API_REPLIES_H_
#define SCHURVEC_SERVER_API_REPLIES_H_

#include <string>
#include <vector>

#include "core/graph/graph_change.h"
#include "schurvec/v1/service.pb.h"
#include "server/base/resources.h"
#include "server/engine/job_queue.h"

namespace schurvec::server {

// From the engine's types to the API's messages.

v1::Graph ToMessage(const GraphInfo& info);
v1::UpdateGraphResponse ToMessage(const GraphInfo& info, const ChangeReport& report);
v1::CoarseGraph ToMessage(const CoarseInfo& info, const CoarsenOptions& options);
v1::Embedding ToMessage(const EmbeddingInfo& info, const std::vector<std::string>& names = {});
v1::Progress ToMessage(const std::string& job_id, const JobProgress& progress);
v1::StageTime ToMessage(const StageTime& time);
v1::Job ToMessage(const JobInfo& info);

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_API_REPLIES_H_
