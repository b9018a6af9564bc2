#include <set>
#include <vector>

#include "google/protobuf/descriptor.h"
#include "google/protobuf/descriptor.pb.h"
#include "grpc/health/v1/health.pb.h"
#include "grpc/reflection/v1alpha/reflection.pb.h"
#include "schurvec/v1/resources.pb.h"
#include "schurvec/v1/service.pb.h"
#include "server/api/route.h"

namespace schurvec::server {
namespace {

using ReflectionRequest = grpc::reflection::v1alpha::ServerReflectionRequest;
using ReflectionResponse = grpc::reflection::v1alpha::ServerReflectionResponse;
using google::protobuf::FileDescriptor;

void ListServices(ReflectionResponse& response) {
  for (const auto* message :
       {v1::EmbedRequest::descriptor(), grpc::health::v1::HealthCheckRequest::descriptor(),
        ReflectionRequest::descriptor()}) {
    response.mutable_list_services_response()->add_service()->set_name(
        message->file()->service(0)->full_name());
  }
}

void AddWithImports(const FileDescriptor& root, ReflectionResponse& response) {
  std::vector<const FileDescriptor*> files = {&root};
  std::set<const FileDescriptor*> seen = {&root};
  for (size_t next = 0; next < files.size(); ++next) {
    const FileDescriptor& file = *files[next];
    google::protobuf::FileDescriptorProto proto;
    file.CopyTo(&proto);
    file.CopyJsonNameTo(&proto);
    response.mutable_file_descriptor_response()->add_file_descriptor_proto(
        proto.SerializeAsString());
    for (int i = 0; i < file.dependency_count(); ++i) {
      if (seen.insert(file.dependency(i)).second) files.push_back(file.dependency(i));
    }
  }
}

ReflectionResponse Reflect(const ReflectionRequest& request) {
  const auto& pool = *google::protobuf::DescriptorPool::generated_pool();
  ReflectionResponse response;
  response.set_valid_host(request.host());
  *response.mutable_original_request() = request;
  const FileDescriptor* file =
      request.has_file_by_filename()
          ? pool.FindFileByName(request.file_by_filename())
          : pool.FindFileContainingSymbol(request.file_containing_symbol());
  if (file != nullptr) {
    AddWithImports(*file, response);
  } else if (request.has_list_services()) {
    ListServices(response);
  } else if (pool.FindMessageTypeByName(request.all_extension_numbers_of_type()) != nullptr) {
    // Nothing here is extended.
    response.mutable_all_extension_numbers_response()->set_base_type_name(
        request.all_extension_numbers_of_type());
  } else {
    response.mutable_error_response()->set_error_code(grpc::StatusCode::NOT_FOUND);
    response.mutable_error_response()->set_error_message("the server has no such file or symbol");
  }
  return response;
}

absl::Status HandleReflection(Engine& /*engine*/, Call& call) {
  return call.ReadStream<ReflectionRequest>(
      [&](const ReflectionRequest& request, size_t /*number*/) {
        return call.Send(Reflect(request));
      });
}

}  // namespace

std::vector<Route> ReflectionRoutes() {
  return {{"ServerReflectionInfo", Access::kRead, HandleReflection}};
}

}  // namespace schurvec::server
