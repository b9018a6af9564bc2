# run.sh builds this. The parts of the core that it needs are compiled with coverage.
if(NOT SCHURVEC_FUZZ)
  return()
endif()

add_executable(schurvec_fuzz libfuzzer_entry.cc targets.cc ../../client/parquet/python_bridge.cc)
target_link_libraries(schurvec_fuzz PRIVATE schurvec_io)
foreach(covered IN ITEMS schurvec_fuzz schurvec_graph schurvec_io)
  target_compile_options(${covered} PRIVATE -fsanitize=fuzzer-no-link)
endforeach()
target_link_options(schurvec_fuzz PRIVATE -fsanitize=fuzzer)
