#include <atomic>
#include <future>

#include "core/base/status.h"
#include "server/access/address.h"
#include "server/access/call_gate.h"
#include "server/access/tokens.h"
#include "server/access/turnstile.h"
#include "tests/server/await.h"
#include "tests/support/status_matchers.h"

namespace schurvec::server {
namespace {

TEST(TokensTest, ReadsAFileFromAnyEditor) {
  const Tokens tokens =
      Must(Tokens::Parse("\uFEFF# comment\r\n\r\nread-only\tone\r\n  read-write two etl", "file"));
  EXPECT_EQ(Must(tokens.Identify("Bearer one")).access, Access::kRead);
  EXPECT_EQ(Must(tokens.Identify("bearer  two")).name, "etl");
  for (const char* header : {"", "one", "Basic one", "Bearer ", "Bearer on", "Bearer one1"}) {
    EXPECT_TRUE(absl::IsUnauthenticated(tokens.Identify(header).status())) << header;
  }
}

TEST(TokensTest, RefusesLinesThatCouldBeMisread) {
  for (const char* line : {"secret", "secret read-only", "admin secret", "read-only a b c",
                           "read-only one", "read-only sécret"}) {
    EXPECT_TRUE(
        IsRefused(Tokens::Parse(std::string("read-write one\n") + line, "file"), "file:2: "));
  }
}

TEST(AddressTest, OnlyLoopbackIsOpenToEveryoneByDefault) {
  const auto check = [](const char* text, const SecurityOptions& security) {
    return CheckSecurity(Must(Address::Parse(text, "--listen")), security);
  };
  for (const char* text : {"127.0.0.1:0", "127.9.9.9:80", "[::1]:80", "localhost:65535"}) {
    EXPECT_TRUE(check(text, {}).ok()) << text;
  }
  for (const char* text : {"0.0.0.0:80", "[::]:80", "192.0.2.1:80", "127.0.0.1.example:80"}) {
    EXPECT_TRUE(IsRefused(check(text, {}), "--allow-unauthenticated")) << text;
    EXPECT_FALSE(check(text, {.tls_certificate = "c", .tls_key = "k"}).ok());
    EXPECT_TRUE(check(text, {.tls_certificate = "c", .tls_key = "k", .tls_client_ca = "a"}).ok());
    EXPECT_TRUE(check(text, {.token_file = "t"}).ok());
    EXPECT_TRUE(check(text, {.allow_unauthenticated = true}).ok());
  }
  for (const char* text : {"", "80", ":80", "host", "host:", "host:65536", "::1:80", "unix:/a:1"}) {
    EXPECT_TRUE(IsRefused(Address::Parse(text, "--listen"), "--listen must be HOST:PORT")) << text;
  }
}

TEST(CallGateTest, BoundsCallsAndStopsThemForEitherCause) {
  CallGate gate(1);
  std::atomic<bool> abandoned = false;
  const auto call = [&] {
    return gate.Pass([&] { return abandoned.load(); },
                     [](const std::stop_token& stop) {
                       Await([&] { return stop.stop_requested(); });
                       return absl::CancelledError();
                     });
  };
  auto first = std::async(std::launch::async, call);
  Await([&] { return gate.active_calls() == 1; });
  EXPECT_EQ(ReasonOf(call()), "TOO_MANY_CALLS");
  abandoned = true;
  EXPECT_TRUE(absl::IsCancelled(first.get()));

  abandoned = false;
  auto second = std::async(std::launch::async, call);
  Await([&] { return gate.active_calls() == 1; });
  gate.Close();
  EXPECT_EQ(ReasonOf(call()), "SHUTTING_DOWN");
  gate.StopAll();
  EXPECT_EQ(ReasonOf(second.get()), "SHUTTING_DOWN");
}

TEST(Turnstile, HoldsACallerBackUntilThePlaceIsFreeOrOverdue) {
  for (const bool patient : {true, false}) {
    Turnstile turnstile(1, std::chrono::milliseconds(patient ? 3'600'000 : 10));
    std::atomic<bool> inside = false;
    std::atomic<bool> released = false;
    const std::jthread first([&] {
      turnstile.Pass({}, [&] {
        inside = true;
        Await([&] { return released.load(); });
      });
    });
    Await([&] { return inside.load(); });
    std::stop_source stopper;
    if (patient) stopper.request_stop();
    EXPECT_EQ(turnstile.Pass(stopper.get_token(), [] {}), !patient);
    released = true;
    EXPECT_TRUE(turnstile.Pass({}, [] {}));
  }
}

}  // namespace
}  // namespace schurvec::server
