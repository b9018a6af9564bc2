find_package(Eigen3 CONFIG REQUIRED)
find_package(Spectra CONFIG REQUIRED)
find_package(hwy CONFIG REQUIRED)
pkg_check_modules(xxhash REQUIRED IMPORTED_TARGET libxxhash)

# Each folder adds its own sources.
add_library(schurvec_core STATIC)
add_library(schurvec::core ALIAS schurvec_core)
target_compile_features(schurvec_core PUBLIC cxx_std_20)
target_include_directories(schurvec_core PUBLIC "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>")
target_link_libraries(schurvec_core
  PUBLIC absl::flat_hash_map absl::statusor absl::str_format absl::strings Threads::Threads
  PRIVATE absl::cord hwy::hwy PkgConfig::xxhash
          "$<BUILD_INTERFACE:Eigen3::Eigen>" "$<BUILD_INTERFACE:Spectra::Spectra>")

# So that a shared object can hold it. Without the flag, that would forbid inlining its functions.
set_target_properties(schurvec_core PROPERTIES POSITION_INDEPENDENT_CODE ON)
target_compile_options(schurvec_core PRIVATE -fno-semantic-interposition)

# Sets `variable` to the name by which to load `library` on first use. It is the one that the
# linker would have recorded: libarchive.so.13 for libarchive.so.13.6.2.
function(schurvec_find_runtime_name library variable)
  find_library(${library}_LIBRARY ${library} REQUIRED)
  file(REAL_PATH "${${library}_LIBRARY}" path)
  string(REGEX MATCH "lib${library}\\.so(\\.[0-9]+)?" file "${path}")
  set(${variable} "${file}" PARENT_SCOPE)
endfunction()

add_subdirectory(base)
add_subdirectory(coarsen)
add_subdirectory(dense)
add_subdirectory(embed)
add_subdirectory(evaluate)
add_subdirectory(generate)
add_subdirectory(graph)
add_subdirectory(io)
add_subdirectory(plot)
add_subdirectory(solve)

# Most of the time to compile goes into headers, so each folder is compiled as one unit.
set_target_properties(schurvec_core PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
get_target_property(sources schurvec_core SOURCES)
foreach(source IN LISTS sources)
  cmake_path(GET source PARENT_PATH folder)
  cmake_path(GET folder FILENAME group)
  set_source_files_properties("${source}" PROPERTIES UNITY_GROUP "${group}")
endforeach()

# Highway includes each of these again for every instruction set, so they cannot share a unit.
set_source_files_properties(dense/tile.cc embed/nearest.cc embed/pooled/kernels.cc
                            solve/panel.cc solve/relaxer.cc
                            PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
# SSSE3 adds nothing that the kernels use, and their vectors need a length known when compiling.
# AVX3_DL is AVX-512 with integer dot products.
target_compile_definitions(schurvec_core PRIVATE HWY_WANT_AVX3_DL
  "HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV)")
