// Files that others wrote: SciPy, pandas and the publishers of graphs.

#include <thread>

#include "absl/strings/match.h"
#include "core/io/bytes/words.h"
#include "tests/io/support.h"

namespace schurvec {
namespace {

namespace fs = std::filesystem;

void WriteFormats(const Scratch& scratch, int graphs) {
  scratch.Run(absl::StrCat("/usr/bin/python3 -B \"$TESTS/io/write_formats.py\" . ", graphs, " 60"));
}

std::string TrueFingerprint(const fs::path& folder, int64_t first_vertex) {
  std::ifstream truth(folder / "truth");
  int64_t count = 0;
  truth >> count;
  TestEdges edges;
  for (int64_t v = 0; v < count; ++v) edges.Add(first_vertex + v, first_vertex + v);
  double weight = 0;
  for (int64_t u = 0, v = 0; truth >> u >> v >> weight;)
    edges.Add(first_vertex + u - 1, first_vertex + v - 1, weight);
  return edges.Build().fingerprint();
}

std::string FingerprintOrError(const absl::StatusOr<Graph>& graph) {
  return graph.ok() ? graph->fingerprint() : graph.status().ToString();
}

TEST(WholeFiles, OneGraphHasOneFingerprintInEveryFormat) {
  const Scratch scratch;
  WriteFormats(scratch, 24);
  size_t files = 0;
  for (const fs::path& folder : fs::directory_iterator(scratch.path())) {
    for (const fs::path& path : fs::directory_iterator(folder)) {
      const std::string name = path.filename();
      if (name == "truth") continue;
      ++files;
      const std::string truth = TrueFingerprint(folder, absl::StartsWith(name, "zero") ? 0 : 1);
      EXPECT_EQ(FingerprintOrError(ReadGraph(path, {}, TestExecution())), truth) << path;
      if (fs::is_directory(path) || path.extension() == ".sif")
        continue;  // Known only by their names.
      EXPECT_EQ(FingerprintOrError(GraphIn("-", ContentOf(path))), truth) << "nameless " << path;
    }
  }
  EXPECT_GT(files, 24 * 48);
}

TEST(WholeFiles, TruncatedAndCorruptFilesAreRefused) {
  const Scratch scratch;
  WriteFormats(scratch, 2);
  scratch.Run("cp -r 1/* .");
  for (const std::string name :
       {"plain.txt.gz",   "g.graph.xz",       "g.mat.bz2",     "g.gml.zst", "repository.zip",
        "konect.tar.bz2", "zero-csr.npz",     "packed.mat",    "dense.mat", "g.gml",
        "g.graphml",      "wide.graphml",     "symmetric.mtx", "g.graph",   "g.gr",
        "g.gexf",         "g.json",           "g.dot",         "g.xlsx",    "zero-dense.npy",
        "rows.npy",       "named-matrix.csv", "counted.txt"}) {
    const std::string bytes = ContentOf(scratch / name);
    // Nothing can show that a text file has lost the last digits of its last number.
    const bool ends_in_number =
        IsAmong(name, "symmetric.mtx g.graph g.gr named-matrix.csv counted.txt");
    const size_t longest = ends_in_number ? bytes.rfind('\n', bytes.size() - 2) : bytes.size() - 2;
    for (size_t step = 0; step < 20; ++step) {
      const size_t length = longest - step * longest / 24;
      EXPECT_TRUE(IsRefused(GraphIn(name, bytes.substr(0, length)), name + ":"))
          << name << " cut at " << length;
    }
  }
  for (const std::string name : {"plain.txt.gz", "g.graph.xz", "g.mat.bz2", "repository.zip",
                                 "zero-csr.npz", "packed.mat"}) {
    std::string bytes = ContentOf(scratch / name);
    bytes[bytes.size() * 3 / 5] ^= 4;
    EXPECT_TRUE(IsRefused(GraphIn(name, bytes), name + ":")) << name;
  }
  std::string gzip = ContentOf(scratch / "plain.txt.gz");
  EXPECT_TRUE(GraphIn("a.gz", gzip + std::string(100, '\0')).ok());
  EXPECT_TRUE(IsRefused(GraphIn("a.gz", gzip + "1 2\n"), "followed by other bytes"));
  gzip[gzip.size() - 6] ^= 1;
  EXPECT_TRUE(IsRefused(GraphIn("a.gz", gzip), "the gzip data is corrupt: its checksum is wrong"));
}

TEST(WholeFiles, PublishedFilesGiveTheExpectedCounts) {
  const fs::path folder = SCHURVEC_SOURCE_DIR "/../shared/data/formats";
  std::ifstream expected(folder / "expected.tsv");
  if (!expected) GTEST_SKIP() << "there is no " << folder;
  std::string line;
  std::getline(expected, line);
  size_t files = 0;
  for (; std::getline(expected, line); ++files) {
    const std::vector<std::string> fields = absl::StrSplit(line, '\t');
    SCOPED_TRACE(fields[0]);
    ReadOptions options;
    if (fields[1] != "-") options.weight_column = fields[1].substr(sizeof("--weight-column"));
    const absl::StatusOr<Graph> graph = ReadGraph(folder / fields[0], options, TestExecution());
    if (fields[2] == "refuse") {
      EXPECT_TRUE(IsRefused(graph, "is negative"));
      continue;
    }
    ASSERT_TRUE(graph.ok()) << graph.status();
    EXPECT_EQ(graph->vertex_count(), std::stoul(fields[2]));
    EXPECT_EQ(graph->edge_count(), std::stoul(fields[3]));
    EXPECT_NEAR(graph->total_weight() / std::stod(fields[4]), 1, 1e-9);
  }
  EXPECT_GT(files, 20);
}

TEST(WholeFiles, PipesAreReadWithProgress) {
  const Scratch scratch;
  scratch.Run("seq 200000 | paste - - | gzip -1 > a.gz && mkfifo pipe");
  const std::string bytes = ContentOf(scratch / "a.gz");
  const std::jthread writer([&] { scratch.Write("pipe", bytes); });
  std::pair<uint64_t, uint64_t> progress;
  const ReadOptions options = {
      .on_progress = [&](uint64_t done, uint64_t total) { progress = {done, total}; }};
  EXPECT_EQ(Must(ReadGraph(scratch / "pipe", options, TestExecution())).edge_count(), 100'000);
  EXPECT_THAT(progress, testing::Pair(bytes.size(), 0));

  ASSERT_NE(std::freopen((scratch / "a.gz").c_str(), "r", stdin), nullptr);
  EXPECT_EQ(Must(ReadGraph("-", options, TestExecution())).edge_count(), 100'000);
  EXPECT_THAT(progress, testing::Pair(bytes.size(), bytes.size()));
}

TEST(WholeFiles, TheSinkGetsSmallBatchesAndCanStopTheReader) {
  const std::string long_edge = std::string(4000, 'a') + " " + std::string(4000, 'b') + "\n";
  for (const std::string& file : {Repeated("1 2\n", 200'000), Repeated(long_edge, 600),
                                  "*Vertices 2\n*Edges\n" + Repeated("1 2\n", 200'000)}) {
    const auto read = [&](const EdgeSink& sink, const Execution& execution = TestExecution()) {
      return ReadEdges(Input::FromBytes("a", file), {}, sink, execution);
    };
    EXPECT_TRUE(read([&](const EdgeBatch& batch) {
                  EXPECT_LT(batch.source_ids.size() * 28 + batch.source_names.size() * 8010,
                            3 << 20);
                  EXPECT_EQ(batch.source_ids.empty(), file[0] == 'a');
                  return CheckEdgeBatch(batch);
                }).ok());
    EXPECT_EQ(read([](const EdgeBatch&) { return absl::UnavailableError("gone"); }),
              absl::UnavailableError("gone"));

    ThreadPool pool(1);
    std::stop_source stop;
    const EdgeSink stopper = [&](const EdgeBatch&) {
      EXPECT_TRUE(stop.request_stop());
      return absl::OkStatus();
    };
    EXPECT_TRUE(absl::IsCancelled(read(stopper, Execution(pool, {.stop = stop.get_token()}))));
  }
}

}  // namespace
}  // namespace schurvec
