#include "server/access/secrets.h"

#include <sys/stat.h>

#include <algorithm>
#include <filesystem>

#include "absl/strings/str_cat.h"
#include "core/base/machine.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "openssl/pem.h"

namespace schurvec::server {
namespace {

template <typename T>
using OpenSslHandle = std::unique_ptr<T, void (*)(T*)>;

// Returns null if `pem` holds no such thing, or only an encrypted one.
template <typename T>
OpenSslHandle<T> ParsePem(const std::string& pem, T* (*read)(BIO*, T**, pem_password_cb*, void*),
                          void (*release)(T*)) {
  const OpenSslHandle<BIO> source(BIO_new_mem_buf(pem.data(), static_cast<int>(pem.size())),
                                  BIO_vfree);
  const auto no_password = [](char*, int, int, void*) { return -1; };
  return {read(source.get(), nullptr, no_password, nullptr), release};
}

OpenSslHandle<X509> ParseCertificate(const std::string& pem) {
  return ParsePem(pem, PEM_read_bio_X509, X509_free);
}

absl::StatusOr<std::string> ReadCertificates(const std::string& path) {
  SCHURVEC_ASSIGN_OR_RETURN(std::string pem, ReadSmallFile(path));
  if (ParseCertificate(pem)) return pem;
  return At(Printable(path), InvalidFileError("it holds no certificate in PEM format"));
}

absl::StatusOr<std::string> ReadKeyOf(const std::string& certificate, const std::string& path) {
  SCHURVEC_ASSIGN_OR_RETURN(std::string pem, ReadSmallFile(path));
  const OpenSslHandle<EVP_PKEY> key = ParsePem(pem, PEM_read_bio_PrivateKey, EVP_PKEY_free);
  if (key && X509_check_private_key(ParseCertificate(certificate).get(), key.get()) == 1) {
    return pem;
  }
  return At(Printable(path), InvalidFileError(key ? "it is not the key of the certificate"
                                                  : "it holds no unencrypted key in PEM format"));
}

// Changes when any of the files is written, replaced or removed, or a link to it is moved.
std::string StampOf(const std::vector<std::string>& paths) {
  std::string stamp;
  for (const std::string& path : paths) {
    struct stat file{};
    stat(path.c_str(), &file);
    absl::StrAppend(&stamp, file.st_ino, " ", file.st_size, " ", file.st_ctim.tv_sec, " ",
                    file.st_ctim.tv_nsec, ";");
  }
  return stamp;
}

bool CanBeReadOnlyOnce(const std::string& path) {
  std::error_code unused;
  return std::filesystem::is_other(path, unused);
}

}  // namespace

absl::StatusOr<std::unique_ptr<Secrets>> Secrets::Load(const SecurityOptions& options) {
  std::unique_ptr<Secrets> secrets(new Secrets(options));
  for (Source source : {Source{"certificate",
                               {options.tls_certificate, options.tls_key, options.tls_client_ca},
                               &Secrets::ReadTls},
                        Source{"tokens", {options.token_file}, &Secrets::ReadTokens}}) {
    std::erase(source.paths, "");
    if (source.paths.empty()) continue;
    source.stamp_read = StampOf(source.paths);
    SCHURVEC_RETURN_IF_ERROR((*secrets.*source.read)());
    if (std::ranges::none_of(source.paths, CanBeReadOnlyOnce)) {
      secrets->sources_.push_back(std::move(source));
    }
  }
  return secrets;
}

std::shared_ptr<const Tokens> Secrets::tokens() const {
  const std::lock_guard lock(mutex_);
  return tokens_;
}

std::shared_ptr<const TlsSecrets> Secrets::tls() const {
  const std::lock_guard lock(mutex_);
  return tls_;
}

void Secrets::Reload(bool all, Log& log, Metrics& metrics) {
  for (Source& source : sources_) {
    // A file that is still changing may be half written, or a certificate may lack its new key.
    const std::string stamp = StampOf(source.paths);
    const bool has_rested = std::exchange(source.stamp_seen, stamp) == stamp;
    if (!all && (stamp == source.stamp_read || !has_rested)) continue;
    source.stamp_read = stamp;
    const absl::Status status = (this->*source.read)();
    metrics.CountReload(status.ok());
    log.Write(status.ok() ? Level::kInfo : Level::kError,
              status.ok() ? "reloaded" : "reload_failed",
              LogFields().Add("secret", source.name).Add("error", status.message()));
  }
}

absl::Status Secrets::ReadTokens() {
  SCHURVEC_ASSIGN_OR_RETURN(const std::string text, ReadSmallFile(options_.token_file));
  SCHURVEC_ASSIGN_OR_RETURN(Tokens tokens, Tokens::Parse(text, options_.token_file));
  const std::lock_guard lock(mutex_);
  tokens_ = std::make_shared<const Tokens>(std::move(tokens));
  return absl::OkStatus();
}

absl::Status Secrets::ReadTls() {
  TlsSecrets tls;
  SCHURVEC_ASSIGN_OR_RETURN(tls.certificate_chain, ReadCertificates(options_.tls_certificate));
  SCHURVEC_ASSIGN_OR_RETURN(tls.private_key, ReadKeyOf(tls.certificate_chain, options_.tls_key));
  if (!options_.tls_client_ca.empty()) {
    SCHURVEC_ASSIGN_OR_RETURN(tls.client_authority, ReadCertificates(options_.tls_client_ca));
  }
  const std::lock_guard lock(mutex_);
  tls_ = std::make_shared<const TlsSecrets>(std::move(tls));
  return absl::OkStatus();
}

}  // namespace schurvec::server
