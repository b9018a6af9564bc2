target_sources(schurvec_core PRIVATE
  block_eigenpairs.cc
  dense_eigenpairs.cc
  lanczos_eigenpairs.cc
  multiply.cc
  orthogonal.cc
  symmetric.cc
  tile.cc
)
