#include "core/io/limits.h"

#include "core/graph/vertex_names.h"
#include "tests/io/support.h"

namespace schurvec {
namespace {

TEST(Limits, Names) {
  const std::string longest(kMaxNameBytes, 'a');
  EXPECT_EQ(SpellFile("a", longest + " b\n"), longest + "-b");
  const std::string name = longest + "a";
  for (const std::string& file : {"x y\nb " + name, "*Vertices 1\n1 " + name,
                                  "graph [\nnode [ id 1 label \"" + name + "\" ] ]",
                                  "<graphml><graph>\n<node id='" + name + "'/>"}) {
    EXPECT_TRUE(IsRefused(GraphIn("a", file), "a:2: "));
    EXPECT_TRUE(IsRefused(GraphIn("a", file), "4,096"));
  }
  EXPECT_TRUE(IsRefused(ReadNames(Input::FromBytes("a", name)), "a:1: "));
}

TEST(Limits, LinesAndColumns) {
  EXPECT_TRUE(IsRefused(GraphIn("a", "1 2\n" + std::string(kMaxLineBytes + (1 << 20), 'x')),
                        "a:2: the line is longer than the limit"));
  EXPECT_TRUE(IsRefused(GraphIn("a", Repeated("1,", kMaxColumns) + "x"),
                        "a:1: the row has more than the limit"));
  EXPECT_EQ(SpellFile("a.adjlist", "1" + Repeated(" 2", 3 * kMaxColumns)), "1-2");
}

TEST(Limits, TokensAndNesting) {
  const std::string token(kMaxTokenBytes + (1 << 20), 'x');
  EXPECT_TRUE(IsRefused(GraphIn("a", "graph [ comment \"" + token), "longer than the limit"));
  EXPECT_TRUE(IsRefused(GraphIn("a", "<graphml a='" + token), "longer than the limit"));
  EXPECT_TRUE(IsRefused(GraphIn("a", "graph [" + Repeated(" a [", 100'000)), "nested deeper"));
  EXPECT_TRUE(IsRefused(GraphIn("a", "<graphml>" + Repeated("<a>", 100'000)), "nested deeper"));
}

TEST(Limits, JsonAndDot) {
  const std::string token(kMaxTokenBytes + 1024, 'x');
  EXPECT_TRUE(IsRefused(GraphIn("a", "{\"a\": \"" + token), "a:1: a word or string is longer"));
  EXPECT_TRUE(IsRefused(GraphIn("a", "graph {\n\"" + token), "a:2: a word or string is longer"));
  EXPECT_TRUE(IsRefused(GraphIn("a", "{\"a\": " + Repeated("[", 100'000)), "nested deeper"));
  EXPECT_TRUE(IsRefused(GraphIn("a", "graph " + Repeated("{", 100'000)), "nested deeper"));
  std::string group;
  for (int i = 0; i < 3000; ++i) absl::StrAppend(&group, i, " ");
  EXPECT_TRUE(IsRefused(GraphIn("a", absl::StrCat("graph {\n{", group, "} -- {", group, "}}")),
                        "a:2: joining whole groups makes more than the limit"));
}

TEST(Limits, DeclaredSizesAreNotTrusted) {
  for (const std::string sizes : {"2 1000000000000", "2000000000 1"}) {
    const std::string vertices = sizes.substr(0, sizes.find(' '));
    for (const std::string& file :
         {absl::StrCat("%%MatrixMarket matrix coordinate pattern general\n", vertices, " ", sizes,
                       "\n1 2\n"),
          "p sp " + sizes + "\na 1 2 1\n", sizes + "\n2\n1\n"}) {
      EXPECT_TRUE(IsRefused(GraphIn("a.graph", file), "the header declares")) << file;
    }
  }
  EXPECT_TRUE(IsRefused(GraphIn("a", "*Vertices 2000000000\n*Edges\n1 2\n"), "past the limit"));
  EXPECT_TRUE(
      IsRefused(ReadVectors(Input::FromBytes("a", "1000000000 1000000000\na 1\n")), "a:2:"));
}

TEST(Limits, Unpacking) {
  const Scratch scratch;
  scratch.RunPython(R"(
import bz2, gzip, zipfile
comments = (b"#" * 1023 + b"\n") * 1024
open("a.gz", "wb").write(gzip.compress(comments) * 1000)
open("a.bz2", "wb").write(bz2.compress(comments) * 1000)
with zipfile.ZipFile("a.zip", "w", zipfile.ZIP_BZIP2, compresslevel=1) as archive:
    archive.writestr("a", b"\n" * (40 << 20))
data = b"1 2"
for _ in range(5):
    data = gzip.compress(data)
open("nested.gz", "wb").write(data)
)");
  const auto read = [&](const std::string& name) {
    return ReadGraph(scratch / name, {.format = GraphFormat::kMetis}, TestExecution());
  };
  EXPECT_TRUE(IsRefused(read("nested.gz"), "limit of 4 times"));
  for (const char* name : {"a.gz", "a.bz2", "a.zip"}) {
    EXPECT_TRUE(IsRefused(read(name), "past the limit of 32.0 MiB"));
  }
}

}  // namespace
}  // namespace schurvec
