#include "core/embed/options.h"

#include <cmath>

#include "core/embed/options/option_table.h"
#include "tests/support/status_matchers.h"

namespace schurvec {
namespace {

TEST(ResolveOptions, RefusesValuesWithTheirRange) {
  for (const double theta : {0.0, 1.0, std::nan("")}) {
    EXPECT_TRUE(IsRefused(ResolveOptions({.theta = theta}), "above 0 and below 1"));
  }
  EXPECT_TRUE(IsRefused(ResolveOptions({.dimension = 0}), "from 1 to 16,384; it is 0"));
  EXPECT_TRUE(IsRefused(ResolveOptions({.dimension = (int64_t{1} << 32) + 5}), "4294967301"));
  EXPECT_TRUE(IsRefused(ResolveOptions({.window = 0}), "from 1 to 10,000"));
  EXPECT_TRUE(IsRefused(ResolveOptions({.max_degree = -3}), "at least 0"));
  EXPECT_TRUE(IsRefused(ResolveOptions({.tolerance = std::nan("")}), "below 1"));
  EXPECT_TRUE(
      IsRefused(ResolveOptions({.context = Context{Context::Kind::kSample}}), "at least 1"));
}

TEST(ResolveOptions, RefusesWhatTheMethodDoesNotUse) {
  EXPECT_TRUE(IsRefused(ResolveOptions({.rounds = 5}), "only netsmf"));
  EXPECT_TRUE(IsRefused(ResolveOptions({.method = Method::kLine, .window = 2}), "window of 1"));
  EXPECT_TRUE(
      IsRefused(ResolveOptions({.method = Method::kNetMf, .context = Context{}}), "context"));
  EXPECT_TRUE(IsRefused(ResolveOptions({.method = Method::kNetMf, .tolerance = 0.1}), "tolerance"));
  EXPECT_TRUE(IsRefused(ResolveOptions({.method = Method::kNetSmf, .window = kInfiniteWindow}),
                        "infinite"));
  EXPECT_TRUE(
      IsRefused(ResolveOptions({.coarsener = Coarsener::kNone, .max_degree = 3}), "max degree"));
}

TEST(ResolveOptions, KeepsASeedOnlyWhereSomethingIsDrawn) {
  const Pipeline sampled = Must(ResolveOptions({.coarsen_seed = 4, .embed_seed = 4}));
  EXPECT_EQ(sampled.coarsen.seed, 0);
  EXPECT_EQ(sampled.embed.seed, 4);

  const Pipeline contracted = Must(ResolveOptions({.coarsener = Coarsener::kContraction,
                                                   .method = Method::kNetMf,
                                                   .coarsen_seed = 4,
                                                   .embed_seed = 4}));
  EXPECT_EQ(contracted.coarsen.seed, 4);
  EXPECT_EQ(contracted.embed.seed, 0);
  EXPECT_EQ(contracted.coarsen.max_degree, 30);
  EXPECT_EQ(contracted.embed.window, 10);
}

TEST(OptionTexts, GiveThePipelineBack) {
  RequestedOptions requested;
  for (const auto& [name, text] : {std::pair{"coarsener", "Contraction"},
                                   {"theta", "0.123456789012345"},
                                   {"max-degree", "inf"},
                                   {"context", "77"},
                                   {"seed", "18446744073709551615"}}) {
    ASSERT_TRUE(SetOption(requested, name, text).ok()) << name;
  }
  const Pipeline pipeline = Must(PipelineFromTexts(OptionTexts(Must(ResolveOptions(requested)))));
  EXPECT_EQ(pipeline.coarsen.coarsener, Coarsener::kContraction);
  EXPECT_EQ(pipeline.coarsen.theta, 0.123456789012345);
  EXPECT_EQ(pipeline.coarsen.max_degree, kAnyDegree);
  EXPECT_EQ(pipeline.embed.context, (Context{Context::Kind::kSample, 77}));
  EXPECT_EQ(pipeline.embed.seed, ~uint64_t{0});
  EXPECT_EQ(Must(PipelineFromTexts(OptionTexts({}))).coarsen.max_degree, std::nullopt);
}

}  // namespace
}  // namespace schurvec
