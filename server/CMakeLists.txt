find_package(Boost 1.74 CONFIG REQUIRED)
find_package(nlohmann_json CONFIG REQUIRED)
find_package(OpenSSL REQUIRED)
find_package(ZLIB REQUIRED)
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
set_source_files_properties("${summary}.cc" PROPERTIES COMPILE_OPTIONS -w)

# Everything concurrent. It links no gRPC, so that ThreadSanitizer can check it.
add_library(schurvec_engine STATIC "${summary}.cc")
schurvec_add_folders(schurvec_engine access+base+memory+store engine)
target_include_directories(schurvec_engine SYSTEM PRIVATE "${generated_dir}")
target_link_libraries(schurvec_engine
  PUBLIC schurvec_embed absl::cleanup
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
target_compile_options(schurvec_grpc_proto PRIVATE -w)
target_include_directories(schurvec_grpc_proto SYSTEM PUBLIC "$<BUILD_INTERFACE:${generated_dir}>")
target_link_libraries(schurvec_grpc_proto PUBLIC protobuf::libprotobuf)

find_library(CIVETWEB_LIBRARY civetweb REQUIRED)

add_library(schurvec_server STATIC server.cc)
schurvec_add_folders(schurvec_server api+http+rpc rest rest/wire)
set_source_files_properties(server.cc PROPERTIES UNITY_GROUP api_http_rpc)
target_link_libraries(schurvec_server
  PUBLIC schurvec::core gRPC::grpc++
  PRIVATE schurvec_engine schurvec_grpc_proto schurvec_option_messages gRPC::grpc ZLIB::ZLIB
          "${CIVETWEB_LIBRARY}" Boost::headers nlohmann_json::nlohmann_json OpenSSL::SSL)

add_executable(schurvec-server descriptors.cc flags.cc main.cc)
target_compile_definitions(schurvec-server PRIVATE SCHURVEC_VERSION="${PROJECT_VERSION}")
target_link_libraries(schurvec-server PRIVATE schurvec_server gRPC::gpr protobuf::libprotobuf)
