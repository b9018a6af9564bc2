add_library(dense_reference STATIC dense_reference.cc)
target_compile_options(dense_reference PRIVATE -O2 -fno-sanitize=all)
target_link_libraries(dense_reference PUBLIC schurvec_embed PRIVATE Eigen3::Eigen)
