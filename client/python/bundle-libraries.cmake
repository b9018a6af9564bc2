# Copies the shared libraries that `module` needs into the wheel, but for those that any Linux with
# Python has. Each goes under the name that it is loaded by, since a wheel cannot hold links.
file(GET_RUNTIME_DEPENDENCIES MODULES "${module}" RESOLVED_DEPENDENCIES_VAR libraries
     PRE_EXCLUDE_REGEXES "^ld-" "^lib(c|dl|expat|gcc_s|m|pthread|rt|stdc\\+\\+|z)\\.so")
set(folder "${CMAKE_INSTALL_PREFIX}/schurvec/libraries")
file(MAKE_DIRECTORY "${folder}")
foreach(library IN LISTS libraries)
  get_filename_component(name "${library}" NAME)
  file(COPY_FILE "${library}" "${folder}/${name}")
endforeach()
