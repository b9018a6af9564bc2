#include "client/client.h"

#include <algorithm>
#include <chrono>

#include "core/io/read_vectors.h"
#include "tests/client/fake_service.h"
#include "tests/support/status_matchers.h"

namespace schurvec::client {
namespace {

using absl::StatusCode;
using testing::ElementsAre;
using testing::ElementsAreArray;
using namespace std::chrono_literals;  // NOLINT(google-build-using-namespace)

class ClientTest : public testing::Test {
 protected:
  ClientTest() { request.set_graph("g"); }

  Client Connect() const { return Must(Client::Connect(service.address(), options)); }

  template <typename Handlers>
  Handlers Collecting() {
    Handlers handlers;
    handlers.on_summary = [this](const auto& /*summary*/) {
      ++summaries;
      return absl::OkStatus();
    };
    handlers.on_rows = [this](const v1::Rows& rows) {
      std::ranges::copy(ValuesOf(rows), std::back_inserter(values));
      return absl::OkStatus();
    };
    return handlers;
  }

  absl::Status Embed(const CallOptions& call = {}) {
    return Connect().Embed(request, Collecting<EmbedHandlers>(), call).status();
  }

  std::vector<int64_t> Offsets() const {
    std::vector<int64_t> offsets;
    offsets.reserve(service.calls.size());
    for (const FakeService::Call& call : service.calls) offsets.push_back(call.row_offset);
    return offsets;
  }

