find_package(CLI11 CONFIG REQUIRED)
find_package(nlohmann_json CONFIG REQUIRED)

add_executable(schurvec_cli)
schurvec_add_folders(schurvec_cli .+flags commands+commands/evaluate display+files+service)
set_target_properties(schurvec_cli PROPERTIES OUTPUT_NAME schurvec)
target_compile_definitions(schurvec_cli PRIVATE "SCHURVEC_VERSION=\"${PROJECT_VERSION}\"")
target_link_libraries(schurvec_cli PRIVATE
  schurvec::client schurvec_option_messages schurvec_server
  absl::time CLI11::CLI11 nlohmann_json::nlohmann_json)
