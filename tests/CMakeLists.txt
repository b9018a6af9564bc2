find_package(GTest CONFIG REQUIRED)
find_package(Eigen3 CONFIG REQUIRED)
find_package(hwy CONFIG REQUIRED)
include(GoogleTest)

# Tests spend their time in the product, so compile them for a quick build.
add_compile_options(-O0)

# One GoogleTest program, of the .cc files in these folders. Link what it tests to the target `name`.
function(schurvec_add_test name)
  add_executable(${name})
  schurvec_add_folders(${name} ${ARGN})
  target_link_libraries(${name} PRIVATE GTest::gmock_main)
  gtest_discover_tests(${name} NO_PRETTY_VALUES DISCOVERY_MODE PRE_TEST PROPERTIES TIMEOUT 300)
endfunction()

# The test `group`.NAME for each file NAME_test.py, which runs the programs with cli/harness.py.
function(schurvec_add_command_tests group)
  foreach(name IN LISTS ARGN)
    add_test(NAME ${group}.${name} COMMAND /usr/bin/python3 -B -m unittest -v ${name}_test
             WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}")
    set_tests_properties(${group}.${name} PROPERTIES
      ENVIRONMENT "SCHURVEC_BIN=${CMAKE_RUNTIME_OUTPUT_DIRECTORY};PYTHONPATH=../cli"
      SKIP_REGULAR_EXPRESSION "OK \\(skipped="
      TIMEOUT 600)
  endforeach()
endfunction()

add_subdirectory(support)

add_subdirectory(benchmark)
add_subdirectory(cli)
add_subdirectory(evaluate)
add_subdirectory(fuzz)
add_subdirectory(plot)

schurvec_add_test(core_test base+coarsen+dense+generate+graph+plot embed)
target_link_libraries(core_test PRIVATE dense_reference hwy::hwy schurvec::core)

schurvec_add_test(io_test io)
target_sources(io_test PRIVATE fuzz/targets.cc)
set_source_files_properties(fuzz/targets.cc PROPERTIES UNITY_GROUP io)
target_compile_definitions(io_test PRIVATE SCHURVEC_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_link_libraries(io_test PRIVATE schurvec::core)

schurvec_add_test(client_test client)
target_link_libraries(client_test PRIVATE schurvec::client)

# Links no gRPC, so it also runs with -DSCHURVEC_SANITIZE=thread.
schurvec_add_test(engine_test server)
pkg_check_modules(xxhash REQUIRED IMPORTED_TARGET libxxhash)
target_link_libraries(engine_test PRIVATE schurvec_engine PkgConfig::xxhash)

if(SCHURVEC_BUILD_PYTHON)
  add_subdirectory(python)
  add_subdirectory(spark)
endif()
add_subdirectory(service)
