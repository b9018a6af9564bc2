schurvec_add_test(io_test
  doubts_test.cc
  formats_test.cc
  fuzz_test.cc
  layouts_test.cc
  limits_test.cc
  lists_test.cc
  tables_test.cc
  tool_formats_test.cc
  whole_files_test.cc
  writers_test.cc
  ../fuzz/targets.cc
)
target_compile_definitions(io_test PRIVATE SCHURVEC_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
set_target_properties(io_test PROPERTIES UNITY_BUILD ON)
