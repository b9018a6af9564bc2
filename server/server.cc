#include "server/server.h"

#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <future>
#include <mutex>
#include <optional>
#include <utility>

#include "core/base/machine.h"
#include "core/base/text.h"
#include "core/io/read_graph.h"
#include "grpc/grpc.h"
#include "grpcpp/health_check_service_interface.h"
#include "server/base/niceness.h"
#include "server/engine/gauges.h"
#include "server/engine/graph_upload.h"
#include "server/engine/open_model.h"
#include "server/http/http_endpoint.h"
#include "server/rest/rest_api.h"
#include "server/rpc/intake.h"
#include "server/rpc/listener.h"
#include "server/rpc/services.h"
#include "server/rpc/tls_credentials.h"

namespace schurvec::server {
namespace {

using std::chrono::milliseconds;

constexpr size_t kLeastMemoryLimit = size_t{64} << 20;

// How long a server that is shutting down only says so, which lets a proxy stop calling it.
constexpr milliseconds kNotice{1500};

// The end of a stream may still be on its way when its handler has returned. gRPC waits until each
// client has confirmed what was sent, but an idle client can be slow to answer.
milliseconds LingerFor(size_t calls, milliseconds grace, Deadline deadline) {
  const auto left = std::chrono::ceil<milliseconds>(deadline - std::chrono::steady_clock::now());
  return std::clamp(left, std::min(grace, milliseconds(200)), milliseconds(calls > 0 ? 5000 : 500));
}

// Follows the machine wherever `options` leave it open.
absl::StatusOr<MachineShare> ChooseShare(const ServerOptions& options) {
  MachineShare share = FindMachineShare(options.cgroup_dir);
  if (options.threads > 0) share.threads = options.threads;
  if (options.memory_limit > 0) share.memory_bytes = options.memory_limit;
  if (share.memory_bytes >= kLeastMemoryLimit) return share;
  return InvalidOptionError(absl::StrCat("the memory limit must be at least ",
                                         FormatBytes(kLeastMemoryLimit), ", not ",
                                         FormatBytes(static_cast<double>(share.memory_bytes))));
}

absl::StatusOr<std::optional<Address>> ChooseAddress(const std::string& text, const char* flag,
                                                     const SecurityOptions& security) {
  if (text.empty()) return std::nullopt;
  SCHURVEC_ASSIGN_OR_RETURN(Address address, Address::Parse(text, flag));
  SCHURVEC_RETURN_IF_ERROR(CheckSecurity(address, security));
  return address;
}

absl::StatusOr<std::unique_ptr<Environment>> MakeEnvironment(const ServerOptions& options) {
  SCHURVEC_ASSIGN_OR_RETURN(const MachineShare share, ChooseShare(options));
  auto environment = RunNicer(options.work_niceness, [&] {  // For the sake of its pool.
    return std::make_unique<Environment>(share.threads, MemoryBudget::ForLimit(share.memory_bytes),
                                         options.log ? STDERR_FILENO : Log::kSilent);
  });
  environment->work_niceness = options.work_niceness;
  environment->refresh_bytes = options.refresh_after;
  environment->is_brief = options.listen.empty();
  if (options.data_dir.empty()) {
    if (options.disk_limit) return InvalidOptionError("--disk-limit needs --data-dir");
    return environment;
  }
  auto store = Store::Open({options.data_dir, options.disk_limit}, PosixFileSystem(),
                           environment->log, environment->metrics);
  if (!store.ok()) {
    return At(Printable(options.data_dir), InvalidFileError(store.status().message()));
  }
  environment->store = *std::move(store);
  return environment;
}

absl::Status LoadGraphFile(const GraphFile& file, Engine& engine) {
  SCHURVEC_RETURN_IF_ERROR(CheckGraphName(file.name));
  Environment& environment = engine.environment();
  ReadOptions reading;
  reading.on_note = [&](absl::string_view note) {
    environment.log.Write(Level::kWarning, "graph_note", LogFields().Add("note", note));
  };
  GraphUpload upload(environment, {});
  SCHURVEC_RETURN_IF_ERROR(ReadEdges(
      file.path, reading, [&](const EdgeBatch& batch) { return upload.Add(batch); },
      Execution(environment.pool)));
  const absl::StatusOr<NamedGraph> named = std::move(upload).Finish(file.name);
  if (!named.ok()) return At(Printable(file.path), named.status());
  SCHURVEC_RETURN_IF_ERROR(engine.PutGraph(*named));
  environment.log.Write(Level::kInfo, "graph_loaded",
                        LogFields()
                            .Add("graph", file.name)
                            .Add("vertices", named->info.vertex_count)
                            .Add("edges", named->info.edge_count));
  return absl::OkStatus();
}

}  // namespace

// Each uses only those before it.
struct Server::Parts {
  Parts(const ServerOptions& options, std::unique_ptr<Environment> shared,
        std::unique_ptr<Secrets> loaded)
      : environment(std::move(shared)),
        engine(*environment,
               {options.max_running_jobs, options.max_queued_jobs, options.work_niceness}),
        gate(options.max_calls),
        secrets(std::move(loaded)) {}

