set(protos schurvec/v1/options.proto schurvec/v1/resources.proto schurvec/v1/service.proto)
set(generated_dir "${CMAKE_CURRENT_BINARY_DIR}/generated")
file(MAKE_DIRECTORY "${generated_dir}")

set(generated "${generated_dir}/schurvec/v1/service.grpc.pb.cc"
              "${generated_dir}/schurvec/v1/service.grpc.pb.h")
foreach(proto IN LISTS protos)
  string(REPLACE ".proto" ".pb" stem "${generated_dir}/${proto}")
  list(APPEND generated "${stem}.cc" "${stem}.h")
endforeach()

add_custom_command(
  OUTPUT ${generated}
  COMMAND protobuf::protoc "--cpp_out=${generated_dir}" ${protos}
  COMMAND protobuf::protoc "--grpc_out=${generated_dir}"
          "--plugin=protoc-gen-grpc=$<TARGET_FILE:gRPC::grpc_cpp_plugin>" schurvec/v1/service.proto
  DEPENDS ${protos}
  WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}"
  VERBATIM)

add_library(schurvec_proto STATIC ${generated})
add_library(schurvec::proto ALIAS schurvec_proto)
set_target_properties(schurvec_proto PROPERTIES UNITY_BUILD OFF)
target_compile_options(schurvec_proto PRIVATE -w)
target_include_directories(schurvec_proto SYSTEM PUBLIC "$<BUILD_INTERFACE:${generated_dir}>")
target_link_libraries(schurvec_proto PUBLIC gRPC::grpc++ protobuf::libprotobuf)

if(SCHURVEC_BUILD_PROGRAMS)
  add_library(schurvec_option_messages STATIC option_messages.cc)
  target_link_libraries(schurvec_option_messages PUBLIC schurvec::core schurvec::proto)
endif()
