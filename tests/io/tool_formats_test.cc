// The files of other tools: N-Triples, GEXF, JSON, DOT, NumPy and Excel.

#include "tests/io/support.h"

namespace schurvec {
namespace {

TEST(ToolFormats, NTriples) {
  EXPECT_EQ(SpellFile("a", R"(# c
<x:a#1> <x:p> <x:\u00E9> .
<x:a#1> <x:p> "b \" <x:no> ."@en-GB .
_:n<p><relative name>.
<x:b> <x:p> _:n. # d
<x:c> <x:p> "1"^^<x:int> <x:graph> .
)"),
            "_:n-relative name _:n-x:b x:a#1-x:é x:c");
}

TEST(ToolFormats, Gexf) {
  const std::string file = R"(<gexf><graph>
    <attributes class="node"><attribute id="0" title="weight"/></attributes>
    <attributes class="edge"><attribute id="0" title="Count"><default>7</default></attribute></attributes>
    <nodes><node id="1" label="a"><nodes><node id="2" label="b"/></nodes></node><node id="3" label="c"/></nodes>
    <edges><edge source="1" target="2" weight="2"><attvalues><attvalue for="0" value="3"/></attvalues></edge>
    <edge source="2" target="3"/></edges></graph></gexf>)";
  EXPECT_EQ(SpellFile("a", file), "a-b:2 b-c");
  EXPECT_EQ(SpellFile("a", file, {.weight_column = "count"}), "a-b:3 b-c:7");
  EXPECT_EQ(SpellFile("a", "<gexf><node id='1' label='a'/><node id='2' label='a'/></gexf>"), "1 2");
}

TEST(ToolFormats, EveryDialectOfJsonGivesTheSameGraph) {
  for (
      const char* file :
      {R"({"graph": {"name": "g"}, "nodes": [{"id": "a", "x": NaN}, {"id": "b"}], "edges": [{"source": "a", "target": "b", "weight": 2}]})",
       R"({"links": [{"source": 0, "target": 1, "value": 2}], "nodes": [{"name": "a"}, {"name": "b"}]})",
       R"({"nodes": [{"id": "a"}, {"id": "b"}], "links": [{"source": 1, "target": 0, "weight": "2"}]})",
       R"({"data": [], "elements": {"nodes": [{"data": {"id": "a"}}], "edges": [{"data": {"id": "e", "source": "a", "target": "b", "weight": 2}}]}})",
       R"({"elements": [{"data": {"id": "a"}}, {"data": {"source": "a", "target": "b", "weight": 2e0}}]})",
       R"({"graph": {"nodes": {"a": {"label": "x"}, "b": {}}, "edges": [{"source": "a", "target": "b", "metadata": {"weight": 2}}]}})",
       R"({"nodes": ["a", "b"], "edges": [["a", "b", 2]]})",
       R"([{"From": "a", "To": "b", "Weight": 2, "tags": [{"source": "N\"I"}], "y": -Infinity}])",
       R"({"src": "a", "dst": "b", "count": 1}
              {"src": "a", "dst": "b", "count": 1})"}) {
    EXPECT_EQ(SpellFile("a", file), "a-b:2") << file;
  }
  EXPECT_EQ(
      SpellFile(
          "a",
          R"({"nodes": [{"id": 1}, {"id": 0}, {"id": 5}], "links": [{"source": 0, "target": 1}]})"),
      "0-1 5");
  EXPECT_EQ(SpellFile("a", R"({"links": [{"source": [0, 1], "target": [1, 1]}]})"),
            "(0, 1)-(1, 1)");
  EXPECT_EQ(SpellFile("a", R"([{"u": 1, "v": 2}])", {.source_column = "u", .target_column = "v"}),
            "1-2");
}

TEST(ToolFormats, Dot) {
  EXPECT_EQ(SpellFile("a", R"(/* c **/ Strict DiGraph "g" {
# line 1
    rankdir = LR; node [shape=box, weight=9]
    a:p:n -> "b" + "c" -> -1.5 [label=<x<b>y</b>>; color="->"][weight=2e-1]  // z -> y
    subgraph s { edge [weight=3] d -> e } -> { f "g\"h" }
    "node"; i, j
  })"),
            "-1.5-bc:0.2 a-bc:0.2 d-e:3 d-f d-g\"h e-f e-g\"h i j node");
  EXPECT_EQ(SpellFile("a", "graph{1--2[weight=x]}", {.unweighted = true}), "1-2");
  EXPECT_EQ(SpellFile("a.dot", "1 2\n"), "1-2");
}

