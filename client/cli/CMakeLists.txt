find_package(CLI11 CONFIG REQUIRED)
find_package(nlohmann_json CONFIG REQUIRED)

add_executable(schurvec_cli
  interrupt.cc
  invocation.cc
  main.cc
  display/console.cc
  display/describe.cc
  display/json.cc
  files/embedding_file.cc
  files/file_search.cc
  files/new_vertices.cc
  files/paths.cc
  files/row_output.cc
  files/score_table.cc
  files/vertex_file.cc
  flags/flags.cc
  flags/option_flags.cc
  flags/reading_flags.cc
  flags/values.cc
  service/connection.cc
  service/embedding_argument.cc
  service/frame_flags.cc
  service/local_server.cc
  service/service_search.cc
  service/task.cc
  service/upload_file.cc
  commands/cancel.cc
  commands/coarsen.cc
  commands/delete.cc
  commands/embed.cc
  commands/embeddings.cc
  commands/estimate.cc
  commands/generate.cc
  commands/graphs.cc
  commands/info.cc
  commands/jobs.cc
  commands/lookup.cc
  commands/neighbors.cc
  commands/plot.cc
  commands/similarity.cc
  commands/update.cc
  commands/upload.cc
  commands/evaluate/classify.cc
  commands/evaluate/comparison.cc
  commands/evaluate/link_task.cc
  commands/evaluate/links.cc
  commands/evaluate/named_pipeline.cc
)
# These files are short and share their headers, so chunks of them compile several times as fast.
set_target_properties(schurvec_cli PROPERTIES
  OUTPUT_NAME schurvec UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 11)
target_compile_definitions(schurvec_cli PRIVATE "SCHURVEC_VERSION=\"${PROJECT_VERSION}\"")
target_link_libraries(schurvec_cli PRIVATE
  schurvec::client schurvec_option_messages schurvec_server
  absl::time CLI11::CLI11 nlohmann_json::nlohmann_json)
