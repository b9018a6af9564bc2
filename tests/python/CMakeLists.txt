# As schurvec_add_command_tests() does, but with the package, and in the Python that it is built for.
foreach(name IN ITEMS attributes changes client doors habits inputs live manual misread openapi parquet
                      recommend result surprises tools)
  add_test(NAME python.${name} COMMAND "${Python_EXECUTABLE}" -B -m unittest -v ${name}_test
           WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}")
  set(path "${PROJECT_BINARY_DIR}/python:${PROJECT_SOURCE_DIR}/tests/cli")
  set_tests_properties(python.${name} PROPERTIES
    ENVIRONMENT "SCHURVEC_BIN=${CMAKE_RUNTIME_OUTPUT_DIRECTORY};PYTHONPATH=${path}" TIMEOUT 600
    SKIP_REGULAR_EXPRESSION "OK \\(skipped=")
endforeach()
