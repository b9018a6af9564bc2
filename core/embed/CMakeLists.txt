target_sources(schurvec_core PRIVATE
  context.cc
  embed.cc
  estimate.cc
  factor.cc
  lookup.cc
  methods.cc
  nearest.cc
  netmf.cc
  netmfsc.cc
  netmfsc_placer.cc
  netsmf.cc
  option_table.cc
  options.cc
  rows.cc
  walk_starts.cc
  whole_matrix.cc
)
