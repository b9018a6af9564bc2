#include "tests/io/support.h"

namespace schurvec {
namespace {

using testing::HasSubstr;

constexpr const char* kPeople = "Ann Lee-Zoë:1.5 Bo-Zoë:2";

TEST(Tables, EveryWayOfSavingGivesTheSameGraph) {
  const std::vector<std::string> files = {
      "source,target,weight\nAnn Lee,Zoë,1.5\nZoë,Bo,2\n",
      "Ann Lee,Zoë,1.5\nZoë,Bo,2",
      "\xef\xbb\xbfsource,target,weight\r\nAnn Lee,Zoë,1.5\rZoë,Bo,2\n\n\n",
      Utf16Of(u"\uFEFFsource\ttarget\tweight\r\nAnn Lee\tZoë\t1.5\r\nZoë\tBo\t2\r\n"),
      Utf16Of(u"\uFEFFAnn Lee,Zoë,1.5\nZoë,Bo,2\n", true),
      Utf16Of(u"Ann Lee,Zoë,1.5\nZoë,Bo,2\n"),
      "Ann Lee,Zo\xeb,1.5\nZo\xeb,Bo,2\n",
      "Ann Lee,Zo\xeb,1.5\nZoë,Bo,2\n",
      "\"Source\",\"Target\",\"Weight\"\n\"Ann Lee\",\"Zoë\",\"1.5\"\n\"Zoë\",\"Bo\",\"2\"\n",
      "von;nach;Gewicht\nAnn Lee;Zoë;1,5\nZoë;Bo;2\n",
      "Ann Lee;Zoë;1,5\nZoë;Bo;2,0\n",
      "Ann Lee,Zoë,\"1,5\"\nZoë,Bo,2\n",
      "Ann Lee|Zoë|1.5\nZoë|Bo|2\n",
      "sep=;\nfrom;to;w\nAnn Lee;Zoë;1.5\nZoë;Bo;2\n",
      "Friends\nu,v,w\nAnn Lee,Zoë,1.5\nZoë,Bo,2\n",
      "Friends, by age,\n,,\nFROM , TO , WEIGHT \n Ann Lee , Zoë , 1.5\n,,\n  \nZoë,Bo,2\n",
      "Links from me to you\nAnn Lee,Zoë,1.5\nZoë,Bo,2\n",
      "# Exported: today\n```csv\nsrc,dst,value,\nAnn Lee,Zoë,1.5,\nZoë,Bo,2,\n```\n",
      ",source,target,weight\n7,Ann Lee,Zoë,1.5\n3,Zoë,Bo,2\n",
      ",0,1,2\n0,Ann Lee,Zoë,1.5\n1,Zoë,Bo,2\n",
      "0,Ann Lee,Zoë,1.5\n1,Zoë,Bo,2\n",
      "Unnamed: 0,person,friend,weight\n0,Ann Lee,Zoë,1.5\n1,Zoë,Bo,2\n",
      "\"\",\"V1\",\"V2\",\"V3\"\n\"1\",\"Ann Lee\",\"Zoë\",1.5\n\"2\",\"Zoë\",\"Bo\",2\n",
      "\"a\" \"b\" \"weight\"\n\"1\" \"Ann Lee\" \"Zoë\" 1.5\n\"4\" \"Zoë\" \"Bo\" 2\n",
      "Weight,Id,Target,Type,Source\n1.5,0,Zoë,Undirected,Ann Lee\n2,1,Bo,Undirected,Zoë\n",
      "date,buyer,seller,count\n2020-01-01,Ann Lee,Zoë,1.5\n2020-01-02,Zoë,Bo,2\n",
      "source,target,weight,note\nAnn Lee,Zoë,1.5,\"two\nlines, \"\"quoted\"\"\"\nZoë,Bo,2\n",
      "Ann Lee,Zoë,1.5,checked\nZoë,Bo,2,\n",
      "source,target,weight\nAnn Lee,Zoë,1.5\n\xef\xbb\xbfsource,target,weight\nZoë,Bo,2\n",
  };
  for (const std::string& file : files) {
    for (const char* name : {"a.csv", "a.TSV", "a.txt", "-"}) {
      EXPECT_EQ(SpellFile(name, file), kPeople) << name << "\n" << file;
    }
  }
}

TEST(Tables, ListsOfNumbersAreReadInEveryLayout) {
  for (const char* file :
       {"1 2\n2 3\n", " 1\t 2 \n\n2   3 # last\n", "1\t2\n2 3\n", "1, 2\n2, 3\n", "u v\n1 2\n2 3\n",
        "// a comment\n1 2\n2 3\n", "% sym unweighted\n% 2 3 3\n1 2 \n2 3 \n",
        "My own graph\n1 2\n2 3\n", "Edges 2020\n\n1 2\n2 3\n", "Report,\n,\nx,y\n1,2\n2,3\n",
        "# ToNodeId\tFromNodeId\tSign\n2\t1\t-1\n3\t2\t1\n", "\tsource\ttarget\n0\t1\t2\n1\t2\t3\n",
        "from to\n1 1 2\n2 2 3\n", "1 2 {}\n2 3 {'color': 'red'}\n", "1,2,friend\n2,3,foe\n",
        "1 2 2020-01-01\n2 3 2020-01-02\n", "source,target,year\n1,2,1999\n2,3,2001\n",
        "# \xb9\xe3\xb6\xab\xca\xa1\n1 2\n2 3\n"}) {
    EXPECT_EQ(SpellFile("a.txt", file), "1-2 2-3") << file;
  }
  EXPECT_EQ(SpellFile("a.csv", "0,5,6,0.5\n1,7,6,2\n2,5,7,3\n"), "5-6:0.5 5-7:3 6-7:2");
}

TEST(Tables, EdgesThatResembleAHeaderAreKept) {
  EXPECT_EQ(SpellFile("a.txt", "u v\nx y\n"), "u-v x-y");
  EXPECT_EQ(SpellFile("a.txt", "source target 5\nb c 2\n"), "b-c:2 source-target:5");
  EXPECT_EQ(SpellFile("a.txt", "from to\nto be\n"), "be-to from-to");
  EXPECT_EQ(SpellFile("a.csv", "n1,n2\nn3,n4\n"), "n1-n2 n3-n4");
  EXPECT_EQ(SpellFile("a.csv", "head,tail\na,b\n"), "a-b");
  EXPECT_EQ(SpellFile("a.csv", "gene_a,gene_b\nTP53,MDM2\n"), "MDM2-TP53");
  EXPECT_EQ(SpellFile("a.txt", "0 1 5\n1 2 3\n2 3 4\n"), "0-1:5 1-2:3 2-3:4");
  EXPECT_EQ(SpellFile("a.txt", "0 1 2 100\n1 2 3 200\n2 3 4 300\n"), "0-1:2 1-2:3 2-3:4");
  EXPECT_EQ(SpellFile("a.csv", "p,q\nr,s\n", {.header = true}), "r-s");
  EXPECT_EQ(SpellFile("a.csv", "source,target\nr,s\n", {.header = false}), "r-s source-target");
}

TEST(Tables, NamesStayAsWritten) {
  EXPECT_EQ(SpellFile("a.txt", "7 007\n-7 +7\n9223372036854775807 9223372036854775808\n"),
            "-7-+7 7-007 9223372036854775807-9223372036854775808");
  EXPECT_EQ(SpellFile("a.csv", "北京,Москва\nNA,\" a,\"\"b\"\" \"\n"), " a,\"b\" -NA Москва-北京");
  EXPECT_EQ(SpellFile("a.csv", "#x,#y\n# a comment, this\n#y,z\n"), "#x-#y #y-z");
  EXPECT_EQ(SpellFile("a.tsv", "\"Al\" Y\t5\" disk\n"), "\"Al\" Y-5\" disk");
  EXPECT_EQ(SpellFile("a.txt", "(0,1) (0,2)\nsp|P1|X sp|P2|Y\n"), "(0,1)-(0,2) sp|P1|X-sp|P2|Y");
  EXPECT_EQ(SpellFile("a.txt", "a,b c\n", {.format = GraphFormat::kEdgeList}), "a,b-c");
  EXPECT_EQ(SpellFile("a.txt", "a,b c\n", {.format = GraphFormat::kCsv}), "a-b c");
  EXPECT_EQ(SpellFile("a.txt", "\xb1\xb1\xbe\xa9 x\n", {.encoding = "gbk"}), "x-北京");
  EXPECT_EQ(SpellFile("out.a", "% bip unweighted\n1 1\n2 1\n"), "1-right:1 2-right:1");
}

TEST(Tables, WeightsMayBeSpeltInManyWays) {
  for (const char* weight :
       {"1234.5", "+1234.50", "1.2345E+03", "1.2345D+03", ".12345e4", "1,234.5", "1234,5",
        "1.234,5", "1 234,5", "1\u00A0234,5", "1'234.5", "123450%", "１２３４．５"}) {
    EXPECT_EQ(SpellFile("a.csv", absl::StrCat("a,b,\"", weight, "\"\n")), "a-b:1234.5") << weight;
  }
  EXPECT_EQ(SpellFile("a.txt", "a b 0,5\nb c 1,25\n"), "a-b:0.5 b-c:1.25");
  EXPECT_EQ(SpellFile("a.csv", "a;b;12.000\nb;c;0,5\n"), "a-b:12000 b-c:0.5");
  EXPECT_EQ(SpellFile("a.csv", "a;b;1,250\n"), "a-b:1.25");
  EXPECT_EQ(SpellFile("a.csv", "a,b,\"1,250\"\n", {.decimal_mark = DecimalMark::kPoint}),
            "a-b:1250");
  EXPECT_EQ(SpellFile("a.txt", "a b {'k': 'x y', 'weight': np.float64(2.5)}\nb c {}\n"),
            "a-b:2.5 b-c");
  EXPECT_EQ(SpellFile("a.txt", "a b 0\nb c 0\nc d 1\n"), "a b c-d");
}

TEST(Tables, FlagsChooseTheColumns) {
  const std::string file = "x,y,z,cost,Hop Count\na,b,c,2,3\n";
  EXPECT_EQ(SpellFile("a.csv", file,
                      {.source_column = "Z", .target_column = "1", .weight_column = "hop_count"}),
            "a-c:3");
  EXPECT_EQ(SpellFile("a.csv", file, {.weight_column = "4"}), "a-b:2");
  EXPECT_EQ(SpellFile("a.txt", "a b -1\nb a nan\nb c\n", {.unweighted = true}), "a-b b-c");
  EXPECT_EQ(SpellFile("a.txt", "a b {'n': 2}\nb c {}\n", {.weight_column = "n"}), "a-b:2 b-c");
  EXPECT_EQ(SpellFile("a.txt", "a likes b\n", {.source_column = "1", .target_column = "3"}), "a-b");
  EXPECT_TRUE(
      IsRefused(GraphIn("a.csv", file, {.weight_column = "w"}), "its columns are \"x\", \"y\""));
  EXPECT_TRUE(
      IsRefused(GraphIn("a.csv", file, {.source_column = "x", .target_column = "1"}), "taken"));
  EXPECT_TRUE(
      IsRefused(GraphIn("a.csv", file, {.weight_column = "4", .unweighted = true}), "contradict"));
}

TEST(Tables, FaultsAndAmbiguitiesAreRefusedWithThePlaceAndTheCure) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"", "a.txt: the graph is empty"},
      {"# nothing\nsource,target\n", "a.txt: the graph is empty"},
      {"a b 1\r\n\r\na c -1\r\n", "a.txt:3: weight -1 on edge a–c is negative"},
      {"1 2 nan\n3 4 1\n", "a.txt:1: weight nan on edge 1–2"},
      {"1 2 1\n3 4 1e999\n", "a.txt:2: weight inf on edge 3–4"},
      {"a b heavy\nb c 1\n", "a.txt:1: weight \"heavy\" on edge a–b is not a number"},
      {"New York Boston\n", "names with spaces in quotes"},
      {"1 2\n3\n", "a.txt:2: an edge needs two vertices"},
      {"2\n2 3\n", "a.txt:2: line 1 announces 2 rows, but the file has 1"},
      {"1 2 5\n2 3\n", "a.txt:2: edge 2–3 has no weight"},
      {Repeated("1 2\n", 400) + "2 3 5\n", "a.txt:401: the row \"2 3 5\" has 3 fields"},
      {"source,target,weight\na,b,1,5\n", "a.txt:2: the row \"a,b,1,5\" has 4 fields"},
      {"a,b,\"1,250\"\n", "give --decimal-mark"},
      {"a;b;0,5\nb;c;1.5\n", "a.txt:2: weight \"1.5\" on edge b–c does not fit the decimal comma"},
      {Repeated("a;b;1\n", 400) + "a;c;1.250\na;d;0,5\n", "a.txt:402: the weight on line 401"},
      {"source,target,count,score\na,b,1,2\n", "choose with --weight-column"},
      {"source,weight\na,1\n", "no column for the target"},
      {"a,b\nb,c\nc,\"d\nd,e\n", "a.txt:3: a quote that opens in this row is never closed"},
      {"a b\n\xcc\xee\xf1\xea\xe2\xe0 b\n", "a.txt:2: the text is neither UTF-8 nor Windows-1252"},
      {Utf16Of(u"\uFEFFa b\nb c") + "\n", "a.txt:2: the file is truncated"},
      {std::string("alice bob\nbob c\0\n", 17), "a.txt:2: there is a NUL byte"},
  };
  for (const auto& [file, message] : cases)
    EXPECT_TRUE(IsRefused(GraphIn("a.txt", file), message)) << message;
}

