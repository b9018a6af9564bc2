// Ordinary files that are easy to take for something else: each is read rightly, or draws a
// warning.

#include "tests/io/support.h"

namespace schurvec {
namespace {

using testing::HasSubstr;

const ReadOptions kTwoSided = {.bipartite = true};

TEST(Misread, AHeaderAboveTextIsNoEdge) {
  for (const std::string header : {"customer,product", "authorId,paperId", "Tariff ID,ZONE_ID",
                                   "city_name,river_name", "subject,object", "Person,Friend"}) {
    EXPECT_EQ(SpellFile("a.csv", header + "\nx,book\ny,book\n"), "book-x book-y") << header;
    EXPECT_EQ(WarningsOn("a.csv", header + "\nx,book\ny,book\n"), "") << header;
  }
  EXPECT_EQ(SpellFile("a", "user item\nx p\ny p\n"), "p-x p-y");
  EXPECT_EQ(SpellFile("a.tsv", "head\tverb\ttail\nx\tis\ty\n"), "x-y");
  EXPECT_EQ(SpellFile("a", "book page\nsong tune\n"), "book-page song-tune");
}

TEST(Misread, AFirstRowWhoseEndsNoOtherHasMayBeAHeader) {
  const std::string file = "who,whom\n" + Repeated("x,y\ny,z\n", 200);
  EXPECT_THAT(WarningsOn("a.csv", file),
              HasSubstr("a.csv:1: \"who\" and \"whom\" are in no other"));
  EXPECT_THAT(WarningsOn("a.csv", file, kTwoSided), HasSubstr("give --header"));
  EXPECT_EQ(WarningsOn("a.csv", file + "z,whom\n"), "");
  EXPECT_EQ(WarningsOn("a.csv", file, {.header = false}), "");
}

TEST(Misread, LabelsAndFlagsAreNoWeights) {
  for (const std::string name : {"edge_label", "statusCode", "shard", "is_spam", "sessionId"})
    EXPECT_EQ(SpellFile("a.csv", "from,to," + name + "\nx,y,0\ny,z,3\n"), "x-y y-z") << name;
  const std::string rows = "\nx,y,0\ny,z,1\n";
  EXPECT_THAT(WarningsOn("a.csv", "from,to,verified" + rows), HasSubstr("give --unweighted"));
  EXPECT_EQ(WarningsOn("a.csv", "from,to,weight" + rows) + WarningsOn("a.csv", rows), "");
  EXPECT_EQ(SpellFile("a.csv", "from,to,weight\nx,y,False\ny,z,TRUE\n"), "x y-z");
  EXPECT_THAT(WarningsOn("a.csv", "from,to,stars\nx,y,2\ny,z,n/a\nz,x,3\n"),
              HasSubstr("\"stars\" is ignored"));
  EXPECT_THAT(WarningsOn("a.csv", "stars,film,user\n5,x,p\n3,x,q\n"),
              HasSubstr("--source-column 2"));
}

TEST(Misread, TwoColumnsOfIdsMayBeTwoKinds) {
  const auto warnings = [](const std::string& header) {
    return WarningsOn("a.csv", header + "\n1,2\n2,3\n");
  };
  for (const char* header : {"TariffId,ZoneId", "warehouse_id,product_id", "PatientKey,WardKey"})
    EXPECT_THAT(warnings(header), HasSubstr("--bipartite")) << header;
  for (const char* header :
       {"citing_id,cited_id", "winner_id,loser_id", "home_team_id,away_team_id",
        "topic_id,parent_id", "head_id,tail_id", "source_id,target_id"})
    EXPECT_EQ(warnings(header), "") << header;
}

TEST(Misread, TablesWithTwoSidesAreMatrices) {
  for (const std::string corner : {"", "reader", "who"}) {
    const std::string file = corner + ",p,q,r\nx,2,0,\ny,0,0,1\n";
    EXPECT_EQ(SpellFile("a.csv", file, kTwoSided),
              "source:x-target:p:2 source:y-target:r target:q");
    EXPECT_TRUE(IsRefused(GraphIn("a.csv", file), "give --bipartite"));
  }
  for (const char* file : {"user,7,8,9\n1,2,0,0\n2,0,0,1\n", "user;7;8;9\n1;2,0;;\n2;;;1\n"})
    EXPECT_EQ(SpellFile("a.csv", file, kTwoSided),
              "source:1-target:7:2 source:2-target:9 target:8");
  EXPECT_EQ(SpellFile("a.csv", "user,7,8\nx,2,0\ny,0,1\n", kTwoSided),
            "source:x-target:7:2 source:y-target:8");
  for (const char* file : {"who,p,q,r\nx,2,3,4\ny,5,5,1\n", "who,p,q,r\nx,2,NA,NA\ny,0,NA,1\n"})
    EXPECT_THAT(WarningsOn("a.csv", file), HasSubstr("--format matrix --bipartite"));
  EXPECT_THAT(WarningsOn("a.csv", ",p,q,r,All\nx,1,0,0,1\ny,0,0,1,1\n", kTwoSided),
              HasSubstr("totals"));
  EXPECT_EQ(SpellFile("a.csv", "u,v,f,g,h\n1,2,0,0,1\n2,3,0,0,0\n3,4,1,0,0\n"), "1-2 2-3 3-4");
}

TEST(Misread, MatrixFilesMayHaveTwoSides) {
  const std::string banner = "%%MatrixMarket matrix ";
  const std::string graph = "source:1-target:3:5 source:2-target:1 target:2";
  for (const char* rest : {"coordinate real general\n2 3 2\n1 3 5\n2 1 1\n",
                           "array real general\n2 3\n0\n1\n0\n0\n5\n0\n"}) {
    EXPECT_EQ(SpellFile("a", banner + rest, kTwoSided), graph);
    EXPECT_TRUE(IsRefused(GraphIn("a", banner + rest), "give --bipartite"));
  }
  EXPECT_EQ(SpellFile("a", banner + "coordinate pattern symmetric\n2 2 2\n2 1\n2 2\n", kTwoSided),
            "source:1-target:2 source:2-target:1 source:2-target:2");
  EXPECT_TRUE(
      IsRefused(GraphIn("a", banner + "coordinate real general\n9000000 9000000 0\n", kTwoSided),
                "past the limit"));

  const Scratch scratch;
  scratch.RunPython(R"(
import scipy.io, scipy.sparse
matrix = scipy.sparse.coo_matrix([[0, 0, 5], [1, 0, 0]], dtype=float)
for layout in "csr", "csc", "coo", "dia":
    scipy.sparse.save_npz(layout, matrix.asformat(layout))
scipy.io.savemat("sparse.mat", {"network": matrix})
scipy.io.savemat("dense.mat", {"network": matrix.toarray()})
)");
  for (const std::string name :
       {"csr.npz", "csc.npz", "coo.npz", "dia.npz", "sparse.mat", "dense.mat"}) {
    EXPECT_EQ(SpellFile(name, ContentOf(scratch / name), kTwoSided),
              name.ends_with("mat") ? graph : "source:0-target:2:5 source:1-target:0 target:1")
        << name;
  }
}

TEST(Misread, Baskets) {
  ReadOptions options = InFormat("baskets");
  const std::string graph = "source:1-target:fig source:1-target:red wine source:2-target:fig";
  for (const char* file :
       {"fig,red wine,fig\nfig\n", "fig;red wine\r\n\r\nfig;\r\n", "\"fig\"\tred wine\nfig"}) {
    for (const char* name : {"a.csv", "a.txt"})
      EXPECT_EQ(SpellFile(name, file, options), graph) << file;
  }
  EXPECT_EQ(SpellFile("a.dat", "1 2 \n2\n", options),
            "source:1-target:1 source:1-target:2 source:2-target:2");
  const std::string headed = "Item 1,Item 2\nfig,red wine\nfig,\n";
  EXPECT_THAT(WarningsOn("a.csv", headed, options), HasSubstr("give --header"));
  options.header = true;
  EXPECT_EQ(SpellFile("a.csv", headed, options), graph);
}

TEST(Misread, NamesThatLookAlikeDrawAWarningAnywhere) {
  for (const char* pair :
       {"Kim KIM", "Émile émile", "Мир мир", "Zo\u00EB Zoe\u0308", "Vi\u1EC7t Vie\u0323\u0302t",
        "\u304C \u304B\u3099", "\uD55C \u1112\u1161\u11AB", "\uFF41b ab"}) {
    EXPECT_THAT(WarningsOn("a", Repeated("x y\n", 400) + pair), HasSubstr("are two vertices"))
        << pair;
  }
  EXPECT_THAT(WarningsOn("a", "graph { Kim -- x -- kim }"), HasSubstr("\"Kim\""));
  EXPECT_EQ(WarningsOn("a", "côte côté\ncote coté\n"), "");
}

TEST(Misread, WhatCannotBeReadAsMeantIsNamed) {
  EXPECT_THAT(WarningsOn("a.lgl", "# 1\n2 5\n"), HasSubstr("LGL"));
  EXPECT_THAT(WarningsOn("a", "# x\ny 5\n# y\nz 1\n"), HasSubstr("LGL"));
  EXPECT_EQ(WarningsOn("a", "# edges\nx 5\ny 1\n"), "");
  EXPECT_THAT(WarningsOn("a", "graph [ node [ id 0 name \"x\" ] ]"), HasSubstr("\"label\""));
  EXPECT_EQ(WarningsOn("a", "graph [ node [ id 0 label \"x\" name \"X\" ] ]"), "");
  for (const char* name : {"a.txt", "a.adjlist"})
    EXPECT_THAT(WarningsOn(name, "(1, 2) (1, 3)\n(1, 3) (2, 3)\n", {.unweighted = true}),
                HasSubstr("parentheses"));
  const auto gexf = [](const std::string& later) {
    return "<gexf><edge source='x' target='y'><attvalue for='weight' value='2' end='5'/>"
           "<attvalue for='weight' start='5' value='" +
           later + "'/></edge></gexf>";
  };
  EXPECT_THAT(WarningsOn("a", gexf("7")), HasSubstr("several weights"));
  EXPECT_EQ(WarningsOn("a", gexf("2")), "");
}

TEST(Misread, DotKeepsItsSubgraphsAndDefaults) {
  EXPECT_EQ(
      SpellFile("a", R"(graph { edge [weight=4] x--y [weight=""] y--z edge [weight=""] z--x })"),
      "x-y x-z y-z:4");
  EXPECT_EQ(
      SpellFile(
          "a",
          "graph { subgraph s { edge [weight=2] {x} } subgraph s { y--z } w -- subgraph s {} }"),
      "w-x w-y w-z y-z:2");
  EXPECT_EQ(SpellFile("a", "graph { subgraph s { x } subgraph t { w -- subgraph s { y } } }"),
            "w-y x");
}

TEST(Misread, NestingAndLongTitlesCostNoMoreThanTheirSize) {
  std::string names;
  for (int i = 0; i < 20'000; ++i) absl::StrAppend(&names, i, " ");
  EXPECT_EQ(
      Must(GraphIn("a", "graph" + Repeated("{", 99) + names + Repeated("}", 99))).vertex_count(),
      20'000);
  EXPECT_TRUE(IsRefused(GraphIn("a", "graph { subgraph s {" + names + "}" +
                                         Repeated(" subgraph s {} -- {}", 10'000) + "}"),
                        "repeats more than the limit"));
  // With the whole title looked up for each value, this would hash 200 GB.
  const std::string gexf = "<gexf><attributes class='edge'><attribute id='0' title='" +
                           std::string(4 << 20, 't') +
                           "'/></attributes><edge source='x' target='y'>" +
                           Repeated("<attvalue for='0' value='1'/>", 50'000) + "</edge></gexf>";
  EXPECT_EQ(SpellFile("a", gexf), "x-y");
}

TEST(Misread, JsonKeysAndTuples) {
  EXPECT_EQ(
      SpellFile(
          "a",
          R"({"nodes": [{"Id": 9, "id": "x"}], "links": [{"TARGET": "t", "source": "x", "target": "y"}]})"),
      "x-y");
  EXPECT_EQ(SpellFile("a", R"([{"source": [[1, 2], 3], "target": [[1, 4], 3]}])"),
            "((1, 2), 3)-((1, 4), 3)");
}

TEST(Misread, QuotesMayFollowABackslash) {
  EXPECT_EQ(SpellFile("a.csv", R"(from,to
"\"x\", y",p\q
"p,\\q","z\""
)"),
            R"("x", y-p\q p,\q-z")");
  EXPECT_EQ(SpellFile("a.csv", R"(from,to
"C:\","\\host\"
"x\""y",z
)"),
            R"(C:\-\\host\ x\"y-z)");
}

TEST(Misread, Sheets) {
  const Scratch scratch;
  scratch.RunPython(
      "import sys; sys.dont_write_bytecode = True; sys.path.insert(0, '" SCHURVEC_SOURCE_DIR
      R"(/tests/io')
from write_workbook import Stored, write_workbook
write_workbook("a.xlsx", {
    "marks": [["from", "to", "weight"], ["x", "y", 2.125], ["y", "z", "0,5"], ["z", "x", 1.5]],
    "digits": [[Stored("1.1000000000000001"), Stored("7.0000000000000007E-2")], [1.1, 3]],
    "escapes": [["from", "to"], ["p_x005F_x0041_", "q_x0009_r_xyz_x0000_"]],
    "merged": [["from", "to"], ["x", "y"], [None, "z"], [], ["y", "z"]],
}, merged=["A2:A4", "A9:A99"])
)");
  const auto read = [&](const std::string& sheet, DecimalMark mark = DecimalMark::kAuto) {
    return SpellFile("a.xlsx", ContentOf(scratch / "a.xlsx"),
                     {.decimal_mark = mark, .sheet = sheet});
  };
  EXPECT_EQ(read("marks"), "x-y:2.125 x-z:1.5 y-z:0.5");
  EXPECT_EQ(read("marks", DecimalMark::kComma), read("marks"));
  EXPECT_EQ(read("digits"), "3-1.1 0.07-1.1");
  EXPECT_EQ(read("escapes"), "p_x0041_-q\tr_xyz_x0000_");
  EXPECT_EQ(read("merged"), "x-y x-z y-z");
}

TEST(Misread, DaskNumbersItsParts) {
  const Scratch scratch;
  scratch.Write("0.part", ",from,to\n0,x,y\n");
  scratch.Write("1.part", ",from,to\n0,y,z\n");
  EXPECT_EQ(Spell(Must(ReadGraph(scratch.path(), {}, TestExecution()))), "x-y y-z");
}

TEST(Misread, AFileThatIsCutWhileItIsReadIsRefused) {
  const Scratch scratch;
  const std::string rows = Repeated("1 2\n", 500'000);
  // The file itself, and then a part that is yet to be opened.
  for (const std::string& path : {scratch / "part-1", scratch.path()}) {
    scratch.Write("part-0", rows);
    scratch.Write("part-1", rows);
    const ReadOptions options = {.on_progress = [&](uint64_t, uint64_t) {
      std::filesystem::resize_file(scratch / "part-1", rows.size() / 2);
    }};
    EXPECT_TRUE(IsRefused(ReadGraph(path, options, TestExecution()), "changed while")) << path;
  }
}

}  // namespace
}  // namespace schurvec