  std::unique_ptr<Environment> environment;
  Engine engine;
  CallGate gate;
  std::unique_ptr<Secrets> secrets;
  std::shared_ptr<grpc::ServerCredentials> credentials =
      secrets->tls() ? TlsCredentials(*secrets) : grpc::InsecureServerCredentials();
  Reception reception{engine, gate, *secrets};
  Intake intake{environment->budget.limit()};
  std::unique_ptr<grpc::Service> service = NewSchurvecService(reception, intake);
  std::unique_ptr<grpc::Service> reflection = NewReflectionService(reception, intake);
  std::atomic<bool> ready = false;
  std::unique_ptr<HttpEndpoint> http;
  std::string http_address;
  std::unique_ptr<HttpPort> api;
  std::string api_address;
  Listener listener;
  std::mutex shutdown_mutex;
};

absl::StatusOr<std::unique_ptr<Server>> Server::Start(const ServerOptions& options) {
  if (options.max_running_jobs == 0 || options.max_calls == 0) {
    return InvalidOptionError("the limits on running jobs and on calls must be at least 1");
  }
  SCHURVEC_ASSIGN_OR_RETURN(const std::optional<Address> grpc_address,
                            ChooseAddress(options.listen, "--listen", options.security));
  SCHURVEC_ASSIGN_OR_RETURN(const std::optional<Address> api_address,
                            ChooseAddress(options.api_listen, "--api-listen", options.security));
  SCHURVEC_ASSIGN_OR_RETURN(std::unique_ptr<Secrets> secrets, Secrets::Load(options.security));
  SCHURVEC_ASSIGN_OR_RETURN(std::unique_ptr<Environment> environment, MakeEnvironment(options));
  auto parts = std::make_unique<Parts>(options, std::move(environment), std::move(secrets));

  // HTTP comes first, so that a server that is loading large graphs is seen to be alive.
  if (!options.http_listen.empty()) {
    SCHURVEC_ASSIGN_OR_RETURN(const Address address,
                              Address::Parse(options.http_listen, "--http-listen"));
    HttpEndpoint::Sources sources{.metrics =
                                      [&self = *parts] {
                                        return self.environment->metrics.Render(
                                            GaugesOf(self.engine, self.gate.active_calls()));
                                      },
                                  .is_ready = [&self = *parts] { return self.ready.load(); }};
    SCHURVEC_ASSIGN_OR_RETURN(parts->http, HttpEndpoint::Start(address, std::move(sources)));
    parts->http_address = parts->http->address();
  }
  for (const GraphFile& file : options.graphs) {
    SCHURVEC_RETURN_IF_ERROR(LoadGraphFile(file, parts->engine));
  }
  if (api_address) {
    HttpPort::Options port{.address = *api_address,
                           .secrets = *parts->secrets,
                           .memory_limit = parts->environment->budget.limit(),
                           .max_calls = options.max_calls,
                           .is_ready = [&self = *parts] { return self.ready.load(); }};
    SCHURVEC_ASSIGN_OR_RETURN(parts->api,
                              ServeRestApi(std::move(port), options.security, parts->reception));
    parts->api_address = parts->api->address();
  }
  const ListenerOptions listener{grpc_address, parts->credentials, options.max_calls,
                                 parts->intake};
  SCHURVEC_ASSIGN_OR_RETURN(parts->listener,
                            StartListener(listener, *parts->service, *parts->reflection));
  if (auto* health = parts->listener.server->GetHealthCheckService()) {
    health->SetServingStatus(kServiceName, true);
  }
  parts->ready = true;
  parts->environment->log.Write(Level::kInfo, "started",
                                LogFields()
                                    .Add("address", parts->listener.address)
                                    .Add("http_address", parts->http_address)
                                    .Add("api_address", parts->api_address)
                                    .Add("data_dir", options.data_dir)
                                    .Add("threads", parts->environment->pool.threads())
                                    .Add("memory_limit_bytes", parts->environment->budget.limit()));
  return std::unique_ptr<Server>(new Server(std::move(parts)));
}

Server::Server(std::unique_ptr<Parts> parts) : parts_(std::move(parts)) {}

Server::~Server() { Shutdown(milliseconds(0)); }

std::shared_ptr<grpc::Channel> Server::InProcessChannel() {
  return parts_->listener.server->InProcessChannel({});
}

absl::StatusOr<std::string> Server::HoldVectors(NamedVectors vectors, std::optional<Graph> graph) {
  return server::HoldVectors(parts_->engine, std::move(vectors), std::move(graph));
}

const std::string& Server::address() const { return parts_->listener.address; }
const std::string& Server::http_address() const { return parts_->http_address; }
const std::string& Server::api_address() const { return parts_->api_address; }

void Server::ReloadSecrets(bool all) {
  parts_->secrets->Reload(all, parts_->environment->log, parts_->environment->metrics);
}

void Server::Shutdown(milliseconds grace) {
  const std::lock_guard lock(parts_->shutdown_mutex);
  if (!parts_->ready.exchange(false)) return;
  const Deadline deadline = std::chrono::steady_clock::now() + grace;
  grpc::Server& grpc_server = *parts_->listener.server;
  CallGate& gate = parts_->gate;
  Log& log = parts_->environment->log;

  const auto await_idle = [&](Deadline until) {
    gate.AwaitIdle(until);
    // Without a store, nobody could fetch what a detached job makes.
    if (parts_->environment->store) parts_->engine.jobs().AwaitIdle(until);
  };

  gate.Close();
  if (auto* health = grpc_server.GetHealthCheckService()) health->Shutdown();
  const size_t calls = gate.active_calls();
  log.Write(Level::kInfo, "draining", LogFields().Add("calls", calls));
  await_idle(std::min(deadline, std::chrono::steady_clock::now() + kNotice));

  // Shutdown() closes the port and sends GOAWAY: running calls go on, and new ones connect anew.
  // After that, gRPC closes a socket the moment that its last call ends, and the reset can destroy
  // replies that are still unread. So GOAWAY waits until a caller needs it, and the calls that it
  // overtakes hold their status back.
  gate.AwaitIdleOrCaller(deadline);
  gate.StartLingering();
  const std::future<void> closed = std::async(std::launch::async, [&] { grpc_server.Shutdown(); });
  await_idle(deadline);
  parts_->engine.jobs().Close();
  gate.StopAll();
  for (milliseconds wait = LingerFor(calls, grace, deadline);
       closed.wait_for(wait) != std::future_status::ready; wait = milliseconds(50)) {
    grpc_server_cancel_all_calls(grpc_server.c_server());
  }
  parts_->api.reset();
  log.Write(Level::kInfo, "stopped");
}

}  // namespace schurvec::server
