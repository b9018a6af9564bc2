#include "server/engine/engine.h"

#include <future>

#include "core/base/array.h"
#include "core/base/random.h"
#include "core/base/status.h"
#include "core/coarsen/coarsen.h"
#include "core/coarsen/elimination.h"
#include "core/embed/embed.h"
#include "core/embed/options.h"
#include "core/embed/queries/selection.h"
#include "core/graph/adjacency.h"
#include "core/graph/graph.h"
#include "core/graph/graph_change.h"
#include "core/graph/name_list.h"
#include "core/graph/terminals.h"
#include "core/solve/linear_system.h"
#include "server/base/log.h"
#include "server/base/resources.h"
#include "server/engine/environment.h"
#include "server/engine/graph_update.h"
#include "server/engine/graph_upload.h"
#include "server/engine/job_monitor.h"
#include "server/engine/job_queue.h"
#include "server/engine/open_model.h"
#include "server/engine/results.h"
#include "server/store/store.h"
#include "tests/server/faulty_disk.h"
#include "tests/server/replica.h"
#include "tests/support/graphs.h"
#include "tests/support/status_matchers.h"

namespace schurvec::server {
namespace {

// What the core gives on its own, by the graph's fingerprint and the dimension.
using Answers = std::map<std::pair<std::string, uint32_t>, Array<float>>;

Answers AnswersOfTheCore(uint64_t versions, uint32_t dimensions) {
  std::vector<VertexId> first(kTestTerminals);
  std::iota(first.begin(), first.end(), 0);
  const TerminalSet terminals(first);
  Answers answers;
  for (uint64_t version = 0; version < versions; ++version) {
    const Graph graph = RandomEdges(kTestVertices, 1, version).Build();
    const CoarseGraph coarse = Must(Coarsen(graph, terminals, {}, TestExecution()));
    for (uint32_t dimension = 1; dimension <= dimensions; ++dimension) {
      answers[{graph.fingerprint(), dimension}] =
          Must(Embed({graph, terminals, coarse, SmallPipeline(dimension)}, TestExecution()))
              .vectors;
    }
  }
  return answers;
}

absl::Status TakeRandomStep(Replica& replica, const Answers& answers, Random& random) {
  const uint64_t choice = random.Below(16);
  if (choice == 0) return replica.engine().DeleteGraph("g");
  if (choice < 4) return replica.Upload(random.Below(2));
  if (choice == 4) replica.engine().environment().cache.Evict(1);

  const auto dimension = static_cast<uint32_t>(1 + random.Below(4));
  SCHURVEC_ASSIGN_OR_RETURN(const Outcome outcome, replica.Embed(dimension));
  const NamedEmbedding& named = *outcome.embedding;
  EXPECT_EQ(named.embedding.vectors, answers.at({named.info.graph_fingerprint, dimension}));
  if (choice < 9) return replica.engine().results().RemoveEmbedding(named.info.id);
  SCHURVEC_ASSIGN_OR_RETURN(const Array<float> looked_up, replica.LookUp(outcome.embedding));
  EXPECT_EQ(looked_up, named.embedding.vectors);
  return absl::OkStatus();
}

TEST(EngineTest, RacingCallersOnASharedDiskAlwaysGetTheCoresBytes) {
  const Answers answers = AnswersOfTheCore(2, 4);
  FaultyDisk disk;
  std::array<Replica, 2> replicas = {Replica(disk, 8 << 20), Replica(disk, 8 << 20)};
  Must(replicas[0].Upload(0));
  std::vector<std::future<size_t>> callers(8);
  for (size_t i = 0; i < callers.size(); ++i) {
    callers[i] = std::async(std::launch::async, [&, i] {
      Random random(i);
      size_t successes = 0;
      for (int step = 0; step < 60; ++step) {
        const absl::Status status = TakeRandomStep(replicas[i % 2], answers, random);
        EXPECT_THAT(ReasonOf(status), testing::AnyOf(status.ok() ? "" : "GRAPH_NOT_FOUND",
                                                     "EMBEDDING_NOT_FOUND", "TERMINALS_ONLY"))
            << status;
        successes += status.ok() ? 1 : 0;
      }
      return successes;
    });
  }
  for (auto& caller : callers) EXPECT_GT(caller.get(), 0);
}

TEST(EngineTest, RacingUpdatesOnASharedDiskAllCount) {
  FaultyDisk disk;
  std::array<Replica, 2> replicas = {Replica(disk, 8 << 20), Replica(disk, 8 << 20)};
  Must(replicas[0].Upload(0));
  TestEdges all = RandomEdges(kTestVertices, 1, 0);
  std::vector<std::future<absl::Status>> updates;
  for (int64_t leaf = 100; leaf < 116; ++leaf) {
    all.Add(0, leaf);
    updates.push_back(std::async(std::launch::async, [&, leaf] {
      return replicas[leaf % 2].Update(GraphChange::kSet, {{0}, {leaf}, {1}},
                                       {.quick = leaf % 3 != 0});
    }));
  }
  for (auto& update : updates) Must(update.get());
  EXPECT_EQ(Must(replicas[1].engine().catalog().Describe("g")).fingerprint,
            all.Build().fingerprint());
}

TEST(EngineTest, AReaderAlwaysFindsANameThatMovesWhileItsFormerEmbeddingIsDeleted) {
  FaultyDisk disk;
  Replica writer(disk, 8 << 20);
  Replica reader(disk, 8 << 20);
  Must(writer.Upload(0));
  Results& results = writer.engine().results();
  EmbeddingHandle live = Must(writer.Embed(1)).embedding;
  Must(results.names().Set("live", live, "g", {}));
  const std::jthread reading([&](const std::stop_token& stop) {
    while (!stop.stop_requested()) {
      ASSERT_NE(Must(reader.engine().results().FindEmbedding("live", {})), nullptr);
    }
  });
  for (uint32_t dimension = 2; dimension < 30; ++dimension) {
    const EmbeddingHandle former = std::exchange(live, Must(writer.Embed(dimension)).embedding);
    Must(results.names().Set("live", live, "g", {}));
    Must(results.RemoveEmbedding(former->info.id));
  }
}

TEST(EngineTest, JobsThatNeedTheSameCoarseGraphMakeItOnce) {
  FaultyDisk disk;
  Replica replica(disk, 64 << 20);
  Must(replica.Upload(0));
  std::vector<std::future<bool>> coarsened(6);
  for (uint32_t i = 0; i < coarsened.size(); ++i) {
    coarsened[i] = std::async(std::launch::async,
                              [&, i] { return !Must(replica.Embed(i + 1)).coarsening_cached; });
  }
  EXPECT_EQ(std::ranges::count_if(coarsened, [](auto& did) { return did.get(); }), 1);
}

TEST(EngineTest, ALookupUsesTheEmbeddingsSystemAndDeletingFreesIt) {
  FaultyDisk disk;
  Replica replica(disk, 64 << 20);
  Must(replica.Upload(0));
  Results& results = replica.engine().results();
  const EmbeddingHandle embedding = Must(replica.Embed(4)).embedding;
  const std::weak_ptr<const LinearSystem> system = results.FindSystem(embedding->info.id);
  EXPECT_EQ(system.use_count(), 1);
  Must(replica.LookUp(embedding));
  EXPECT_EQ(system.use_count(), 2);
  Must(results.RemoveEmbedding(embedding->info.id));
  EXPECT_TRUE(system.expired());
}

TEST(EngineTest, AResultThatCannotBeStoredIsStillServedAndCached) {
  FaultyDisk disk;
  Replica replica(disk, 64 << 20);
  Must(replica.Upload(0));
  disk.file_syncs_fail = true;
  const std::string id = Must(replica.Embed(4)).embedding->info.id;
  EXPECT_TRUE(Must(replica.Embed(4)).embedding_cached);
  EXPECT_TRUE(replica.engine().results().DescribeById(id).value());

  EXPECT_EQ(ReasonOf(replica.Upload(1)), "STORE_FAILED");
  EXPECT_EQ(Must(replica.Embed(4)).embedding->info.id, id);
}

TEST(EngineTest, WhatWasAcknowledgedOutlivesALossOfPower) {
  FaultyDisk disk;
  Must(Replica(disk, 64 << 20).Upload(0));
  disk.LosePower(/*keep_names=*/false);
  const Array<float> vectors = Must(Replica(disk, 64 << 20).Embed(4)).embedding->embedding.vectors;
  disk.LosePower(/*keep_names=*/false);
  Replica replica(disk, 64 << 20);
  const Outcome again = Must(replica.Embed(4));
  EXPECT_TRUE(again.embedding_cached);
  EXPECT_EQ(again.embedding->embedding.vectors, vectors);
  EXPECT_TRUE(Must(replica.Embed(5)).coarsening_cached);
}

}  // namespace
}  // namespace schurvec::server
