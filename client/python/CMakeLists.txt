# The Python package. pip builds it through pyproject.toml. The tests take it from build/python.
find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
execute_process(COMMAND "${Python_EXECUTABLE}" -m nanobind --cmake_dir
                OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE)
find_package(nanobind CONFIG REQUIRED)
find_program(PROTOC protoc REQUIRED)
find_program(GRPC_PYTHON_PLUGIN grpc_python_plugin REQUIRED)

set(root "${PROJECT_BINARY_DIR}/python")
set(package "${root}/schurvec")
file(MAKE_DIRECTORY "${package}")

# Only the core is linked: Debian's gRPC and protobuf would clash with those inside grpcio.
nanobind_add_module(schurvec_native NOMINSIZE NB_SUPPRESS_WARNINGS)
schurvec_add_folders(schurvec_native native)
target_link_libraries(schurvec_native PRIVATE schurvec_embed schurvec_io)
target_link_options(schurvec_native PRIVATE LINKER:--exclude-libs,ALL)
set_target_properties(schurvec_native PROPERTIES
  OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY "${package}")
target_compile_definitions(schurvec_native PRIVATE SCHURVEC_VERSION="${PROJECT_VERSION}")
# nanobind's own sources are not ours to warn of or to lint.
target_compile_options(nanobind-static PRIVATE -w)
set_target_properties(nanobind-static PROPERTIES EXPORT_COMPILE_COMMANDS OFF)

nanobind_add_stub(schurvec_native_stub MODULE _core OUTPUT "${package}/_core.pyi"
                  PYTHON_PATH "${package}" DEPENDS schurvec_native)

# schurvec.v1 is also where a program's own generated stubs are. The package hides those, so it has
# all that they have.
file(GLOB protos CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/proto/schurvec/v1/*.proto")
add_custom_command(
  OUTPUT "${package}/v1/service_pb2.py"
  COMMAND "${PROTOC}" "--proto_path=${PROJECT_SOURCE_DIR}/proto" "--python_out=${root}"
          "--pyi_out=${root}" "--grpc_out=${root}" "--plugin=protoc-gen-grpc=${GRPC_PYTHON_PLUGIN}"
          ${protos}
  COMMAND "${CMAKE_COMMAND}" -E touch "${package}/v1/__init__.py"
  DEPENDS ${protos}
  VERBATIM)

add_custom_target(schurvec_python ALL DEPENDS "${package}/v1/service_pb2.py")
add_dependencies(schurvec_python schurvec_native_stub)

if(SKBUILD)
  # The wheel carries the libraries that a system with Python may lack. Unlike a RUNPATH, an RPATH
  # also serves them in finding each other.
  set_target_properties(schurvec_native PROPERTIES INSTALL_RPATH "$ORIGIN/libraries")
  target_link_options(schurvec_native PRIVATE LINKER:--disable-new-dtags)
  install(TARGETS schurvec_native LIBRARY DESTINATION schurvec)
  install(CODE "set(module \"$<TARGET_FILE:schurvec_native>\")")
  install(SCRIPT bundle-libraries.cmake)
  install(FILES "${package}/_core.pyi" DESTINATION schurvec)
  install(DIRECTORY "${package}/v1" DESTINATION schurvec)
else()
  file(GLOB sources CONFIGURE_DEPENDS schurvec/*)
  foreach(source IN LISTS sources)
    cmake_path(GET source FILENAME name)
    file(CREATE_LINK "${source}" "${package}/${name}" SYMBOLIC)
  endforeach()
endif()
