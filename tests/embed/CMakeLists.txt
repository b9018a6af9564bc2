schurvec_add_test(embed_test frame_test.cc lookup_test.cc neighbor_search_test.cc netmfsc_test.cc
                  options_test.cc partly_coarsened_test.cc pooled_test.cc walk_solver_test.cc
                  whole_matrix_test.cc)
target_link_libraries(embed_test PRIVATE dense_reference hwy::hwy)
set_target_properties(embed_test PROPERTIES UNITY_BUILD ON)