TEST(Tables, AssumptionsAreNoted) {
  EXPECT_EQ(NotesOn("a.txt", "# Nodes: 3 Edges: 2\n# FromNodeId\tToNodeId\n1\t2\n2\t3\n"), "");
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"1 2 5\n", "weights from column 3"},
      {"from;to;weight;x\na;b;0,5;1\n",
       "\"weight\" in decimal commas (--unweighted ignores them); ignored \"x\""},
      {"A title\n\nsource,target\na,b\n", "skipped line 1 as a title"},
      {"p q\n1 2\n", "took line 1 for a header; --no-header"},
      {"who,whom\na,b\n", "took line 1 for an edge"},
      {"Zo\xeb a\n", "line 1 is not UTF-8"},
      {"1 2\n#3 2\n", "skipped a comment on line 2"},
      {"1 2\n2 3\nTotal 3\n", "a word was taken for one on line 3"},
      {"1 2.0\n", "\"2.0\" on line 1 is not the same vertex"},
      {"0,5,6\n1,7,6\n2,5,7\n", "if it is an index"},
      {"# Nodes: 9 Edges: 5\n1 2\n", "announces 5 edges, but the file has 1"},
      {"9 25\n" + Repeated("1 2\n", 25), "it may count the vertices and edges"},
  };
  for (const auto& [file, note] : cases) EXPECT_THAT(NotesOn("a.txt", file), HasSubstr(note));
}

