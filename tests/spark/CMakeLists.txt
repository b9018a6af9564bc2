# One test, since its cases share a JVM, which is slow to start and to warm up. It is the
# longest, so its cost has it start first.
add_test(NAME spark COMMAND "${Python_EXECUTABLE}" -B -m unittest discover -v -p "*_test.py"
         WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}")
set(path "${PROJECT_BINARY_DIR}/python:${PROJECT_SOURCE_DIR}/tests/cli:${PROJECT_SOURCE_DIR}/tests/python")
set_tests_properties(spark PROPERTIES
  ENVIRONMENT "SCHURVEC_BIN=${CMAKE_RUNTIME_OUTPUT_DIRECTORY};PYTHONPATH=${path}" TIMEOUT 1500
  COST 1000)