TEST(ToolFormats, FaultsAreRefusedWithThePlace) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"<a> <p> <b> .\n<a> <p> <c>", "a:2: the line ends before the closing full stop"},
      {"<a> <p> <b> .\n<a> <p> \"c", "a:2: expected an object"},
      {"@prefix x: <y> .\n", "convert it to N-Triples"},
      {"<gexf>\n<edge source='a'/></gexf>", "a:2: the edge lacks"},
      {"<gexf>\n<edge source='a' target='b' weight='-1'/></gexf>", "a:2: weight -1 on edge a–b"},
      {"{\"links\": [\n{\"source\": 1}]}", "a:2: edge 1 lacks a source or a target"},
      {"{\"links\": [\n{\"source\": 1, \"target\": 2, \"weight\": NaN}]}", "a:2: weight nan"},
      {"{\"links\": [\n{\"source\" 1}]}", "a:2: the JSON is malformed: unexpected number"},
      {"{\"links\": [\n{\"source\": 1", "a:2: the JSON is malformed or truncated"},
      {"{\"links\": []}\n{\"links\": []}", "a:2: a second graph"},
      {R"({"nodes": [{"id": 1}], "adjacency": [[]]})", "no list of \"links\""},
      {"graph {\na -- b", "a:2: the file ends before the closing brace"},
      {"graph {\na -- ; }", "a:2: expected a name, not \";\""},
      {"graph {\na -- b [weight=-2] }", "a:2: weight -2 on edge a–b"},
      {"graph { a }\ngraph { b }", "a:2: more follows the graph"},
  };
  for (const auto& [file, message] : cases)
    EXPECT_TRUE(IsRefused(GraphIn("a", file), message)) << message;
}

TEST(ToolFormats, NumPyArrays) {
  const Scratch scratch;
  scratch.RunPython(R"(
import numpy as np
np.save("index.npy", np.array([[0, 1], [1, 2], [2, 5]], ">i2").T)
np.save("names.npy", [["a", "é"], ["é", "c"], ["c", "d"]])
np.save("weighted.npy", [[0, 1, 0.5], [1, 2, 2], [2, 3, 1]])
np.save("small.npy", [[0, 1, 0], [1, 0, 2], [0, 2, 0]])
np.save("wide.npy", np.eye(2, 3))
np.save("fractions.npy", [[0.5, 1], [1, 2]])
np.save("vectors.npy", np.ones((20, 16)))
)");
  const auto read = [&](const std::string& name, const ReadOptions& options = {}) {
    return SpellFile(name, ContentOf(scratch / name), options);
  };
  EXPECT_EQ(read("index.npy"), "0-1 1-2 2-5");
  EXPECT_EQ(read("index.npy", InFormat("edge-index")), "0-1 1-2 2-5");
  EXPECT_EQ(read("names.npy"), "a-é c-d c-é");
  EXPECT_EQ(read("weighted.npy"), "0-1:0.5 1-2:2 2-3");
  EXPECT_EQ(read("small.npy"), "0-1 1-2:2");
  ReadOptions two_sided = InFormat("matrix");
  two_sided.bipartite = true;
  EXPECT_EQ(read("wide.npy", two_sided), "source:0-target:0 source:1-target:1 target:2");
  EXPECT_THAT(read("fractions.npy"),
              testing::HasSubstr("edge 0: vertex 0.5 is not a whole number"));
  EXPECT_THAT(read("vectors.npy"), testing::HasSubstr("shape is (20, 16)"));
  EXPECT_THAT(read("index.npy", InFormat("gml")), testing::HasSubstr("--format says otherwise"));
}

TEST(ToolFormats, Workbooks) {
  const Scratch scratch;
  scratch.RunPython(
      "import sys; sys.dont_write_bytecode = True; sys.path.insert(0, '" SCHURVEC_SOURCE_DIR
      R"(/tests/io')
from write_workbook import write_workbook
write_workbook("a.xlsx", {
    "Empty": [], "People": [["name"], ["#a"], ["b, \"c\""]],
    "Edges": [[None, "Report"], [], [None, "From", "To", "Weight"], [None, "#a", 7.0, 0.5], [None, 7, "b, \"c\"", 2]],
    "Matrix": [[None, "x", "y", "z"], ["x", None, 3], ["y", 3], ["z"]]})
write_workbook("names.xlsx", {"Empty": [], "People": [["#a"], ["b c"]]}, shared=False)
write_workbook("bad.xlsx", {"Sheet": [["a", "b", 1], [], ["b", "c", -1]]})
write_workbook("long.xlsx", {"Sheet": [["x" * 30000] * 50] * 50})
)");
  const auto read = [&](const std::string& name, const ReadOptions& options = {}) {
    return SpellFile(name, ContentOf(scratch / name), options);
  };
  EXPECT_EQ(read("a.xlsx"), "7-#a:0.5 7-b, \"c\":2");
  EXPECT_EQ(read("a.xlsx", {.sheet = "matrix"}), "x-y:3 z");
  EXPECT_EQ(read("a.xlsx", {.sheet = "4"}), "x-y:3 z");
  EXPECT_THAT(read("a.xlsx", {.sheet = "9"}), testing::HasSubstr(R"(which are "Empty", "People")"));
  EXPECT_THAT(read("bad.xlsx"), testing::HasSubstr("bad.xlsx:3: weight -1 on edge b–c"));
  EXPECT_THAT(read("long.xlsx"), testing::HasSubstr("past the limit"));
  EXPECT_EQ(Joined(Must(ReadNames(scratch / "names.xlsx")).names), "#a|b c");
  EXPECT_TRUE(IsRefused(GraphIn("a", "1 2\n", {.sheet = "1"}), "--sheet does not apply"));
}

}  // namespace
}  // namespace schurvec
