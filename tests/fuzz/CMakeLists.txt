# run.sh builds this. It compiles the few folders of the core that it needs itself, with coverage.
if(NOT SCHURVEC_FUZZ)
  return()
endif()

get_target_property(sources schurvec_core SOURCES)
list(FILTER sources INCLUDE REGEX "/core/(base|graph|io)/")
add_executable(schurvec_fuzz libfuzzer_entry.cc targets.cc ${sources})
target_include_directories(schurvec_fuzz PRIVATE "${PROJECT_SOURCE_DIR}")
get_target_property(definitions schurvec_core COMPILE_DEFINITIONS)
target_compile_definitions(schurvec_fuzz PRIVATE ${definitions})
pkg_check_modules(fuzzed REQUIRED IMPORTED_TARGET expat libisal libxxhash)
target_link_libraries(schurvec_fuzz PRIVATE
  absl::cord absl::flat_hash_map absl::statusor absl::str_format absl::strings PkgConfig::fuzzed)
set_target_properties(schurvec_fuzz PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 20)
target_compile_options(schurvec_fuzz PRIVATE -fsanitize=fuzzer)
target_link_options(schurvec_fuzz PRIVATE -fsanitize=fuzzer)
