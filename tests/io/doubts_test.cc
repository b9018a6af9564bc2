// Each doubt is raised by the tables that deserve it, and by no ordinary graph.

#include <algorithm>
#include <cmath>

#include "tests/io/support.h"

namespace schurvec {
namespace {

// Whether there is one warning, and it holds `phrase`.
testing::Matcher<std::string> IsOneWarning(const std::string& phrase) {
  const auto lines = [](const std::string& text) { return std::ranges::count(text, '\n'); };
  return testing::AllOf(testing::HasSubstr(phrase), testing::ResultOf(lines, 1));
}

template <typename MakeRow>
std::string RowsOf(uint64_t count, MakeRow make_row) {
  std::string text;
  for (uint64_t i = 0; i < count; ++i) absl::StrAppend(&text, make_row(i), "\n");
  return text;
}

// Mostly the lower numbers below `bound`.
uint64_t Skewed(Random& random, uint64_t bound) {
  return static_cast<uint64_t>(static_cast<double>(bound) * std::pow(random.Uniform(), 3));
}

TEST(Doubts, NumberedTriples) {
  Random random(1);
  for (const std::pair<int, int>& sizes : {std::pair(40, 3), {135, 46}, {15'000, 237}}) {
    const int entities = sizes.first;
    const int relations = sizes.second;
    const std::string file = RowsOf(500, [&](uint64_t) {
      return absl::StrCat(random.Below(entities), " ", Skewed(random, relations), " ",
                          random.Below(entities));
    });
    EXPECT_THAT(WarningsOn("a", file), IsOneWarning("--format triples")) << entities;
    EXPECT_EQ(WarningsOn("a", file, InFormat("triples")), "");
  }
}

TEST(Doubts, TriplesThatAreSortedOrOfTwoKinds) {
  Random random(5);
  const auto id = [&] { return 2000 + random.Below(9000); };
  for (const std::string& file :
       {RowsOf(9000, [&](uint64_t i) { return absl::StrCat(i, " ", random.Below(39), " ", id()); }),
        RowsOf(9000, [&](uint64_t i) { return absl::StrCat(id(), " ", i / 1000, " ", id()); }),
        RowsOf(900, [&](uint64_t i) {
          return absl::StrCat(i / 5, i % 2 == 0 ? " star " : " genre ", id());
        })}) {
    EXPECT_THAT(WarningsOn("a", file), IsOneWarning("--format triples")) << file.substr(0, 60);
  }
  const std::string remarks = "ann film good\nbob film long\n";
  EXPECT_EQ(SpellFile("a", remarks, {.unweighted = true}), "ann-film bob-film");
  EXPECT_THAT(WarningsOn("a", remarks, {.unweighted = true}), IsOneWarning("--format triples"));
}

TEST(Doubts, ThreeRowsThatMayBeAMatrix) {
  EXPECT_THAT(WarningsOn("a", "0 1 2\n1 0 3\n2 3 0\n"), IsOneWarning("--format matrix"));
  EXPECT_EQ(WarningsOn("a", "0 1 2\n1 2 3\n2 3 1\n"), "");
}

TEST(Doubts, ATypeOrATimeInTheFirstColumn) {
  Random random(2);
  const auto pair = [&] {
    return absl::StrCat(" ", 1000 + 7 * random.Below(90), " ", 1000 + 7 * random.Below(90));
  };
  for (const std::string& file :
       {RowsOf(400, [&](uint64_t i) { return absl::StrCat(1 + i / 350, pair()); }),
        RowsOf(400, [&](uint64_t i) { return absl::StrCat(i % 2 == 0 ? "call" : "text", pair()); }),
        RowsOf(400, [&](uint64_t i) { return absl::StrCat(1'400'000'000 + 20 * i, pair()); }),
        RowsOf(400, [&](uint64_t i) {
          return absl::StrCat("1 ", 1 + i / 40, " ", 50 + 9 * i, " 1");
        })}) {
    EXPECT_THAT(WarningsOn("a", file), IsOneWarning("--source-column 2 --target-column 3"))
        << file.substr(0, 60);
    EXPECT_EQ(WarningsOn("a", file, {.source_column = "2", .target_column = "3"}), "");
  }
}

TEST(Doubts, TwoColumnsThatNameOneThing) {
  const std::string file = "AA,1,x,p,q\nAA,1,x,q,r\nBB,2,y,r,s\nBB,2,x,s,p\n";
  EXPECT_THAT(WarningsOn("a", file), IsOneWarning("--source-column 4 --target-column 5"));
}

TEST(Doubts, DatesTakenForVertices) {
  const std::string file = "1\t2010-10-19T23:55:27Z\t30.2\t7\n2\t2010-10-18T22:17:43Z\t30.3\t8\n";
  EXPECT_THAT(WarningsOn("a", file), IsOneWarning("the dates in column 2"));
  EXPECT_EQ(WarningsOn("a", file, {.source_column = "1", .target_column = "4"}), "");
  EXPECT_EQ(WarningsOn("a", "ann 0-19-852663-6 5\nbob 0-306-40615-2 3\n"), "");
  EXPECT_EQ(WarningsOn("a", "2020-01-01 2020-01-02\n2020-01-02 2020-01-05\n"), "");
}

TEST(Doubts, ActionsTakenForTargets) {
  const std::string rows = RowsOf(200, [](uint64_t i) {
    return absl::StrCat(1'400'000'000 + i, ",v", i / 3, i % 9 == 0 ? ",buy," : ",view,", 500 + i,
                        ",");
  });
  const std::string file = "timestamp,visitorid,event,itemid,transactionid\n" + rows;
  EXPECT_THAT(WarningsOn("a.csv", file), IsOneWarning("--target-column 4"));
  EXPECT_EQ(WarningsOn("a.csv", file, {.target_column = "4"}), "");
  EXPECT_EQ(WarningsOn("a.csv", "timestamp,source,target,edge_id,note\n" + rows), "");
}

TEST(Doubts, NeighborsInOneCell) {
  EXPECT_THAT(WarningsOn("a.tsv", "a\tx y z\nb\tx y\nc\tz\n"), IsOneWarning("--format adjlist"));
  EXPECT_EQ(WarningsOn("a.tsv", "a\tThe Big Sleep\nb\tBig Fish\nc\tHeat\n"), "");
}

TEST(Doubts, TimesTakenForWeights) {
  for (const uint64_t start : {uint64_t{1999}, uint64_t{2020'01'01}, uint64_t{1'600'000'000},
                               uint64_t{1'600'000'000'000}}) {
    const std::string file =
        RowsOf(9, [&](uint64_t i) { return absl::StrCat(i % 4, " ", i + 5, " ", start + i); });
    EXPECT_THAT(WarningsOn("a", file), IsOneWarning("--unweighted")) << start;
    EXPECT_EQ(WarningsOn("a", file, {.weight_column = "3"}), "");
    EXPECT_EQ(WarningsOn("a", "from to weight\n" + file), "");
  }
  const std::string log =
      RowsOf(50, [](uint64_t i) { return absl::StrCat(i % 4, " ", 4 + i % 5, " ", 37 * i); });
  EXPECT_THAT(WarningsOn("a", log), IsOneWarning("look like times"));
}

TEST(Doubts, DistancesTakenForWeights) {
  for (const std::string name : {"distance", "Length (km)", "cost", "trip_duration"}) {
    const std::string file = "from,to," + name + "\na,b,5\n";
    EXPECT_EQ(SpellFile("a.csv", file), "a-b:5");
    EXPECT_THAT(WarningsOn("a.csv", file), IsOneWarning("a larger weight means a closer tie"));
    EXPECT_EQ(WarningsOn("a.csv", file, {.unweighted = true}), "");
  }
  EXPECT_EQ(WarningsOn("a.csv", "from,to,costars\na,b,5\n"), "");
  for (const char* file : {"graph { a -- b [cost=2] }",
                           R"([{"source": 1, "target": 2, "cost": 2}])", "a b {'cost': 2}\n"}) {
    EXPECT_THAT(WarningsOn("a", file, {.weight_column = "cost"}), IsOneWarning("closer tie"));
  }
}

TEST(Doubts, NegativeTiesThatAreIgnored) {
  const std::string file = "source,target,rating,time\n1,2,4,9\n2,3,-10,9\n";
  EXPECT_THAT(WarningsOn("a.csv", file), IsOneWarning("\"rating\" has negative values"));
  EXPECT_EQ(WarningsOn("a.csv", file, {.unweighted = true}), "");
  EXPECT_EQ(WarningsOn("a.csv", "source,target,lat,lon\n1,2,-4,9\n"), "");
}

TEST(Doubts, MissingValuesTakenForNames) {
  const std::string numbers = Repeated("1,2\n", 400);
  EXPECT_THAT(WarningsOn("a.csv", numbers + "3,#N/A\n"),
              IsOneWarning("a.csv:401: \"#N/A\" looks like a missing value"));
  EXPECT_THAT(WarningsOn("a.csv", numbers + "NA,3\n"), IsOneWarning("\"NA\""));
  EXPECT_THAT(WarningsOn("a.csv", "#N/A,3\n" + numbers), IsOneWarning("#N/A,3"));
  EXPECT_THAT(WarningsOn("a.csv", "a,b\nb,\\N\n"), IsOneWarning("missing value"));
  EXPECT_EQ(WarningsOn("a.csv", "NA,ZA\nZA,none\n"), "");
}

TEST(Doubts, RowsTakenForComments) {
  for (const char* file : {"#tag a\na b\n", "#a 1\n#b 2\n#c 3\n#d 4\n#e 5\n6 7\n", "a b\n#tag b\n",
                           "source,target\n#7a,2\n1,2\n2,3\n"}) {
    EXPECT_THAT(WarningsOn("a", file), IsOneWarning("--hash-names")) << file;
    EXPECT_EQ(WarningsOn("a", file, {.hash_names = true}), "");
  }
  for (const char* file : {"#source target\na b\n", "#Nodes 2\n1 2\n", "1 2\n#2 3\n",
                           "a b\n# a b\n#### ####\n", "a b\n#see the notes\n"}) {
    EXPECT_EQ(WarningsOn("a", file), "") << file;
  }
}

TEST(Doubts, TwoSidesThatAreNumberedAlike) {
  Random random(3);
  const auto item = [&] { return 1 + Skewed(random, 1682); };
  for (const std::string& file :
       {std::string("userId,movieId\n1,2\n2,3\n"),
        std::string(":START_ID(A),:END_ID(B)\n1,2\n2,3\n"),
        std::string("1::2::5::978300760\n2::1::4::978300761\n"),
        RowsOf(30'000, [&](uint64_t i) { return absl::StrCat(1 + i / 32, " ", item()); }),
        RowsOf(30'000,
               [&](uint64_t) { return absl::StrCat(1 + random.Below(6000), " ", item(), " 4"); }),
        RowsOf(900, [&](uint64_t i) {
          std::string row = absl::StrCat(i);
          for (uint64_t k = 0; k < 5 + i % 9; ++k) absl::StrAppend(&row, " ", item());
          return row;
        })}) {
    EXPECT_THAT(WarningsOn("a", file), IsOneWarning("--bipartite")) << file.substr(0, 60);
    EXPECT_EQ(WarningsOn("a", file, {.bipartite = true}), "");
  }
  for (const char* file : {"userId,movieId\n1,102\n2,103\n", "user_id,friend_id\n1,2\n2,3\n",
                           "1 2 1 978300760\n2 1 1 978300761\n"}) {
    EXPECT_EQ(WarningsOn("a", file), "") << file;
  }
}

TEST(Doubts, AFirstNameThatMayBeAHeader) {
  const auto doubt = [](const std::string& name, const std::string& file) {
    return Must(ReadNames(Input::FromBytes(name, file))).header_doubt;
  };
  EXPECT_THAT(doubt("a.csv", "0\n5\n2\n"), testing::HasSubstr("a.csv:1: \"0\" may be a header"));
  EXPECT_THAT(doubt("a.txt", "name\nann\n"), testing::HasSubstr("may be a header"));
  EXPECT_EQ(
      doubt("a.txt", "0\n5\n2\n") + doubt("a.csv", "0\n1\n2\n") + doubt("a.csv", "ann\nbob\n"), "");
}

TEST(Doubts, LabelsThatDifferInCaseStayTwo) {
  std::string warnings;
  const ListOptions options = {
      .on_warning = [&](absl::string_view text) { absl::StrAppend(&warnings, text, "\n"); }};
  EXPECT_EQ(
      Joined(Must(ReadLabels(Input::FromBytes("a", "1 Sport\n2 art\n3 sport\n4 art\n"), options))
                 .labels),
      "Sport|art|sport|art");
  EXPECT_THAT(warnings, IsOneWarning(R"("Sport" and "sport" differ only in letter case)"));
}

using Ends = std::vector<std::pair<uint64_t, uint64_t>>;

// Heavy-tailed in two ways, a grid, two trees and a star.
std::vector<Ends> OrdinaryShapes(uint64_t n, Random& random) {
  std::vector<Ends> shapes(6);
  const auto side = static_cast<uint64_t>(std::sqrt(n));
  std::vector<uint64_t> by_degree = {0};
  for (uint64_t v = 1; v < n; ++v) {
    for (int k = 0; k < 3; ++k) {
      shapes[0].emplace_back(by_degree[random.Below(by_degree.size())], v);
      by_degree.push_back(shapes[0].back().first);
      shapes[1].emplace_back(Skewed(random, n), Skewed(random, n));  // With loops and repeats.
    }
    by_degree.push_back(v);
    if (v % side != 0) shapes[2].emplace_back(v - 1, v);
    if (v >= side) shapes[2].emplace_back(v - side, v);
    shapes[3].emplace_back((v - 1) / 4, v);
    shapes[4].emplace_back(random.Below(v), v);
    shapes[5].emplace_back(0, v);
  }
  return shapes;
}

// Sorted by either end or shuffled, and with either end first or a mix.
Ends Rearranged(Ends ends, int order, Random& random) {
  if (order % 3 == 0) std::ranges::sort(ends);
  for (size_t i = 0; i < ends.size(); ++i) {
    if (order / 3 == 1 || (order / 3 == 2 && random.Below(2) == 0))
      std::swap(ends[i].first, ends[i].second);
    if (order % 3 == 2) std::swap(ends[i], ends[random.Below(i + 1)]);
  }
  if (order % 3 == 1) std::ranges::sort(ends);
  return ends;
}

TEST(Doubts, OrdinaryGraphsRaiseNone) {
  Random random(4);
  for (const uint64_t n : {9, 16, 30, 100, 1000}) {
    for (const Ends& shape : OrdinaryShapes(n, random)) {
      for (int order = 0; order < 9; ++order) {
        const Ends ends = Rearranged(shape, order, random);
        for (const uint64_t heaviest : {0, 3, 10}) {
          const uint64_t first = random.Below(2);
          const std::string file = RowsOf(ends.size(), [&](uint64_t i) {
            return absl::StrCat(first + ends[i].first, " ", first + ends[i].second,
                                heaviest == 0 ? "" : absl::StrCat(" ", 1 + random.Below(heaviest)));
          });
          EXPECT_EQ(WarningsOn("a", file), "") << n << " vertices:\n" << file.substr(0, 100);
        }
      }
    }
  }
}

}  // namespace
}  // namespace schurvec