  FakeService service;
  ClientOptions options = {.retry = {.max_retries = 2, .first_delay = 1ms}};
  v1::EmbedRequest request;
  int summaries = 0;
  std::vector<float> values;
};

TEST_F(ClientTest, SendsTheGraphPercentEncodedAndTheToken) {
  options.token = "s3cret";
  request.set_graph("web/é 1%_a-b.~");
  Must(Embed());
  EXPECT_EQ(service.calls.at(0).graph_header, "web%2F%C3%A9%201%25_a-b.~");
  EXPECT_EQ(service.calls.at(0).authorization, "Bearer s3cret");
}

TEST_F(ClientTest, RefusesOptionsThatGrpcWouldAbortOn) {
  EXPECT_TRUE(IsRefused(Client::Connect(service.address(), {.token = "two\nlines"}), "token"));
  EXPECT_TRUE(IsRefused(Client::Connect(service.address(), {.tls = TlsOptions{.private_key = "k"}}),
                        "both a certificate and its key"));
}

TEST_F(ClientTest, RefusesAnAddressThatIsNotHostAndPort) {
  for (const char* address :
       {"", "localhost", ":1", "localhost:0", "http://localhost:1", "[::1]"}) {
    EXPECT_TRUE(IsRefused(Client::Connect(address), "HOST:PORT")) << address;
  }
}

TEST_F(ClientTest, RefusesTextThatIsNotUtf8WithoutSendingIt) {
  request.mutable_terminals()->add_names("caf\xE9");
  EXPECT_TRUE(IsRefused(Embed(), "not UTF-8"));
  EXPECT_TRUE(IsRefused(Connect().GetGraph("\xFF"), "not UTF-8"));
  EXPECT_TRUE(service.calls.empty());
}

TEST_F(ClientTest, ResumesAtTheFirstMissingRowAfterEachKindOfBreak) {
  // There are more breaks than retries, but each comes after a new row.
  service.faults = {{.code = grpc::UNKNOWN, .after_rows = 1},
                    {.code = grpc::UNAVAILABLE, .after_rows = 1},
                    {.code = grpc::INTERNAL, .after_rows = 1},
                    {.code = grpc::CANCELLED, .after_rows = 1}};
  Must(Embed());
  EXPECT_THAT(values, ElementsAre(0, 1, 2, 3, 4));
  EXPECT_EQ(summaries, 1);
  EXPECT_THAT(Offsets(), ElementsAre(0, 1, 2, 3, 4));
  EXPECT_EQ(service.calls.front().expected_embedding_id, "");
  EXPECT_EQ(service.calls.back().expected_embedding_id, "the embedding");
}

TEST_F(ClientTest, AResumedStreamKeepsItsBaseAndLeavesTheNameAlone) {
  request.set_frame("live");
  request.set_name("live");
  service.faults = {{.code = grpc::UNAVAILABLE, .after_rows = 1}};
  Must(Embed());
  EXPECT_EQ(service.calls.at(0).frame, "live");
  EXPECT_EQ(service.calls.at(0).name, "live");
  EXPECT_EQ(service.calls.at(1).frame, "the base");
  EXPECT_EQ(service.calls.at(1).name, "");
}

TEST_F(ClientTest, SendsTheVectorsOfAFrameAheadAndAgainToAServerThatLostThem) {
  VectorsFile base{.names = {}, .dimension = 4096, .values = {}};
  for (int row = 0; row < 300; ++row) {  // Above gRPC's 4 MiB.
    base.names.Add(std::to_string(row));
    base.values.resize(base.values.size() + base.dimension);
    std::ranges::fill(std::span(base.values).last(base.dimension), static_cast<float>(row));
  }
  service.faults = {{grpc::NOT_FOUND, "EMBEDDING_NOT_FOUND", /*after_rows=*/2}};
  Must(Embed({.frame_vectors = &base}));
  EXPECT_THAT(values, ElementsAre(0, 1, 2, 3, 4));
  EXPECT_EQ(service.calls.front().frame, "the base");
  ASSERT_EQ(service.uploaded_vectors.size(), 2 * base.values.size());
  EXPECT_TRUE(std::equal(base.values.begin(), base.values.end(), service.uploaded_vectors.begin()));
}

TEST_F(ClientTest, ResumesALookupFromTheCallersOffset) {
  service.faults = {{.code = grpc::UNKNOWN, .after_rows = 2}};
  v1::LookupRequest lookup;
  lookup.set_embedding_id("abc");
  lookup.set_row_offset(1);
  Must(Connect().Lookup(lookup, Collecting<LookupHandlers>()));
  EXPECT_THAT(values, ElementsAre(1, 2, 3, 4));
  EXPECT_THAT(Offsets(), ElementsAre(1, 3));
  EXPECT_EQ(service.calls.back().graph_header, "abc");
}

TEST_F(ClientTest, GivesUpOnBreaksThatBringNoRows) {
  service.faults.assign(10, {.code = grpc::UNKNOWN});
  const absl::Status status = Embed();
  EXPECT_TRUE(FailsWith(status, StatusCode::kUnavailable, "as planned"));
  EXPECT_EQ(ReasonOf(status), kConnectionFailed);
  EXPECT_EQ(service.calls.size(), 3);
}

TEST_F(ClientTest, RetriesABusyServer) {
  service.faults = {{grpc::RESOURCE_EXHAUSTED, "QUEUE_FULL"}, {grpc::UNAVAILABLE, "SHUTTING_DOWN"}};
  Must(Embed());
  EXPECT_THAT(values, ElementsAre(0, 1, 2, 3, 4));
}

TEST_F(ClientTest, RetriesWhenGrpcItselfIsOutOfThreads) {
  service.faults.assign(10, {.code = grpc::RESOURCE_EXHAUSTED});
  EXPECT_EQ(ReasonOf(Embed()), "TOO_MANY_CALLS");
  EXPECT_EQ(service.calls.size(), 3);
}

TEST_F(ClientTest, ReturnsALastingErrorAtOnceWithItsReason) {
  for (const FakeService::Fault& fault : {FakeService::Fault{grpc::RESOURCE_EXHAUSTED, "TOO_LARGE"},
                                          {grpc::CANCELLED, "JOB_CANCELLED"},
                                          {grpc::FAILED_PRECONDITION, "EMBEDDING_CHANGED"}}) {
    service.faults = {fault};
    const absl::Status status = Embed();
    EXPECT_TRUE(FailsWith(status, static_cast<StatusCode>(fault.code), "as planned"));
    EXPECT_EQ(ReasonOf(status), fault.reason);
  }
  EXPECT_EQ(service.calls.size(), 3);
}

TEST_F(ClientTest, RefusesAStreamThatEndsEarlyWithoutAnError) {
  service.faults = {{.code = grpc::OK, .after_rows = 3}};
  EXPECT_TRUE(FailsWith(Embed(), StatusCode::kDataLoss, "incomplete"));
}

TEST_F(ClientTest, ReturnsTheFailureOfAHandlerWithoutRetrying) {
  const EmbedHandlers handlers = {
      .on_rows = [](const v1::Rows& /*rows*/) { return absl::UnavailableError("my disk"); }};
  EXPECT_TRUE(FailsWith(Connect().Embed(request, handlers), StatusCode::kUnavailable, "my disk"));
  EXPECT_EQ(service.calls.size(), 1);
}

TEST_F(ClientTest, AStopReachesTheServer) {
  service.hang = true;
  const std::stop_source stop;
  const EmbedHandlers handlers = {.on_progress = [&](const auto&) { stop.request_stop(); }};
  EXPECT_TRUE(FailsWith(Connect().Embed(request, handlers, {.stop = stop.get_token()}),
                        StatusCode::kCancelled, "cancelled"));
  service.AwaitCancellation();
  EXPECT_EQ(service.calls.size(), 1);
}

TEST_F(ClientTest, AStopOrADeadlineEndsTheWaitBeforeARetry) {
  const std::stop_source stop;
  options.retry = {.first_delay = 10h, .max_delay = 10h};
  service.faults.assign(2, {.code = grpc::UNAVAILABLE});
  EXPECT_TRUE(FailsWith(Embed({.deadline = std::chrono::system_clock::now() + 1h}),
                        StatusCode::kDeadlineExceeded, "as planned"));
  options.retry.on_retry = [&](const absl::Status& /*cause*/) { stop.request_stop(); };
  EXPECT_TRUE(FailsWith(Embed({.stop = stop.get_token()}), StatusCode::kCancelled, "as planned"));
}

TEST_F(ClientTest, SendsALongListAheadAndAgainToAServerThatLostIt) {
  std::vector<std::string> names(6000, std::string(1000, 'x'));  // Above gRPC's 4 MiB.
  for (size_t i = 0; i < names.size(); ++i) {
    names[i] += std::to_string(i);
    request.mutable_terminals()->add_names(names[i]);
  }
  service.faults = {{.code = grpc::UNKNOWN, .after_rows = 2, .forget_lists = true}};
  Must(Embed());
  EXPECT_THAT(values, ElementsAre(0, 1, 2, 3, 4));
  EXPECT_TRUE(service.last_list == names);
  EXPECT_EQ(service.list_uploads, 2);
}

TEST_F(ClientTest, SendsALongListOfIdsAheadButNotAShortOne) {
  request.mutable_terminals()->add_ids(-7);
  Must(Embed());
  EXPECT_EQ(service.list_uploads, 0);
  request.mutable_terminals()->mutable_ids()->Resize(600000, 8);
  Must(Embed());
  EXPECT_EQ(service.last_list.size(), 600000);
  EXPECT_EQ(service.last_list.at(0), "-7");
}

TEST_F(ClientTest, FollowsPagesThroughABreak) {
  service.faults = {{.code = grpc::OK}, {.code = grpc::UNAVAILABLE}};
  std::vector<std::string> names;
  for (const v1::Graph& graph : Must(Connect().ListGraphs())) names.push_back(graph.name());
  EXPECT_THAT(names, ElementsAre("g", "gg", "ggg"));
}

TEST_F(ClientTest, UploadsEachBatchWithNothingLeftFromTheLast) {
  const std::vector<int64_t> ids = {5, 1LL << 40};
  const std::vector<double> weights = {0.5, 2};
  const std::vector<absl::string_view> names = {"red"};
  const v1::Graph graph = Must(Connect().UploadGraph("g", [&](const EdgeSink& sink) {
    Must(sink({.source_ids = ids, .target_ids = ids, .weights = weights}));
    return sink({.source_names = names, .target_names = names});
  }));
  EXPECT_EQ(graph.name(), "g");
  ASSERT_EQ(service.batches.size(), 2);
  EXPECT_THAT(service.batches[0].target_ids(), ElementsAreArray(ids));
  EXPECT_THAT(service.batches[0].weights(), ElementsAreArray(weights));
  EXPECT_EQ(service.batches[1].ShortDebugString(), R"(source_names: "red" target_names: "red")");
}

TEST_F(ClientTest, AnUploadReportsWhyTheServerEndedIt) {
  service.faults = {{grpc::INVALID_ARGUMENT, reason::kInvalidGraph}};
  const std::vector<int64_t> ids(10000);
  const auto graph = Connect().UploadGraph("g", [&](const EdgeSink& sink) {
    for (int i = 0; i < 10000; ++i) SCHURVEC_RETURN_IF_ERROR(sink({.vertex_ids = ids}));
    return absl::OkStatus();
  });
  EXPECT_TRUE(IsRefused(graph, "as planned"));
  EXPECT_EQ(ReasonOf(graph.status()), reason::kInvalidGraph);
}

TEST_F(ClientTest, ARepeatableUploadStartsAgain) {
  service.faults = {{grpc::UNAVAILABLE, "SHUTTING_DOWN"}};
  const std::vector<int64_t> ids = {1, 2};
  const auto source = [&](const EdgeSink& sink) { return sink({.vertex_ids = ids}); };
  Must(Connect().UploadGraph("g", source, {.repeatable_source = true}));
  EXPECT_EQ(service.calls.size(), 2);
  EXPECT_EQ(service.batches.size(), 1);
}

TEST_F(ClientTest, AnyOtherUploadNeverRunsItsSourceTwice) {
  int runs = 0;
  const auto graph = Connect().UploadGraph("g", [&](const EdgeSink& /*sink*/) {
    ++runs;
    return WithReason(absl::UnavailableError("a pipe broke"), kConnectionFailed);
  });
  EXPECT_TRUE(FailsWith(graph, StatusCode::kUnavailable, "a pipe broke"));
  EXPECT_EQ(runs, 1);
}

}  // namespace
}  // namespace schurvec::client
