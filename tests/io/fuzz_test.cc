#include "tests/fuzz/targets.h"
#include "tests/io/support.h"

namespace schurvec {
namespace {

// Keeps the targets and their seeds working between runs of libFuzzer.
TEST(Fuzz, DamagedSeedsBreakNoPromise) {
  const Scratch scratch;
  scratch.Run("/usr/bin/python3 -B \"$TESTS/fuzz/make_seeds.py\" .");
  size_t targets = 0;
  for (const std::filesystem::path& folder : std::filesystem::directory_iterator(scratch.path())) {
    ++targets;
    for (const std::filesystem::path& seed : std::filesystem::directory_iterator(folder)) {
      std::string bytes = ContentOf(seed);
      Random random(bytes.size());
      for (int damage = 0; damage < 10; ++damage) {
        EXPECT_EQ(RunFuzzTarget(folder.filename().string(), bytes), absl::OkStatus()) << seed;
        bytes[random.Below(bytes.size())] = bytes[random.Below(bytes.size())];
      }
    }
  }
  EXPECT_EQ(targets, 23);
}

// The rest are faults that libFuzzer found.

TEST(Fuzz, JunkInADeclaredEncodingIsRefused) {
  EXPECT_TRUE(IsRefused(GraphIn("a", "<?xml encoding='\xff\nASCII'?><graphml/>"),
                        R"("\xff\x0aASCII" is unknown)"));
}

// matio would lose its place, and take the size of its next allocation from the data.
TEST(Fuzz, MatlabIndicesThatEndInsideANumberAreRefused) {
  const Scratch scratch;
  scratch.RunPython(
      "import scipy.io, scipy.sparse; scipy.io.savemat('a.mat', {'A': scipy.sparse.eye(2)})");
  std::string bytes = ContentOf(scratch / "a.mat");
  constexpr size_t kSizeOfRowIndices = 180;
  ASSERT_EQ(bytes[kSizeOfRowIndices], 8);
  bytes[kSizeOfRowIndices] = 5;
  EXPECT_TRUE(
      IsRefused(GraphIn("a.mat", bytes), "byte 128: the variable that starts here is corrupt"));
}

}  // namespace
}  // namespace schurvec
