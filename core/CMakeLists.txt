find_package(Eigen3 CONFIG REQUIRED)
find_package(EXPAT REQUIRED)
find_package(hwy CONFIG REQUIRED)
find_package(nlohmann_json CONFIG REQUIRED)
find_package(Spectra CONFIG REQUIRED)
pkg_check_modules(isal REQUIRED IMPORTED_TARGET libisal)
pkg_check_modules(xxhash REQUIRED IMPORTED_TARGET libxxhash)

set(in_headers absl::flat_hash_map absl::statusor absl::str_format absl::strings Threads::Threads)
set(in_sources absl::cleanup absl::cord hwy::hwy EXPAT::EXPAT PkgConfig::isal PkgConfig::xxhash
               ${CMAKE_DL_LIBS})

# The core is built in parts, so that a program waits only for those that it uses.
function(schurvec_add_part name)
  add_library(${name} STATIC)
  schurvec_add_folders(${name} ${ARGN})
  target_include_directories(${name} PUBLIC "${PROJECT_SOURCE_DIR}")
  target_link_libraries(${name} PUBLIC ${in_headers} PRIVATE ${in_sources})
  # So that a shared object can hold it. Without the flag, that would forbid inlining its functions.
  set_target_properties(${name} PROPERTIES POSITION_INDEPENDENT_CODE ON)
  target_compile_options(${name} PRIVATE -fno-semantic-interposition)
  set_property(DIRECTORY APPEND PROPERTY objects "$<TARGET_OBJECTS:${name}>")
endfunction()

# Defines `macro` as the name by which to load `library` on first use. It is the one that the
# linker would have recorded: libarchive.so.13 for libarchive.so.13.6.2.
function(schurvec_load_on_use target library macro)
  find_library(${library}_LIBRARY ${library} REQUIRED)
  file(REAL_PATH "${${library}_LIBRARY}" path)
  string(REGEX MATCH "lib${library}\\.so(\\.[0-9]+)?" file "${path}")
  target_compile_definitions(${target} PRIVATE ${macro}="${file}")
endfunction()

schurvec_add_part(schurvec_graph base+graph)

schurvec_add_part(schurvec_embed coarsen+solve dense embed+embed/options
                  embed/methods+embed/methods/pooled embed/index+embed/queries embed/recommend
                  embed/attributes)
target_link_libraries(schurvec_embed PUBLIC schurvec_graph PRIVATE Eigen3::Eigen Spectra::Spectra)
# Highway includes each of these again for every instruction set, so they cannot share a unit.
set_source_files_properties(dense/tile.cc embed/methods/pooled/kernels.cc embed/queries/nearest.cc
                            solve/panel.cc solve/relaxer.cc
                            PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
# SSSE3 adds nothing that the kernels use, and their vectors need a length known when compiling.
# AVX3_DL is AVX-512 with integer dot products.
target_compile_definitions(schurvec_embed PRIVATE HWY_WANT_AVX3_DL
  "HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV)")

# Whatever links this part also defines the seam of io/parquet.h.
schurvec_add_part(schurvec_io io+io/vectors io/bytes io/formats io/tables)
target_link_libraries(schurvec_io PUBLIC schurvec_graph PRIVATE nlohmann_json::nlohmann_json)
# These bring in dozens of other libraries.
schurvec_load_on_use(schurvec_io archive SCHURVEC_LIBARCHIVE_FILE)
schurvec_load_on_use(schurvec_io matio SCHURVEC_MATIO_FILE)

schurvec_add_part(schurvec_tools evaluate+generate plot)
target_link_libraries(schurvec_tools PUBLIC schurvec_embed schurvec_io PRIVATE Eigen3::Eigen)
schurvec_load_on_use(schurvec_tools linear SCHURVEC_LIBLINEAR_FILE)
# The plot's page is compiled in, so that the program needs nothing beside it.
foreach(kind html css js)
  file(READ plot/page/plot.${kind} page_${kind})
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS plot/page/plot.${kind})
endforeach()
configure_file(plot/page_files.h.in include/core/plot/page_files.h @ONLY)
target_include_directories(schurvec_tools PRIVATE "${CMAKE_CURRENT_BINARY_DIR}/include")

# What is released: all the parts in one archive, with the bridge to Parquet.
get_property(objects DIRECTORY PROPERTY objects)
add_library(schurvec_core STATIC ${objects} ../client/parquet/python_bridge.cc)
add_library(schurvec::core ALIAS schurvec_core)
set_target_properties(schurvec_core PROPERTIES POSITION_INDEPENDENT_CODE ON)
target_compile_features(schurvec_core PUBLIC cxx_std_20)
target_link_libraries(schurvec_core PUBLIC ${in_headers} PRIVATE ${in_sources})

# A header that has moved leaves one that forwards to it.
set(forwarding_dir "${PROJECT_BINARY_DIR}/forwarding")
set(header_list "${PROJECT_SOURCE_DIR}/deploy/package/headers.txt")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${header_list}")
file(STRINGS "${header_list}" moves REGEX "^[^#]+ ")
foreach(move IN LISTS moves)
  string(REGEX MATCH "(.+) (.+)" _ "${move}")
  file(CONFIGURE OUTPUT "${forwarding_dir}/${CMAKE_MATCH_1}"
       CONTENT "// This header has moved.\n#include \"${CMAKE_MATCH_2}\"\n")
endforeach()
target_include_directories(schurvec_core PUBLIC "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>"
                           INTERFACE "$<BUILD_INTERFACE:${forwarding_dir}>")
