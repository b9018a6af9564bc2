find_package(GTest CONFIG REQUIRED)
find_package(Eigen3 CONFIG REQUIRED)
find_package(hwy CONFIG REQUIRED)
include(GoogleTest)

# Tests spend their time in the product, so compile them for a quick build.
add_compile_options(-O0)

# One GoogleTest program. Link anything beyond the core to the target `name`.
function(schurvec_add_test name)
  add_executable(${name} ${ARGN})
  target_link_libraries(${name} PRIVATE schurvec::core GTest::gmock_main)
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

add_subdirectory(base)
add_subdirectory(benchmark)
add_subdirectory(cli)
add_subdirectory(client)
add_subdirectory(coarsen)
add_subdirectory(dense)
add_subdirectory(embed)
add_subdirectory(evaluate)
add_subdirectory(fuzz)
add_subdirectory(generate)
add_subdirectory(graph)
add_subdirectory(io)
add_subdirectory(plot)
if(SCHURVEC_BUILD_PYTHON)
  add_subdirectory(python)
  add_subdirectory(spark)
endif()
add_subdirectory(server)
add_subdirectory(service)
