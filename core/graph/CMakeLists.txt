target_sources(schurvec_core PRIVATE
  components.cc
  edge_batch.cc
  edge_buffer.cc
  graph.cc
  graph_builder.cc
  graph_change.cc
  merge_edges.cc
  name_table.cc
  sides.cc
  step_sampler.cc
  terminals.cc
  vertex_names.cc
)
