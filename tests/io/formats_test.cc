#include "tests/io/support.h"

namespace schurvec {
namespace {

constexpr const char* kRealGeneral = "%%MatrixMarket matrix coordinate real general\n";

std::string GraphMl(const std::string& keys, const std::string& body) {
  return absl::StrCat("<graphml>", keys, "\n<graph>", body, "</graph></graphml>");
}

TEST(Formats, WordsNameThem) {
  EXPECT_EQ(Must(ParseGraphFormat("Matrix-Market")), GraphFormat::kMatrixMarket);
  for (const absl::string_view word : absl::StrSplit(GraphFormatWords(), ", "))
    EXPECT_TRUE(ParseGraphFormat(word).ok());
  EXPECT_TRUE(IsRefused(ParseGraphFormat("svg"), "use one of auto, edgelist"));
  EXPECT_EQ(Must(ParseDecimalMark("Comma")), DecimalMark::kComma);
}

TEST(Formats, ContentOutranksTheExtension) {
  EXPECT_EQ(SpellFile("a.csv", "*Vertices 2\n*Edges\n1 2\n"), "1-2");
  EXPECT_EQ(SpellFile("a.net", "1 2\n"), "1-2");
  EXPECT_EQ(SpellFile("a.mtx", "1 2\n"), "1-2");
  EXPECT_EQ(SpellFile("a.MTX", "3 3 1\n1 2\n"), "1-2 3");
  EXPECT_EQ(SpellFile("a.mtx", "%MatrixMarket matrix coordinate pattern\n% 1 2 2\n1 2\n2 3\n"),
            "1-2 2-3");
  EXPECT_EQ(SpellFile("a.graph", "0 1\n1 2\n"), "0-1 1-2");
  EXPECT_EQ(SpellFile("a.txt", "graph theory\n"), "graph-theory");
  EXPECT_EQ(SpellFile("a.txt", "c d\np q\n"), "c-d p-q");
  EXPECT_EQ(SpellFile("a.txt", "3 3\n2 3\n1 3\n1 2\n", {.format = GraphFormat::kMetis}),
            "1-2 1-3 2-3");
}

TEST(Formats, AdjacencyLists) {
  EXPECT_EQ(SpellFile("a.adjlist", "# c\na b \"c d\" # e\nf\n"), "a-b a-c d f");
  EXPECT_EQ(SpellFile("a.adj", "1: 2, 3\n"), "1-2 1-3");
  EXPECT_EQ(SpellFile("a.csv", "a b,c,d\nc,,\n", {.format = GraphFormat::kAdjacencyList}),
            "a b-c a b-d");
}

TEST(Formats, MatrixEntriesOfZeroAreNoEdgeEvenWithoutWeights) {
  const std::string file = absl::StrCat(kRealGeneral, "3 3 2\n1 2 -4\n2 3 0\n");
  EXPECT_EQ(SpellFile("a", file, {.unweighted = true}), "1-2 3");
}

TEST(Formats, MetisSkipsTheSizesAndWeightsOfVertices) {
  EXPECT_EQ(SpellFile("a.graph", "3 1 111 2\n9 8 7 2 5\n% c\n9 8 7 1 5\n9 8 7\n"), "1-2:5 3");
  EXPECT_EQ(SpellFile("a.graph", "3 1\n\n3\n2\n\n"), "1 2-3");
}

TEST(Formats, Pajek) {
  EXPECT_EQ(
      SpellFile("a", "*Vertices 3\n1 \"a b\"\n2 c\n3 d\n*Arcslist\n1 2 3\n*Edges :1\n2 3 c Blue\n"),
      "a b-c a b-d c-d");
  EXPECT_EQ(
      SpellFile("a", "*Vertices 2\n1 a\n2 a\n*Matrix\n0 2\n3 0\n*Partition p\n*Vertices 2\n1\n1\n"),
      "1-2:3");
  EXPECT_EQ(SpellFile("a", "*Vertices 3 1\n*Matrix\n4 5\n"), "1-2:4 1-3:5");
}

TEST(Formats, Gml) {
  const std::string file =
      "graph [ edge [ source 0 target 1 value 2 cost 3 ] # c\n"
      "node [ id 0 label \"Zo&euml; &amp; &#x41;\" ] node [ label \"&b;\" id 1 ] ]";
  EXPECT_EQ(SpellFile("a", file), "&b;-Zoë & A:2");
  EXPECT_EQ(SpellFile("a", file, {.weight_column = "cost"}), "&b;-Zoë & A:3");
  EXPECT_TRUE(
      IsRefused(GraphIn("a", file, {.weight_column = "w"}), "which have \"value\", \"cost\""));
  EXPECT_EQ(SpellFile("a", "graph [ node [ id 4 label \"a\" ] node [ id 5 ] ]"), "4 5");
}

TEST(Formats, GraphMl) {
  const std::string keys =
      "<key id='n' for='node' attr.name='weight'/><key id='i' for='edge' attr.name='Weight'/>"
      "<key id='f' for='edge' attr.name='Weight'><default>7</default></key>";
  EXPECT_EQ(
      SpellFile("a",
                GraphMl(keys,
                        "<node id='a&amp;'><graph><node id='z'/></graph></node>"
                        "<edge source='a&amp;' target='b'><data key='i'> 2 </data></edge>"
                        "<edge source='b' target='c'><data key='x'><node id='no'/></data></edge>")),
      "a&-b:2 b-c:7 z");
  const auto declared = [](const std::string& encoding, const std::string& id) {
    return SpellFile("a", "<?xml version='1.0' encoding='" + encoding + "'?>" +
                              GraphMl("", "<node id='" + id + "'/>"));
  };
  EXPECT_EQ(declared("ISO-8859-1", "Zo\xeb"), "Zoë");
  EXPECT_EQ(declared("windows-1251", "\xcc\xee\xf1\xea\xe2\xe0"), "Москва");
  EXPECT_EQ(declared("Shift_JIS", "\x95\x5c"), "表");
  EXPECT_EQ(declared("UTF-16", "Zoë"), "Zoë");
}

TEST(Formats, XmlEntitiesAreNeverFetchedOrExpanded) {
  const Scratch scratch;
  const std::string dtd = scratch.Write("a.dtd", "<!ENTITY x 'fetched'>");
  const std::string external = "<!DOCTYPE graphml SYSTEM '" + dtd + "'>";
  EXPECT_EQ(SpellFile("a", external + GraphMl("", "<node id='a'/>")), "a");
  for (const std::string& doctype : {external, std::string("<!DOCTYPE graphml [<!ENTITY x 'y'>]>"),
                                     "<!DOCTYPE graphml [<!ENTITY x SYSTEM '" + dtd + "'>]>"}) {
    for (const char* use : {"<node id='a&x;'/>", "<node id='a'>&x;</node>"}) {
      EXPECT_TRUE(IsRefused(GraphIn("a", doctype + GraphMl("", use)), "entity \"x\" is refused"));
    }
  }
}

TEST(Formats, FaultsAreRefusedWithThePlace) {
  const std::string banner = kRealGeneral;
  const std::vector<std::array<std::string, 3>> cases = {
      {"a", banner + "3 3 2\n1 2 1\n",
       "a:3: the header declares 2 entries, but the file ends after 1"},
      {"a", banner + "3 3 1\n1 2 1\n2 3 1\n", "a:4: there are more entries"},
      {"a", banner + "3 3 1\n0 2 1\n", "a:3: vertex \"0\" is not a number from 1 to 3"},
      {"a", banner + "3 3 1\n1 2\n", "a:3: the weight is missing"},
      {"a", banner + "3 4 0\n", "a:2: the matrix is 3 by 4"},
      {"a", "%%MatrixMarket matrix coordinate complex general\n", "a:1: complex"},
      {"a", "%%MatrixMarket matrix coordinate real skew-symmetric\n", "negative"},
      {"a.graph", "3 2\n2\n1 3\n", "a.graph:3: the header declares 3 vertices"},
      {"a.graph", "3 3\n2\n1 3\n2\n", "a.graph:4: the header declares 3 edges"},
      {"a.graph", "3 2\n2\n1 9\n2\n", "a.graph:3: vertex \"9\""},
      {"a", "p sp 3 2\na 1 2 5\n", "a:2: the header declares 2 arcs"},
      {"a", "p sp 3 1\na 1 2\n", "a:2: the weight is missing"},
      {"a", "*Vertices 3\n1 a\n", "a:2: the header declares 3 vertices"},
      {"a", "*Vertices 2\n*Edges\n1 2 -1\n", "a:3: weight -1 on edge 1–2"},
      {"a", "*Vertices 2\n*Edges\n*Network b\n", "a:3: a second network"},
      {"a", "graph [\nnode [ id 1 ]\n", "a:2: the file ends inside a list"},
      {"a", "graph [ node [ id 1 ]\nedge [ source 1 target 2 ] ]", "a:2: no node has the id \"2\""},
      {"a", "graph [ node [ id 1 ]\nnode [ id 1 ] ]", "a:2: a second node"},
      {"a", "graph [ node [ id 1 ]\nedge [ source 1 target 1 weight \"x\" ] ]",
       "a:2: weight \"x\""},
      {"a", "<graphml>\n<graph><node id='a'/>", "a:2: the XML is truncated"},
      {"a", GraphMl("", "<hyperedge/>"), "a:2: hyperedges"},
      {"a", GraphMl("", "<edge source='a'/>"), "a:2: the edge lacks"},
      {"a", "<?xml version='1.0'?><svg/>", "not GraphML"},
      {"a.json", "{\"nodes\": []}", "a.json:1: the JSON has no list"},
      {"a.mat", "MATLAB 7.3 MAT-file" + std::string(200, ' '), "save it with -v7"},
  };
  for (const auto& [name, file, message] : cases)
    EXPECT_TRUE(IsRefused(GraphIn(name, file), message)) << message;
  EXPECT_TRUE(
      IsRefused(GraphIn("a", banner, {.source_column = "1"}), "--source-column does not apply"));
}

TEST(Formats, UnsuitableArraysAndArchivesAreRefused) {
  const Scratch scratch;
  scratch.RunPython(R"(
import zipfile, numpy as np, scipy.io, scipy.sparse as sp
ring = sp.csr_matrix(np.roll(np.eye(3), 1, axis=1))
sp.save_npz("wide.npz", ring[:2])
sp.save_npz("negative.npz", -ring)
np.savez("pickled.npz", shape=[3, 3], data=np.array([{}]))
np.savez("outside.npz", shape=[3, 3], data=[1], row=[0], col=[3])
np.savez("huge.npz", shape=[10**9, 10**9], data=[1], row=[0], col=[3])
scipy.io.savemat("two.mat", {"A": ring, "B": 2 * ring})
for name, members in ("two.zip", ["a.csv", "b.csv"]), ("a.xlsx", ["[Content_Types].xml"]), ("many.zip", range(10001)):
    with zipfile.ZipFile(name, "w") as archive:
        for member in members:
            archive.writestr(str(member), "1 2")
)");
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"wide.npz", "is 2 by 3"},
      {"negative.npz", "entry 0: weight -1 on edge 0–1"},
      {"pickled.npz", "cannot be read"},
      {"outside.npz", "outside the matrix"},
      {"huge.npz", "past the limit"},
      {"two.mat", "\"A\", \"B\"; name the graph's with --weight-column"},
      {"two.zip", "extract the right one"},
      {"a.xlsx", "save it as CSV"},
      {"many.zip", "limit of 10,000 files"},
      {"absent", "No such file"},
      {"", "is a directory"}};
  for (const auto& [name, message] : cases)
    EXPECT_TRUE(IsRefused(ReadGraph(scratch / name, {}, TestExecution()), message)) << name;
  EXPECT_EQ(Spell(Must(ReadGraph(scratch / "two.mat", {.weight_column = "B"}, TestExecution()))),
            "1-2:2 1-3:2 2-3:2");
}

}  // namespace
}  // namespace schurvec