// Several blocks of ids of every length, with now and then a row that the fast path must pass on.
TEST(Tables, LongFilesGiveWhatWasWritten) {
  for (const char* separator : {" ", "\t", ","}) {
    Random random(separator[0]);
    const auto id = [&] { return static_cast<int64_t>(random.Next() >> (1 + random.Below(62))); };
    TestEdges edges;
    std::string file = absl::StrCat("from", separator, "to", separator, "weight\n");
    for (int i = 0; i < 60'000; ++i) {
      edges.Add(i % 97 == 0 ? -id() : id(), id(), i % 3 == 0 ? i : random.Uniform() * 1e-3);
      absl::StrAppend(&file, edges.sources.back(), separator, edges.targets.back(), separator,
                      FormatNumber(edges.weights.back()), i % 5 == 0 ? " " : "",
                      i % 2 == 0 ? "\r\n" : "\n");
    }
    EXPECT_EQ(Must(GraphIn("a", file)).fingerprint(), edges.Build().fingerprint());
    const std::string bad_row = absl::StrCat(1, separator, 2, separator, "-3\n");
    EXPECT_TRUE(
        IsRefused(GraphIn("a", absl::StrCat(file, bad_row, file, bad_row)), "a:60002: weight -3"));
  }
}

TEST(Tables, BlocksMayEndAnywhereInARow) {
  const std::string row = "é€,😀,\"x\r\ny\"\r\n";
  for (size_t shift = 0; shift < row.size(); ++shift) {
    const std::string file =
        "from,to,note" + std::string(shift, ' ') + "\n" + Repeated(row, 15'000);
    EXPECT_EQ(SpellFile("a.csv", file), "é€-😀");
    EXPECT_TRUE(IsRefused(GraphIn("a.csv", file + "x\n"), "a.csv:30002:"));
  }
}

}  // namespace
}  // namespace schurvec
