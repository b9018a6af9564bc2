find_package(EXPAT REQUIRED)
find_package(nlohmann_json CONFIG REQUIRED)
pkg_check_modules(isal REQUIRED IMPORTED_TARGET libisal)
target_link_libraries(schurvec_core PRIVATE absl::cleanup EXPAT::EXPAT PkgConfig::isal ${CMAKE_DL_LIBS}
  "$<BUILD_INTERFACE:nlohmann_json::nlohmann_json>")

# These two bring in dozens of other libraries, so they are not linked but loaded on first use.
schurvec_find_runtime_name(archive libarchive)
schurvec_find_runtime_name(matio libmatio)
target_compile_definitions(schurvec_core PRIVATE
  SCHURVEC_LIBARCHIVE_FILE="${libarchive}" SCHURVEC_MATIO_FILE="${libmatio}")

target_sources(schurvec_core PRIVATE
  bytes/archive.cc
  bytes/encoding.cc
  bytes/gzip.cc
  bytes/input.cc
  bytes/json.cc
  bytes/npy.cc
  bytes/parts.cc
  bytes/text_cursor.cc
  bytes/text_reader.cc
  bytes/unpack.cc
  bytes/workbook.cc
  bytes/worksheet.cc
  bytes/xml.cc
  formats/adjacency_list.cc
  formats/dense_matrix.cc
  formats/detect_format.cc
  formats/dimacs.cc
  formats/dot.cc
  formats/dot_tokens.cc
  formats/edge_index.cc
  formats/edge_list.cc
  formats/format_table.cc
  formats/gexf.cc
  formats/gml.cc
  formats/gml_tokens.cc
  formats/graph_output.cc
  formats/graphml.cc
  formats/held_graph.cc
  formats/mat.cc
  formats/mat_screen.cc
  formats/matrix_market.cc
  formats/metis.cc
  formats/node_link.cc
  formats/npz.cc
  formats/ntriples.cc
  formats/numpy_array.cc
  formats/pajek.cc
  formats/read_any_format.cc
  formats/sif.cc
  formats/weight_attribute.cc
  formats/xlsx.cc
  output_file.cc
  parquet/converter.cc
  paths.cc
  read_graph.cc
  read_option_table.cc
  read_options.cc
  table_columns.cc
  tables/cells.cc
  tables/column_names.cc
  tables/column_profile.cc
  tables/doubts.cc
  tables/edge_columns.cc
  tables/edge_layout.cc
  tables/edge_rows.cc
  tables/edge_table.cc
  tables/heading.cc
  tables/id_sample.cc
  tables/integer_rows.cc
  tables/lost_rows.cc
  tables/matrix_layout.cc
  tables/neighbor_cells.cc
  tables/read_labels.cc
  tables/read_names.cc
  tables/relation_column.cc
  tables/rows.cc
  tables/suspect_names.cc
  tables/table_sample.cc
  tables/two_sides.cc
  tables/weights.cc
  vectors/numpy_encoders.cc
  vectors/read_vectors.cc
  vectors/text_encoder.cc
  vectors/write_vectors.cc
  write_edges.cc
)
