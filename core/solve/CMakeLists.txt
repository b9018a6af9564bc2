target_sources(schurvec_core PRIVATE
  convergence.cc
  gauge.cc
  linear_system.cc
  panel.cc
  panel_solver.cc
  relaxer.cc
  sources.cc
  spread_solver.cc
  walk_solver.cc
  wanted_rows.cc
)
