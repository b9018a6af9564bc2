add_library(schurvec_client STATIC)
schurvec_add_folders(schurvec_client .)
add_library(schurvec::client ALIAS schurvec_client)
target_link_libraries(schurvec_client PUBLIC schurvec::core schurvec::proto)

if(SCHURVEC_BUILD_PROGRAMS)
  add_subdirectory(cli)
endif()
