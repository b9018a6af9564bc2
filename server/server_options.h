#ifndef SCHURVEC_SERVER_SERVER_OPTIONS_H_
#define SCHURVEC_SERVER_SERVER_OPTIONS_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace schurvec::server {

// A graph to load before the first call is served.
struct GraphFile {
  std::string name;
  std::string path;
};

// Who may call. Every string is the path of a file, or empty for none.
struct SecurityOptions {
  std::string tls_certificate;  // A PEM chain. With `tls_key`, turns TLS on.
  std::string tls_key;
  std::string tls_client_ca;  // Clients must show a certificate that it signed.
  std::string token_file;
  bool allow_unauthenticated = false;  // Beyond loopback, without tokens or client certificates.
};

// The defaults make a silent server that only its own process can reach.
struct ServerOptions {
  size_t threads = 0;       // 0 follows the cgroup, or else the machine.
  size_t memory_limit = 0;  // In bytes. 0 follows the cgroup, or else the machine.
  std::string cgroup_dir = "/sys/fs/cgroup";

  std::string data_dir;                   // Empty keeps everything in memory.
  std::optional<uint64_t> disk_limit;     // In bytes. Results are evicted to stay within it.
  std::optional<uint64_t> refresh_after;  // Bytes of quick updates. Unset follows the graph's size.
  std::vector<GraphFile> graphs;

  std::string listen;       // HOST:PORT, where port 0 picks a free one. Empty opens no socket.
  std::string http_listen;  // Likewise, for metrics, liveness and readiness.
  std::string api_listen;   // Likewise, for the API as HTTP and JSON.
  SecurityOptions security;

  size_t max_running_jobs = 4;
  size_t max_queued_jobs = 64;
  size_t max_calls = 256;
  int work_niceness = 0;  // By how much jobs and bulk queries give way to other threads.

  bool log = false;  // Whether to write a line of JSON to standard error for each call and event.
};

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_SERVER_OPTIONS_H_
