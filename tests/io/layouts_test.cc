// Triples, two-sided tables, matrices and the other layouts that a table may have.

#include "absl/strings/ascii.h"
#include "absl/strings/str_replace.h"
#include "core/graph/terminals.h"
#include "core/io/read_option_table.h"
#include "core/io/table_columns.h"
#include "tests/io/support.h"

namespace schurvec {
namespace {

struct CleanTable {
  std::string header;  // Whose letter case does not matter. Both have commas between fields.
  std::string rows;
  std::string graph;
  ReadOptions options = {};
  std::string extension = "csv";
};

std::vector<CleanTable> CleanTables() {
  const std::string facts = "a,knows,b\nb,knows,c\nc,likes,a\nc,knows,d\n";
  const std::string graph = "a-b a-c b-c c-d";
  const ReadOptions two_sided = {.bipartite = true};
  return {
      {"", facts, graph},
      {"", facts, graph, {.unweighted = true}},
      {"head,relation,tail\n", facts, graph},
      {"subject,predicate,object\n", facts, graph},
      {"h,r,t\n", facts, graph},
      {"head_id:token,relation_id:token,tail_id:token\n", facts, graph},
      {"drug,relation,disease\n", facts, graph},
      {":START_ID(A),:TYPE,:END_ID(B)\n", facts, graph},
      {"", "a,b,knows\nb,c,knows\nc,a,likes\nc,d,knows\n", graph},
      {"", "knows,a,b\nknows,b,c\nlikes,c,a\nknows,c,d\n", graph},
      {"", "0,a,knows,b\n1,b,knows,c\n2,c,likes,a\n3,c,knows,d\n", graph},
      {"id,subject,predicate,object,source\n", "e1,a,x,b,survey\ne2,b,x,c,survey\n", "a-b b-c"},
      {"head,tail,rel\n", "1,2,0\n2,3,7\n", "1-2 2-3"},
      {"head,relation,tail,weight\n", "1,0,2,3\n2,7,3,4\n", "1-2:3 2-3:4"},
      {"", "1,0,2,0\n2,7,3,24\n", "1-2 2-3", InFormat("triples")},
      {"", "0012,_hypernym,0345\n0345,_also_see,0077\n", "0012-0345 0077-0345"},
      {"", "p,treats,x\nq,treats,y\nr,treats,z\n", "p-x q-y r-z"},
      {"", "a,pp,b,c\nb,pd,c\nc,pp,d\ne\n", graph + " e", {}, "sif"},
      {"user,item,rating\n", "1,1,5\n1,2,3\n", "source:1-target:1:5 source:1-target:2:3",
       two_sided},
      {"", "0,0,1,2\n1,1\n2,0,2\n",
       "source:0-target:0 source:0-target:1 source:0-target:2 source:1-target:1 source:2-target:0 "
       "source:2-target:2",
       two_sided},
      {"", "3\n1,2\n2,3\n3,1\n", "1-2 1-3 2-3"},
      {"", "4\n3\n1,2\n2,3\n3,4\n", "1-2 2-3 3-4"},
      {"", "0,0,1,1,2,5\n1,2,0,2,3,4\n", "0-1 0-2 1-2 2-3 4-5"},
      {"", "0,1,2,3,4,5\n0,0,1,1,2,5\n1,2,0,2,3,4\n", "0-1 0-2 1-2 2-3 4-5"},
      {"", "0,2,0,0\n2,0,1,0\n0,1,0,0\n0,0,0,0\n", "0-1:2 1-2 3"},
      {"", "a,b,c,d\n0,2,0,0\n2,0,1,0\n0,1,0,0\n0,0,0,0\n", "a-b:2 b-c d"},
      {"", "a,0,2,0,0\nb,2,0,1,0\nc,0,1,0,0\nd,0,0,0,0\n", "a-b:2 b-c d"},
      {"", "name,a,b,c\na,0,2,0\nb,2,0,1\nc,0,1,0\n", "a-b:2 b-c"},
      {"", "a,b,c\na,0,2,0\nb,2,0,1\nc,0,1,0\n", "a-b:2 b-c"},
  };
}

std::vector<std::string> WaysToSave(const CleanTable& table, const std::string& separator) {
  const auto separated = [&](const std::string& text) {
    return absl::StrReplaceAll(text, {{",", separator}});
  };
  const std::string file = separated(table.header + table.rows);
  return {file,
          "\uFEFF" + absl::StrReplaceAll(file, {{"\n", "\r\n"}}),
          absl::StrReplaceAll(file.substr(0, file.size() - 1), {{"\n", "\r"}}),
          Utf16Of(u"\uFEFF" + std::u16string(file.begin(), file.end())),
          separated(absl::AsciiStrToUpper(table.header) + table.rows),
          "\n" + absl::StrReplaceAll(file, {{"\n", "\n\n"}}),
          "What we found out in the spring survey\n\n" + file + "\n\n",
          separated("Survey,,\n,,\n") + file + separated(",,\n")};
}

TEST(Layouts, TheFlagForTriplesOverrulesAFirstColumnNamedLikeATime) {
  const std::string file = "year,link,prize,note\n1999,gave,x,a\n2004,gave,y,b\n";
  EXPECT_EQ(SpellFile("a.csv", file, InFormat("triples")), "1999-x 2004-y");
}

TEST(Layouts, AHeaderAboveAnEmptyColumnIsNoTitle) {
  EXPECT_EQ(SpellFile("a.csv", "timestamp,buyer,seller,note\n1500,7,8,\n1600,8,9,\n"), "7-8 8-9");
  EXPECT_EQ(SpellFile("a.csv", "buyer;seller;year;note\n\n7;8;1999;\n8;9;2004;\n"), "7-8 8-9");
  EXPECT_EQ(SpellFile("a.csv", "buyer,seller,amount,note\n7,8,3,\n8,9,4,\n"), "7-8:3 8-9:4");
  EXPECT_EQ(SpellFile("a.txt", "Year of the survey\n7 8 3\n8 9 4\n"), "7-8:3 8-9:4");
}

TEST(Layouts, EachGivesItsGraphHoweverItIsSaved) {
  for (const CleanTable& table : CleanTables()) {
    for (const auto& [separator, extension] :
         {std::pair(",", "csv"), {";", "csv"}, {"\t", "tsv"}, {" ", "txt"}, {"|", "txt"}}) {
      const std::string name =
          absl::StrCat("a.", table.extension == "csv" ? extension : table.extension);
      for (const std::string& file : WaysToSave(table, separator)) {
        EXPECT_EQ(SpellFile(name, file, table.options), table.graph) << name << "\n" << file;
      }
    }
  }
}

TEST(Layouts, WhatIsNotATripleStaysAsItWas) {
  EXPECT_EQ(SpellFile("a", "1 jazz 3\n2 jazz 1\n3 folk 2\n1 folk 1\n"),
            "1-folk 1-jazz:3 2-jazz 3-folk:2");
  EXPECT_EQ(SpellFile("a.csv", "from,to,subject\na,b,hello\n"), "a-b");
  EXPECT_EQ(SpellFile("a.csv", "head,tail,capacity\n1,2,5\n"), "1-2:5");
  EXPECT_EQ(SpellFile("a.csv", "gene,interaction,score\na,b,5\n"), "a-b:5");
  EXPECT_EQ(SpellFile("a.sif", "a b\nb c\n"), "a-b b-c");
  EXPECT_EQ(SpellFile("a.sif", "a b 2\nb c 3\n"), "a-b:2 b-c:3");
  EXPECT_TRUE(IsRefused(GraphIn("a", "New York Boston\nBoston New York\n"), "in quotes"));
}

TEST(Layouts, SifNamesHoldSpacesBetweenTabs) {
  EXPECT_EQ(SpellFile("a.sif", "a b\tpp\tc d\te\nf g\n"), "a b-c d a b-e f g");
  EXPECT_EQ(SpellFile("a.sif", "source\tmetaedge\ttarget\na\tx\tb\n"), "a-b");
  EXPECT_TRUE(IsRefused(GraphIn("a.sif", "a pp b\nb pp c\nc pp"), "a.sif:3: the row"));
}

TEST(Layouts, DoubleColonsSeparateOnlyWhereNothingElseDoes) {
  EXPECT_EQ(SpellFile("a.dat", "1::20::5::978300760\n2::20::3::978300761\n"), "1-20:5 2-20:3");
  EXPECT_EQ(SpellFile("a.dat", "1::Up: A Story::5\n2::Heat::3\n3::Big Fish::1\n"),
            "1-Up: A Story:5 2-Heat:3 3-Big Fish");
  EXPECT_EQ(SpellFile("a", "Gene::1\tGene::2\n"), "Gene::1-Gene::2");
  EXPECT_EQ(SpellFile("a", "2001::1 2001::2\n"), "2001::1-2001::2");
}

TEST(Layouts, ACountOfRowsIsChecked) {
  EXPECT_TRUE(IsRefused(GraphIn("a", "3\n1 2\n2 3\n"), "a:3: line 1 announces 3 rows"));
  EXPECT_EQ(SpellFile("a", "3\n1 2\n2 3\n", {.header = true}), "1-2 2-3");
  EXPECT_THAT(WarningsOn("a", "2\n1 2\n2 3\n3 1\n"), testing::HasSubstr("give --header"));
  EXPECT_EQ(SpellFile("a", "2\n1 2 5\n2 3 1\n"), "1-2:5 2-3");
  EXPECT_TRUE(IsRefused(GraphIn("a", "2\n0 1 0\n1 2 1\n"), "give --unweighted"));
  EXPECT_EQ(SpellFile("a", "2\n0 1 0\n1 2 1\n", {.unweighted = true}), "0-1 1-2");
}

TEST(Layouts, NamesMayStartWithAHash) {
  EXPECT_EQ(SpellFile("a", "# c\n#x #y\n#x\tz # d\n", {.hash_names = true}), "#x-#y #x-z");
  EXPECT_EQ(SpellFile("a", "#x y\t#z\n", {.hash_names = true}), "#x y-#z");
  EXPECT_EQ(SpellFile("a.csv", "#x,a\nb,a\nc,b\n"), "#x-a a-b b-c");
  EXPECT_EQ(SpellFile("a.adjlist", "# c\n#x #y z\n", {.hash_names = true}), "#x-#y #x-z");
}

TEST(Layouts, NeighborsMayShareOneCell) {
  EXPECT_EQ(SpellFile("a.tsv", "a\tx y\nb\ty\n", InFormat("adjlist")), "a-x a-y b-y");
  EXPECT_EQ(SpellFile("a.tsv", "a b\tx y\nc\ty\n", InFormat("adjlist")), "a b-x y c-y");
}

TEST(Layouts, Matrices) {
  EXPECT_EQ(SpellFile("a.csv", ";a;b;c\nb;0,5;;\na;;;2\nc;;;-\n"), "a-b:0.5 a-c:2");
  EXPECT_EQ(SpellFile("a.csv", ",0,1,2,3\n0,0,1,0,0\n1,1,0,0,0\n2,0,0,0,3\n3,0,0,3,0\n"),
            "0-1 2-3:3");
  EXPECT_EQ(SpellFile("a.csv", "0,1,2,3\n0,1,0,0\n1,0,0,0\n0,0,0,3\n0,0,3,0\n"), "0-1 2-3:3");
  EXPECT_EQ(SpellFile("a", "0 2\n2 0\n", InFormat("matrix")), "0-1:2");
  EXPECT_EQ(SpellFile("a.csv", ",0,1,2\n0,5,6,1\n1,6,7,2\n2,7,8,3\n3,8,9,4\n"),
            "5-6 6-7:2 7-8:3 8-9:4");

  const std::string ratings = ",w,x,y,z\na,1,0,0,0\nb,0,0,0,2\n";
  EXPECT_EQ(SpellFile("a.csv", ratings, {.bipartite = true}),
            "source:a-target:w source:b-target:z:2 target:x target:y");
  EXPECT_TRUE(
      IsRefused(GraphIn("a.csv", ratings, InFormat("matrix")), "a.csv:2: no column has the name"));
  EXPECT_TRUE(IsRefused(GraphIn("a.csv", ",a,b,c\na,0,1,1\nb,1,0,1\n"),
                        "a.csv:3: the matrix has 3 columns"));
  EXPECT_TRUE(
      IsRefused(GraphIn("a.csv", ",a,b\na,0,-1\nb,1,0\n"), "a.csv:2: weight -1 on edge a–b"));
  EXPECT_TRUE(
      IsRefused(GraphIn("a.csv", ",a,b\na,0,1\nb,1,0\n", InFormat("csv")), "give --format matrix"));
}

TEST(Layouts, EdgeIndex) {
  const ReadOptions index = InFormat("edge_index");
  EXPECT_EQ(SpellFile("a", "0.0e+00 1.0e+00\n1.0e+00 2.0e+00\n5e-01 2\n", index), "0-1:0.5 1-2:2");
  EXPECT_EQ(SpellFile("a.csv", ",0,1,2\n0,5,6,7\n1,6,7,8\n", index), "5-6 6-7 7-8");
  EXPECT_EQ(SpellFile("a.csv", "source,5,6\ntarget,6,7\n", index), "5-6 6-7");
  EXPECT_EQ(SpellFile("a.csv", "1,2\n2,3\n3,4\n4,5\n5,6\n", index), "1-2 2-3 3-4 4-5 5-6");
  EXPECT_EQ(SpellFile("a", Repeated("7,", 200'000) + "8\n" + Repeated("9,", 200'000) + "9\n"),
            "7-9 8-9");
  EXPECT_TRUE(
      IsRefused(GraphIn("a", "0,0,1,1,2,5\n1,2,0"), "a:2: the row has 3 numbers for 6 sources"));
  EXPECT_TRUE(IsRefused(GraphIn("a", Repeated("7,", 20)), "a:1: an edge_index has"));
}

TEST(Layouts, AFolderOfPartsIsOneTable) {
  const Scratch scratch;
  scratch.Run(
      "mkdir -p day=1 day=2 other && touch _SUCCESS part-0.csv && echo x > .part-1.csv.crc && "
      "echo y,z > other/part-9.csv && printf 'person,friend\\r\\nb,c' | gzip > "
      "day=2/part-1.csv.gz");
  scratch.Write("day=1/part-1.csv", "\uFEFFperson,friend\na,b\n");
  const auto read = [&] { return ReadGraph(scratch.path(), {}, TestExecution()); };
  EXPECT_EQ(Spell(Must(read())), "a-b b-c");
  scratch.Write("part-2.csv", "person,friend\nc,d\nd\n");
  EXPECT_TRUE(IsRefused(read(), "part-2.csv:3: an edge needs two vertices"));
  scratch.Write("part-2.csv", "person,friend\n");
  scratch.Write("part-3.csv", "friend,person\n");
  EXPECT_TRUE(IsRefused(read(), "part-3.csv:1: the other parts start with"));
  scratch.Run("mkdir _temporary");
  EXPECT_TRUE(IsRefused(read(), "has not finished"));
}

TEST(Layouts, ATerminalWithoutItsPrefixIsToldWhatWouldMatch) {
  const Graph graph = Must(GraphIn("a", "1 1\n1 2\n", {.bipartite = true}));
  NameList wanted;
  wanted.Add("1");
  wanted.Add("2");
  EXPECT_TRUE(
      IsRefused(FindVertices(graph.names(), wanted, "terminal"),
                R"("1" (did you mean "source:1" or "target:1"?), "2" (did you mean "target:2"?))"));
  EXPECT_EQ(SpellFile("a", "% bip unweighted\n1 1\n", {.bipartite = true}), "source:1-target:1");
  EXPECT_TRUE(
      IsRefused(GraphIn("a", "*Vertices 1\n", {.bipartite = true}), "--bipartite does not apply"));
}

TEST(Layouts, OptionsAndColumnsServeTablesThatAreNoFile) {
  std::string warnings;
  ReadOptions options = {
      .on_warning = [&](absl::string_view text) { absl::StrAppend(&warnings, text); }};
  EXPECT_EQ(
      Must(ChooseColumnsOfTable("frame", {"head", "relation", "tail"}, {{"a", "r", "b"}}, options))
          .target,
      2);
  Must(ChooseColumnsOfTable("frame", {"userId", "movieId"}, {{"1", "2"}, {"2", "3"}}, options));
  EXPECT_THAT(warnings, testing::ContainsRegex("^frame: .*--bipartite"));

  EXPECT_EQ(SetReadOption(options, "header", "false"), absl::OkStatus());
  EXPECT_EQ(options.header, false);
  EXPECT_TRUE(IsRefused(SetReadOption(options, "header", "true"), "not both"));
  EXPECT_TRUE(IsRefused(SetReadOption(options, "bipartite", "maybe"), "true, false"));
  EXPECT_TRUE(IsRefused(SetReadOption(options, "colour", "red"), "no option \"colour\""));
}

}  // namespace
}  // namespace schurvec
