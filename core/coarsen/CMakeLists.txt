target_sources(schurvec_core PRIVATE
  coarsen.cc
  dense_schur.cc
  elimination.cc
  payoff.cc
  rounds.cc
  rules.cc
  shrinking_graph.cc
)
