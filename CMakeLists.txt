cmake_minimum_required(VERSION 3.25)
project(schurvec VERSION 1.0.0 LANGUAGES C CXX
        DESCRIPTION "Embeds chosen vertices of a large graph without embedding the rest")

option(SCHURVEC_CORE_ONLY "Build only schurvec::core, which needs no gRPC or protobuf" OFF)
option(SCHURVEC_BUILD_PROGRAMS "Build the server and the command line" ${PROJECT_IS_TOP_LEVEL})
option(SCHURVEC_BUILD_PYTHON "Build the Python package, for a Python that has nanobind" OFF)
option(SCHURVEC_BUILD_TESTS "Build the tests" OFF)
option(SCHURVEC_WERROR "Treat compiler warnings as errors" OFF)
set(SCHURVEC_SANITIZE "" CACHE STRING "Sanitizers, such as address,undefined or thread")

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()

# The kernels are vectorised by hand; -O3 only makes the build slower. No part of a program may use
# less: the linker keeps one copy of each template, and could give a slow one to the core.
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/bin")

find_program(CCACHE ccache)
if(CCACHE AND PROJECT_IS_TOP_LEVEL AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  set(CMAKE_CXX_COMPILER_LAUNCHER
      "${CMAKE_COMMAND}" -E env "CCACHE_BASEDIR=${PROJECT_SOURCE_DIR}" "${CCACHE}")
endif()

add_compile_options(-Wall -Wextra -Wshadow -Wno-missing-field-initializers)
# GCC 12 reports overlaps that cannot happen inside std::string.
add_compile_options($<$<CXX_COMPILER_ID:GNU>:-Wno-restrict>)
# Clang objects to deprecated names within the headers of Debian's own libraries.
add_compile_options($<$<CXX_COMPILER_ID:Clang>:-Wno-deprecated-declarations>)
if(SCHURVEC_WERROR)
  add_compile_options(-Werror)
endif()
if(SCHURVEC_SANITIZE)
  add_compile_options(-fsanitize=${SCHURVEC_SANITIZE} -fno-sanitize-recover=all -O1 -g1)
  add_link_options(-fsanitize=${SCHURVEC_SANITIZE})
endif()
# Every library that is loaded delays the start of every command.
add_link_options(LINKER:--as-needed)

# Gives `target` the .cc files of these folders. Most of the time to compile goes into headers, so
# each folder is compiled as one unit, and so are several that are written as in `a+b`.
function(schurvec_add_folders target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  foreach(folder IN LISTS ARGN)
    string(REPLACE "+" "/*.cc;" patterns "${folder}/*.cc")
    file(GLOB sources CONFIGURE_DEPENDS ${patterns})
    target_sources(${target} PRIVATE ${sources})
    string(MAKE_C_IDENTIFIER "${folder}" group)
    set_source_files_properties(${sources} PROPERTIES UNITY_GROUP ${group})
  endforeach()
endfunction()

find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
find_package(absl CONFIG REQUIRED)
add_subdirectory(core)
if(SCHURVEC_BUILD_PYTHON)
  add_subdirectory(client/python)
endif()
if(SCHURVEC_CORE_ONLY)
  return()
endif()

find_package(Protobuf REQUIRED)
find_package(gRPC CONFIG REQUIRED)
add_subdirectory(proto)
add_subdirectory(client)
if(SCHURVEC_BUILD_PROGRAMS)
  add_subdirectory(server)
  add_subdirectory(deploy/package)
endif()

if(SCHURVEC_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
