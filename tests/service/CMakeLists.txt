# Debian installs python3-grpcio for its own interpreter, which need not be first on the path.
find_program(SCHURVEC_SYSTEM_PYTHON python3 HINTS /usr/bin REQUIRED)

foreach(topic IN ITEMS bulk calls embedding events frames index jobs limits lookup names operation
                       requests rest rest_limits security shutdown store strain updates)
  add_test(NAME service.${topic}
           COMMAND "${SCHURVEC_SYSTEM_PYTHON}" -B "${CMAKE_CURRENT_SOURCE_DIR}/${topic}_test.py")
  set_tests_properties(service.${topic} PROPERTIES TIMEOUT 600 ENVIRONMENT
    "SCHURVEC_SERVER=$<TARGET_FILE:schurvec-server>;SCHURVEC_SANITIZE=${SCHURVEC_SANITIZE}")
endforeach()
