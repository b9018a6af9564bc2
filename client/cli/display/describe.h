#ifndef SCHURVEC_CLIENT_CLI_DISPLAY_DESCRIBE_H_
#define SCHURVEC_CLIENT_CLI_DISPLAY_DESCRIBE_H_

#include <string>

#include "client/cli/display/console.h"
#include "client/cli/display/json.h"
#include "client/cli/service/upload_file.h"
#include "schurvec/v1/resources.pb.h"

// The API's messages as the commands show them. Scripts rely on the JSON keys.
namespace schurvec::cli {

// As on the command line: "netmfsc", "solve", "running".
std::string WordFor(v1::Method method);
std::string WordFor(v1::Stage stage);
std::string WordFor(v1::Job::State state);

// RFC 3339, to the second.
std::string FormatTime(const google::protobuf::Timestamp& time);

Json::Object ToJson(const v1::Graph& graph);
Json::Object ToJson(const v1::CoarseGraph& coarse);
Json::Object ToJson(const v1::Embedding& embedding);
Json::Object ToJson(const v1::Job& job);

template <typename Message>
Json::Array ToJson(const std::vector<Message>& messages) {
  Json::Array items;
  for (const Message& message : messages) items.emplace_back(ToJson(message));
  return items;
}

// Seconds by stage, from reading the file to writing the result. A stage that did not run has 0.
Json::Object StageSeconds(const ServedGraph& served,
                          const google::protobuf::RepeatedPtrField<v1::StageTime>& job_stages,
                          double stream_seconds, double total_seconds);

// One fact a line.
std::string Describe(const v1::Graph& graph);

// "1,000 vertices and 5,000 edges"
std::string SizeOf(int64_t vertices, int64_t edges);

void ShowJobProgress(const v1::Progress& progress, Console& console);

}  // namespace schurvec::cli

#endif  // SCHURVEC_CLIENT_CLI_DISPLAY_DESCRIBE_H_
