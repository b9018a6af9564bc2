// Uploads a graph with the client library, and prints the vectors of some of its vertices.
//
//   embed_on_server localhost:50051

#include <iostream>
#include <vector>

#include "client/client.h"

namespace {

absl::Status Run(const char* address) {
  SCHURVEC_ASSIGN_OR_RETURN(const auto client, schurvec::client::Client::Connect(address));

  const std::vector<absl::string_view> sources = {"ann", "bob", "cy", "cy", "dee", "eve", "flo"};
  const std::vector<absl::string_view> targets = {"bob", "cy", "ann", "dee", "eve", "flo", "dee"};
  const auto edges = [&](const schurvec::EdgeSink& sink) {
    return sink({.source_names = sources, .target_names = targets});
  };
  SCHURVEC_RETURN_IF_ERROR(client.UploadGraph("example", edges).status());

  schurvec::v1::EmbedRequest request;
  request.set_graph("example");
  for (const char* name : {"flo", "ann", "bob"}) request.mutable_terminals()->add_names(name);
  request.mutable_embed_options()->set_method(schurvec::v1::METHOD_POOLED);
  request.mutable_embed_options()->set_dimension(2);
  const auto print = [](const schurvec::v1::Rows& rows) {
    const std::vector<float> values = schurvec::client::ValuesOf(rows);
    for (int i = 0; i < rows.names_size(); ++i) {
      std::cout << rows.names(i) << ' ' << values[2 * i] << ' ' << values[2 * i + 1] << '\n';
    }
    return absl::OkStatus();
  };
  return client.Embed(request, {.on_rows = print}).status();
}

}  // namespace

int main(int argc, char** argv) {
  const absl::Status status =
      argc == 2 ? Run(argv[1]) : absl::InvalidArgumentError("give HOST:PORT");
  if (!status.ok()) std::cerr << status.message() << '\n';
  return status.ok() ? 0 : 1;
}
