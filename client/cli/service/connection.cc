#include "client/cli/service/connection.h"

#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <fstream>
#include <memory>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "client/cli/display/console.h"
#include "client/cli/flags/values.h"
#include "core/base/spare_pages.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "grpc/support/log.h"

namespace schurvec::cli {
namespace {

constexpr char kTokenVariable[] = "SCHURVEC_TOKEN";

absl::StatusOr<std::string> ReadSecretFile(const std::string& path) {
  constexpr size_t kMostBytes = 4 << 20;
  std::string text(kMostBytes, '\0');
  std::ifstream file(path, std::ios::binary);
  file.read(text.data(), kMostBytes);
  if (!file.eof()) {
    const char* cause = file ? "the file is too long" : std::strerror(errno);
    return At(Printable(path), InvalidFileError(cause));
  }
  return text.substr(0, file.gcount());
}

// Empty if `path` is.
absl::StatusOr<std::string> ReadPem(const std::string& path) {
  if (path.empty()) return "";
  SCHURVEC_ASSIGN_OR_RETURN(std::string text, ReadSecretFile(path));
  if (absl::StrContains(text, "-----BEGIN ")) return text;
  return At(Printable(path), InvalidFileError("this is not a PEM file"));
}

absl::StatusOr<std::string> ReadToken(const std::string& path) {
  if (path.empty()) {
    const char* token = std::getenv(kTokenVariable);
    return std::string(absl::StripAsciiWhitespace(token == nullptr ? "" : token));
  }
  SCHURVEC_ASSIGN_OR_RETURN(std::string token, ReadSecretFile(path));
  absl::StripAsciiWhitespace(&token);
  if (!token.empty()) return token;
  return At(Printable(path), InvalidFileError("the file holds no token"));
}

// A failed handshake is in the call's status already. gRPC would also log it, for each retry.
void SilenceGrpc() {
  if (std::getenv("GRPC_VERBOSITY") == nullptr) gpr_set_log_function([](gpr_log_func_args*) {});
}

}  // namespace

void Connection::Declare(const Flags& flags) {
  const Flags remote = flags.Section("With a server");
  remote.Text("--server HOST:PORT", address_,
              "Use this server (default: do the work in this process)");
  remote.Text("--token-file FILE", token_file_, "Holds a bearer token (default: $SCHURVEC_TOKEN)");
  remote.Switch("--tls", tls_, "Encrypt; each --tls-* flag implies this");
  remote.Text("--tls-ca FILE", tls_ca_, "Trust these PEM certificates, not the system's");
  remote.Text("--tls-cert FILE", tls_certificate_, "This client's PEM chain, for mutual TLS");
  remote.Text("--tls-key FILE", tls_key_, "Its private key");
  remote.Text("--tls-server-name NAME", tls_server_name_,
              "The name in the server's certificate, if not HOST");
  remote.Value("--retries N", retries_, IntegerFromTo(0, 1000),
               "How often to try again if the connection breaks (default: 6)");

  const Flags local = flags.Section("Without a server");
  local.Text("--data-dir DIR", data_dir_, "Keep graphs and results here, for later commands");
  local.Value("--memory-limit SIZE", memory_limit_, BytesValue,
              "Refuse work that needs more, such as 4GiB");

  flags.Value("--timeout TIME", timeout_seconds_, SecondsValue,
              "Give up after this long, such as 30s or 5m");
}

bool Connection::MeansFile(const std::string& argument) const {
  if (is_remote()) return false;
  return data_dir_.empty() || argument == "-" || access(argument.c_str(), F_OK) == 0;
}

bool Connection::HasTlsFlag() const {
  return tls_ || !tls_ca_.empty() || !tls_certificate_.empty() || !tls_key_.empty() ||
         !tls_server_name_.empty();
}

absl::Status Connection::Check() const {
  if (is_remote() && (!data_dir_.empty() || memory_limit_ > 0)) {
    return InvalidOptionError(
        "--data-dir and --memory-limit do not go with --server; give them to schurvec-server");
  }
  if (!is_remote() && (HasTlsFlag() || !token_file_.empty() || retries_)) {
    return InvalidOptionError("--token-file, --retries and the --tls flags need --server");
  }
  return absl::OkStatus();
}

absl::StatusOr<client::ClientOptions> Connection::RemoteOptions(Console& console) const {
  client::ClientOptions options;
  SCHURVEC_ASSIGN_OR_RETURN(options.token, ReadToken(token_file_));
  if (HasTlsFlag()) {
    client::TlsOptions& tls = options.tls.emplace();
    SCHURVEC_ASSIGN_OR_RETURN(tls.root_certificates, ReadPem(tls_ca_));
    SCHURVEC_ASSIGN_OR_RETURN(tls.certificate_chain, ReadPem(tls_certificate_));
    SCHURVEC_ASSIGN_OR_RETURN(tls.private_key, ReadPem(tls_key_));
    tls.server_name = tls_server_name_;
  }
  if (retries_) options.retry.max_retries = *retries_;
  // A server that stays away would otherwise be reported for each try.
  options.retry.on_retry = [&console, last = absl::Status()](const absl::Status& cause) mutable {
    if (cause != last) console.Note(absl::StrCat("trying again: ", cause.message()));
    last = cause;
  };
  return options;
}

absl::Status Connection::Open(Invocation& invocation) {
  SCHURVEC_RETURN_IF_ERROR(Check());
  call_.stop = invocation.stop();
  if (timeout_seconds_) {
    const std::chrono::duration<double> left(*timeout_seconds_ - invocation.Seconds());
    call_.deadline =
        std::chrono::system_clock::now() + std::chrono::ceil<std::chrono::microseconds>(left);
  }
  if (is_remote()) {
    SilenceGrpc();
    SCHURVEC_ASSIGN_OR_RETURN(client::ClientOptions options, RemoteOptions(invocation.console()));
    SCHURVEC_ASSIGN_OR_RETURN(client_, client::Client::Connect(address_, std::move(options)));
    return absl::OkStatus();
  }
  if (memory_limit_ == 0) ReuseFreedPages();
  SCHURVEC_ASSIGN_OR_RETURN(std::unique_ptr<server::Server> local,
                            server::Server::Start({.threads = invocation.execution().threads(),
                                                   .memory_limit = memory_limit_,
                                                   .data_dir = data_dir_}));
  local_ = local.release();
  client_.emplace(local_->InProcessChannel(), client::ClientOptions{.retry = {.max_retries = 0}});
  return absl::OkStatus();
}

absl::StatusOr<std::string> Connection::OpenOn(NamedVectors vectors, std::optional<Graph> graph,
                                               Invocation& invocation) {
  data_dir_.clear();
  SCHURVEC_RETURN_IF_ERROR(Open(invocation));
  return local_->HoldVectors(std::move(vectors), std::move(graph));
}

absl::Status Connection::OpenLasting(Invocation& invocation) {
  if (!keeps_results()) {
    invocation.console().Warn(
        "without --server or --data-dir, nothing is kept from one command to the next");
  }
  return Open(invocation);
}

}  // namespace schurvec::cli
