# What `cmake --install` and `cpack -G DEB` deliver: the programs, and the libraries for C++.
include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME programs)

install(TARGETS schurvec_cli schurvec-server)
install(DIRECTORY "${PROJECT_SOURCE_DIR}/proto/schurvec" TYPE INCLUDE
        FILES_MATCHING PATTERN *.proto)
foreach(program schurvec schurvec-server)
  install(FILES completion.bash RENAME ${program}
          DESTINATION "${CMAKE_INSTALL_DATADIR}/bash-completion/completions")
endforeach()

# help2man is looked for when installing, since it often arrives after the build was configured.
set(manuals "${CMAKE_CURRENT_BINARY_DIR}/man1")
install(CODE "
  find_program(help2man help2man)
  if(help2man)
    execute_process(COMMAND_ERROR_IS_FATAL ANY COMMAND
      \"${CMAKE_CURRENT_SOURCE_DIR}/make-manuals.sh\"
      \"$<TARGET_FILE_DIR:schurvec_cli>\" \"${manuals}\")
  else()
    message(WARNING \"No manual pages: they need help2man\")
  endif()")
install(DIRECTORY "${manuals}" TYPE MAN OPTIONAL)

set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME libraries)

# The headers include each other as "core/..." and "client/...", which would be rude at the top of
# /usr/include.
set(header_dir "${CMAKE_INSTALL_INCLUDEDIR}/schurvec")
set(config_dir "${CMAKE_INSTALL_LIBDIR}/cmake/schurvec")
foreach(library client core proto)
  set_target_properties(schurvec_${library} PROPERTIES EXPORT_NAME ${library})
  install(TARGETS schurvec_${library} EXPORT schurvec-targets
          INCLUDES DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}" "${header_dir}")
endforeach()
install(CODE "
  set(source_dir \"${PROJECT_SOURCE_DIR}\")
  set(header_dir \"${header_dir}\")")
install(SCRIPT install-headers.cmake)
install(DIRECTORY "${PROJECT_BINARY_DIR}/forwarding/" DESTINATION "${header_dir}")
install(DIRECTORY "${PROJECT_BINARY_DIR}/proto/generated/schurvec" TYPE INCLUDE
        FILES_MATCHING PATTERN *.h)
install(EXPORT schurvec-targets NAMESPACE schurvec:: DESTINATION "${config_dir}")
write_basic_package_version_file(schurvec-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES schurvec-config.cmake "${CMAKE_CURRENT_BINARY_DIR}/schurvec-config-version.cmake"
        DESTINATION "${config_dir}")

set(CPACK_PACKAGE_CONTACT "The schurvec project" CACHE STRING "The Debian packages' maintainer")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)

# The core opens these at run time, where dpkg-shlibdeps cannot see it.
set(loaded_on_use "libarchive13, liblinear4, libmatio11")

set(CPACK_DEBIAN_PROGRAMS_PACKAGE_NAME schurvec)
set(CPACK_DEBIAN_PROGRAMS_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PROGRAMS_DESCRIPTION "The gRPC server, its command line and its .proto files.")
set(CPACK_DEBIAN_PROGRAMS_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PROGRAMS_PACKAGE_DEPENDS "${loaded_on_use}")

set(CPACK_DEBIAN_LIBRARIES_PACKAGE_NAME libschurvec-dev)
set(CPACK_DEBIAN_LIBRARIES_PACKAGE_SECTION libdevel)
set(CPACK_DEBIAN_LIBRARIES_DESCRIPTION "The C++ client and core libraries, with CMake targets.")
# All that schurvec-config.cmake looks for.
string(JOIN ", " CPACK_DEBIAN_LIBRARIES_PACKAGE_DEPENDS
  libabsl-dev libexpat1-dev libgrpc++-dev libhwy-dev libisal-dev libprotobuf-dev libssl-dev
  libxxhash-dev pkg-config protobuf-compiler-grpc ${loaded_on_use})
include(CPack)
