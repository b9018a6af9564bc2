find_package(OpenSSL REQUIRED)
# The CMake package of prometheus-cpp would also ask for libcurl.
pkg_check_modules(prometheus REQUIRED IMPORTED_TARGET prometheus-cpp-core)
pkg_check_modules(xxhash REQUIRED IMPORTED_TARGET libxxhash)

set(generated_dir "${CMAKE_CURRENT_BINARY_DIR}/generated")
file(MAKE_DIRECTORY "${generated_dir}")

set(summary "${generated_dir}/server/store/summary.pb")
add_custom_command(
  OUTPUT "${summary}.cc" "${summary}.h"
  COMMAND protobuf::protoc "--cpp_out=${generated_dir}" server/store/summary.proto
  DEPENDS store/summary.proto
  WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
  VERBATIM)
set_source_files_properties("${summary}.cc" PROPERTIES
  COMPILE_OPTIONS -w SKIP_UNITY_BUILD_INCLUSION ON)

# Everything concurrent. It links no gRPC, so that ThreadSanitizer can check it.
add_library(schurvec_engine STATIC
  access/address.cc
  access/call_gate.cc
  access/secrets.cc
  access/tokens.cc
  access/turnstile.cc
  base/errors.cc
  base/log.cc
  base/metrics.cc
  engine/compute.cc
  engine/embedding_names.cc
  engine/engine.cc
  engine/frame_base.cc
  engine/graph_update.cc
  engine/graph_upload.cc
  engine/job_monitor.cc
  engine/job_queue.cc
  engine/lookup_solver.cc
  engine/memory_catalog.cc
  engine/neighbor_query.cc
  engine/pair_query.cc
  engine/results.cc
  engine/stint.cc
  engine/stored_catalog.cc
  engine/task.cc
  engine/vector_query.cc
  engine/vertex_list.cc
  engine/workspace.cc
  memory/cache.cc
  memory/memory_budget.cc
  store/codec.cc
  store/posix_file_system.cc
  store/record.cc
  store/store.cc
  store/summary.cc
  "${summary}.cc"
)
target_include_directories(schurvec_engine SYSTEM PRIVATE "${generated_dir}")
target_link_libraries(schurvec_engine
  PUBLIC schurvec::core absl::cleanup
  PRIVATE OpenSSL::Crypto PkgConfig::prometheus PkgConfig::xxhash protobuf::libprotobuf)

# gRPC's own health and reflection APIs, from the package grpc-proto.
find_path(GRPC_PROTO_DIR grpc/health/v1/health.proto PATH_SUFFIXES share/grpc-proto
          PATHS ${CMAKE_SYSTEM_PREFIX_PATH} REQUIRED)
set(health grpc/health/v1/health)
set(reflection grpc/reflection/v1alpha/reflection)
set(generated ${health}.pb.cc ${health}.pb.h ${reflection}.pb.cc ${reflection}.pb.h)
list(TRANSFORM generated PREPEND "${generated_dir}/")
add_custom_command(
  OUTPUT ${generated}
  COMMAND protobuf::protoc "--cpp_out=${generated_dir}" ${health}.proto ${reflection}.proto
  WORKING_DIRECTORY "${GRPC_PROTO_DIR}"
  VERBATIM)
add_library(schurvec_grpc_proto STATIC ${generated})
set_target_properties(schurvec_grpc_proto PROPERTIES UNITY_BUILD OFF)
target_compile_options(schurvec_grpc_proto PRIVATE -w)
target_include_directories(schurvec_grpc_proto SYSTEM PUBLIC "$<BUILD_INTERFACE:${generated_dir}>")
target_link_libraries(schurvec_grpc_proto PUBLIC protobuf::libprotobuf)

find_library(CIVETWEB_LIBRARY civetweb REQUIRED)

add_library(schurvec_server STATIC
  http/http_endpoint.cc
  rpc/call.cc
  rpc/embedding_handlers.cc
  rpc/graph_handlers.cc
  rpc/intake.cc
  rpc/job_handlers.cc
  rpc/listener.cc
  rpc/message_size.cc
  rpc/query_handlers.cc
  rpc/reception.cc
  rpc/reflection_handlers.cc
  rpc/replies.cc
  rpc/requests.cc
  rpc/services.cc
  rpc/tls_credentials.cc
  server.cc
)
target_link_libraries(schurvec_server
  PUBLIC schurvec::core gRPC::grpc++
  PRIVATE schurvec_engine schurvec_grpc_proto schurvec_option_messages gRPC::grpc
          "${CIVETWEB_LIBRARY}")
# Most of the time to compile these files goes into the headers that they share.
set_target_properties(schurvec_engine schurvec_server PROPERTIES
  UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 20)

add_executable(schurvec-server flags.cc main.cc)
target_compile_definitions(schurvec-server PRIVATE SCHURVEC_VERSION="${PROJECT_VERSION}")
target_link_libraries(schurvec-server PRIVATE schurvec_server gRPC::gpr protobuf::libprotobuf)
