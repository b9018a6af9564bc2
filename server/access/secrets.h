#ifndef SCHURVEC_SERVER_ACCESS_SECRETS_H_
#define SCHURVEC_SERVER_ACCESS_SECRETS_H_

#include <memory>
#include <mutex>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "server/access/tokens.h"
#include "server/base/log.h"
#include "server/base/metrics.h"
#include "server/server_options.h"

namespace schurvec::server {

// As PEM text.
struct TlsSecrets {
  std::string certificate_chain;
  std::string private_key;
  std::string client_authority;  // Empty if clients need no certificate.
};

// The tokens and certificates in force, which follow their files. Thread-safe.
class Secrets {
 public:
  // Refuses files that could not be used, saying which.
  static absl::StatusOr<std::unique_ptr<Secrets>> Load(const SecurityOptions& options);

  std::shared_ptr<const Tokens> tokens() const;
  std::shared_ptr<const TlsSecrets> tls() const;  // Null for plain text.

  // Reads again the files that have changed and then rested since the last call, or with `all`
  // every file. If one cannot be used, that is logged and the old secret stays. Call it from one
  // thread only.
  void Reload(bool all, Log& log, Metrics& metrics);

 private:
  // Files that are read together.
  struct Source {
    const char* name;
    std::vector<std::string> paths;
    absl::Status (Secrets::*read)();
    std::string stamp_read = {};
    std::string stamp_seen = {};
  };

  explicit Secrets(SecurityOptions options) : options_(std::move(options)) {}

  absl::Status ReadTokens();
  absl::Status ReadTls();

  const SecurityOptions options_;
  std::vector<Source> sources_;
  mutable std::mutex mutex_;
  std::shared_ptr<const Tokens> tokens_ = std::make_shared<const Tokens>();
  std::shared_ptr<const TlsSecrets> tls_;
};

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_ACCESS_SECRETS_H_
