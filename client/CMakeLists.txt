add_library(schurvec_client STATIC
  connect.cc
  frame_vectors.cc
  transport.cc
  unary_calls.cc
  upload_graph.cc
  vertex_calls.cc
  vertex_list.cc
)
add_library(schurvec::client ALIAS schurvec_client)
target_link_libraries(schurvec_client PUBLIC schurvec::core schurvec::proto)
# Nearly all the time to compile each file goes to gRPC's headers.
set_target_properties(schurvec_client PROPERTIES UNITY_BUILD ON)

if(SCHURVEC_BUILD_PROGRAMS)
  add_subdirectory(cli)
endif()
