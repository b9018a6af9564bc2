#include "server/flags.h"

#include <cmath>
#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "CLI/App.hpp"
#include "CLI/Config.hpp"
#include "CLI/Formatter.hpp"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "core/base/text.h"

namespace schurvec::server {
namespace {

// A flag whose text `accept` takes or turns down. `expected` completes "must be ...".
CLI::Option* AddParsed(CLI::App& app, const std::string& flag, const std::string& type,
                       const std::string& help, const std::string& expected,
                       const std::function<bool(const std::string&)>& accept) {
  const auto parse = [=](const std::string& text) {
    if (accept(text)) return;
    throw CLI::ValidationError(absl::StrCat(flag, " must be ", expected, ", not ", Quoted(text)));
  };
  return app.add_option_function<std::string>(flag, parse, help)->type_name(type);
}

void AddCount(CLI::App& app, const std::string& flag, size_t& count, int64_t least,
              const std::string& help) {
  constexpr int64_t kMost = 4096;
  AddParsed(app, flag, "N", help, absl::StrCat("a whole number from ", least, " to ", kMost),
            [&count, least](const std::string& text) {
              const int64_t number = ParseCanonicalInteger(text).value_or(-1);
              count = static_cast<size_t>(number);
              return number >= least && number <= kMost;
            })
      ->default_str(count > 0 ? absl::StrCat(count) : "");
}

template <typename Bytes>
void AddSize(CLI::App& app, const std::string& flag, Bytes& bytes, const std::string& help) {
  AddParsed(app, flag, "SIZE", help, "a size above 0, such as 512MiB or 4GiB",
            [&bytes](const std::string& text) {
              bytes = ParseBytes(text).value_or(0);
              return bytes > uint64_t{0};
            });
}

// Empty text, as from an unset shell variable, must not quietly turn a protection off.
CLI::Option* AddText(CLI::App& app, const std::string& flag, const std::string& type,
                     std::string& value, const std::string& help) {
  return AddParsed(app, flag, type, help, "a " + type,
                   [&value](const std::string& text) { return !(value = text).empty(); })
      ->default_str(value);
}

void AddGraphFlag(CLI::App& app, std::vector<GraphFile>& graphs) {
  const auto parse = [&graphs](const std::vector<std::string>& texts) {
    for (const std::string& text : texts) {
      const size_t equals = text.find('=');
      if (equals == std::string::npos || equals == 0 || equals + 1 == text.size()) {
        throw CLI::ValidationError("--graph must be NAME=FILE, not " + Quoted(text));
      }
      const GraphFile file{text.substr(0, equals), text.substr(equals + 1)};
      for (const GraphFile& earlier : graphs) {
        if (earlier.name != file.name) continue;
        throw CLI::ValidationError("--graph gives the name " + Quoted(file.name) + " twice");
      }
      graphs.push_back(file);
    }
  };
  app.add_option_function<std::vector<std::string>>("--graph", parse,
                                                    "Load a graph at the start; may be repeated")
      ->type_name("NAME=FILE");
}

void AddServingFlags(CLI::App& app, Flags& flags) {
  ServerOptions& options = flags.options;
  app.option_defaults()->group("Serving");
  AddText(app, "--listen", "HOST:PORT", options.listen, "Serve gRPC here; port 0 picks a free one");
  AddText(app, "--api-listen", "HOST:PORT", options.api_listen,
          "Serve the API as HTTP and JSON here");
  AddText(app, "--http-listen", "HOST:PORT", options.http_listen,
          "Serve /metrics, /livez and /readyz here");
  AddGraphFlag(app, options.graphs);
  AddText(app, "--data-dir", "DIR", options.data_dir,
          "Keep graphs and results here; several servers may share it");
  AddParsed(app, "--shutdown-grace", "SECONDS", "How long calls may go on after SIGTERM",
            "from 0 to 86400 seconds",
            [&flags](const std::string& text) {
              const double seconds = ParseNumber(absl::StripSuffix(text, "s")).value_or(-1);
              const bool in_range = seconds >= 0 && seconds <= 86400;
              if (in_range)
                flags.shutdown_grace = std::chrono::milliseconds(std::llround(seconds * 1000));
              return in_range;
            })
      ->default_str(absl::StrCat(flags.shutdown_grace.count() / 1000));
}

void AddLimitFlags(CLI::App& app, ServerOptions& options) {
  app.option_defaults()->group("Limits");
  AddSize(app, "--memory-limit", options.memory_limit,
          "The most memory to use; by default 90% of the cgroup's or 80% of the machine's");
  AddSize(app, "--disk-limit", options.disk_limit,
          "The most to keep in --data-dir; only results without a name are evicted");
  AddSize(app, "--refresh-after", options.refresh_after,
          "Merge a graph's quick updates into it once they take this much memory");
  AddCount(app, "--threads", options.threads, 1,
           "Threads for the work; by default the cgroup's CPUs");
  AddCount(app, "--max-running-jobs", options.max_running_jobs, 1, "Jobs that run at once");
  AddCount(app, "--max-queued-jobs", options.max_queued_jobs, 0, "Further jobs that may wait");
  AddCount(app, "--max-calls", options.max_calls, 1, "Calls that are served at once");
  AddText(app, "--cgroup-dir", "DIR", options.cgroup_dir, "Where the cgroups are mounted");
}

void AddSecurityFlags(CLI::App& app, SecurityOptions& security) {
  app.option_defaults()->group("Security");
  AddText(app, "--tls-cert", "FILE", security.tls_certificate, "Serve TLS with this PEM chain");
  AddText(app, "--tls-key", "FILE", security.tls_key, "The certificate's private key");
  AddText(app, "--tls-client-ca", "FILE", security.tls_client_ca,
          "Require client certificates that this authority signed");
  AddText(app, "--token-file", "FILE", security.token_file,
          R"(Require a bearer token; lines are "read-only TOKEN" or "read-write TOKEN")");
  app.add_flag("--allow-unauthenticated", security.allow_unauthenticated,
               "Listen beyond loopback with neither tokens nor client certificates");
}

}  // namespace

std::variant<Flags, int> ParseFlags(int argc, const char* const* argv) {
  Flags flags{.options = {.listen = "127.0.0.1:50051", .work_niceness = 5, .log = true},
              .shutdown_grace = std::chrono::seconds(25)};
  CLI::App app("Serves embeddings of chosen vertices of large graphs over gRPC.",
               "schurvec-server");
  app.set_version_flag("--version", "schurvec-server " SCHURVEC_VERSION);
  app.get_formatter()->column_width(40);
  app.failure_message([](const CLI::App*, const CLI::Error& error) {
    return absl::StrCat("schurvec-server: ", error.what(), "\nTry schurvec-server --help\n");
  });
  AddServingFlags(app, flags);
  AddLimitFlags(app, flags.options);
  AddSecurityFlags(app, flags.options.security);
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : kExitBadInput;
  }
  return flags;
}

}  // namespace schurvec::server
