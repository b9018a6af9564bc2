target_sources(schurvec_core PRIVATE
  cells.cc
  columns.cc
  kernels.cc
  local_part.cc
  placer.cc
  pooled.cc
  vectors.cc
  walk_graph.cc
)
