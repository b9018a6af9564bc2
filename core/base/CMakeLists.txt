target_sources(schurvec_core PRIVATE
  array.cc
  digest.cc
  execution.cc
  machine.cc
  status.cc
  text.cc
  thread_pool.cc
  values.cc
)
