#include <array>
#include <future>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/strings/str_cat.h"
#include "core/base/status.h"
#include "core/embed/index/build.h"
#include "core/graph/adjacency.h"
#include "core/graph/graph_change.h"
#include "core/graph/live_graph.h"
#include "gtest/gtest.h"
#include "server/engine/job_monitor.h"
#include "server/engine/job_queue.h"
#include "server/engine/open_model.h"
#include "server/store/codec.h"
#include "tests/server/faulty_disk.h"
#include "tests/server/replica.h"
#include "tests/support/graphs.h"
#include "tests/support/status_matchers.h"

namespace schurvec::server {
namespace {

class IndexReplica : public Replica {
 public:
  explicit IndexReplica(FaultyDisk& disk, size_t refresh_bytes = 1 << 20)
      : Replica(disk, 256 << 20, std::nullopt) {
    engine().environment().refresh_bytes = refresh_bytes;
  }

  absl::Status BuildIndex() {
    SCHURVEC_ASSIGN_OR_RETURN(
        JobRequest job,
        engine().AdmitIndex({"g", "live", Must(ResolveIndexOptions({.dimension = 8})), {}}));
    return engine()
        .jobs()
        .Run(std::move(job), {}, [](const std::string&, const JobProgress&) {})
        .status();
  }

  absl::Status AddLeaf(int64_t leaf) {
    return Update(GraphChange::kIncrement, {{leaf % 7}, {leaf}, {1}},
                  {.quick = true, .request_id = absl::StrCat(leaf)});
  }

  // As the index sees it.
  absl::StatusOr<double> WeightOfLeaf(int64_t leaf) {
    SCHURVEC_ASSIGN_OR_RETURN(const OpenModel open, Open(engine(), "live", {}));
    SCHURVEC_ASSIGN_OR_RETURN(const LiveGraph graph, open.model->GraphFor(""));
    const std::optional<VertexId> v = graph.names().Find(absl::StrCat(leaf));
    return v ? graph.Weight(*v, *graph.names().Find(absl::StrCat(leaf % 7))) : 0;
  }
};

TEST(LiveIndex, EachReplicaSeesWhatTheOtherAcknowledgedWhileBothRefresh) {
  FaultyDisk disk;
  std::array<IndexReplica, 2> replicas = {IndexReplica(disk, 30'000), IndexReplica(disk, 50'000)};
  Must(replicas[0].Upload(0));
  Must(replicas[1].BuildIndex());
  TestEdges all = RandomEdges(kTestVertices, 1, 0);
  std::vector<std::future<void>> writers;
  for (int64_t writer = 0; writer < 4; ++writer) {
    for (int64_t leaf = 100 + writer; leaf < 200; leaf += 4) all.Add(leaf % 7, leaf);
    writers.push_back(std::async(std::launch::async, [&, writer] {
      for (int64_t leaf = 100 + writer; leaf < 200; leaf += 4) {
        Must(replicas[writer % 2].AddLeaf(leaf));
        EXPECT_EQ(Must(replicas[1 - writer % 2].WeightOfLeaf(leaf)), 1);
        Must(replicas[1 - writer % 2].AddLeaf(leaf));  // A retry.
      }
    }));
  }
  for (auto& writer : writers) writer.get();
  EXPECT_EQ(Must(replicas[0].engine().catalog().Describe("g")).fingerprint,
            all.Build().fingerprint());
}

TEST(LiveIndex, AFailureAtAnyStepLosesNothingAcknowledgedAndARetryCountsOnce) {
  constexpr int64_t kEnd = 112;
  bool failed = true;
  for (size_t steps = 0; failed; ++steps) {
    FaultyDisk disk;
    int64_t next = 100;
    {
      IndexReplica replica(disk, 30'000);
      replica.engine().environment().is_brief = true;  // So it folds and refreshes in the calls.
      Must(replica.Upload(0));
      Must(replica.BuildIndex());
      disk.changes_until_failure = steps;
      while (next < kEnd && replica.AddLeaf(next).ok()) ++next;
    }
    failed = next < kEnd;
    disk.LosePower(/*keep_names=*/steps % 2 == 0);
    IndexReplica replica(disk);
    for (int64_t leaf = 100; leaf < next; ++leaf)
      ASSERT_EQ(Must(replica.WeightOfLeaf(leaf)), 1) << steps;
    for (int64_t leaf = 100; leaf < kEnd; ++leaf) {
      Must(replica.AddLeaf(leaf));
      ASSERT_EQ(Must(replica.WeightOfLeaf(leaf)), 1) << steps;
    }
  }
}

TEST(LiveIndex, ATornLastRecordIsDroppedAndOtherDamageIsReported) {
  for (const bool is_torn : {true, false}) {
    FaultyDisk disk;
    const std::string path = "data/" + GraphKey("g");
    size_t second = 0;
    {
      IndexReplica replica(disk);
      Must(replica.Upload(0));
      Must(replica.BuildIndex());
      Must(replica.AddLeaf(100));
      second = disk.Bytes(path).size();
      Must(replica.AddLeaf(101));
    }
    if (is_torn) disk.Bytes(path).pop_back();
    if (!is_torn) disk.Bytes(path)[second - 20] ^= std::byte{1};
    IndexReplica replica(disk);
    if (!is_torn) {
      EXPECT_EQ(ReasonOf(replica.WeightOfLeaf(100).status()), "DAMAGED_FILE");
      continue;
    }
    EXPECT_EQ(Must(replica.WeightOfLeaf(100)), 1);
    EXPECT_EQ(Must(replica.WeightOfLeaf(101)), 0);
    Must(replica.AddLeaf(102));
    EXPECT_EQ(Must(IndexReplica(disk).WeightOfLeaf(102)), 1);
  }
}

}  // namespace
}  // namespace schurvec::server
