#!/usr/bin/env bash
# Installs the Debian 12 packages that schurvec needs, unless they are all there already.
#
#   deploy/install-deps.sh               to build
#   deploy/install-deps.sh --python      to build, and for pip to build the Python package
#   deploy/install-deps.sh --tests       to build, test and lint
#   deploy/install-deps.sh --benchmark   those, and for tests/benchmark/run.sh
#   deploy/install-deps.sh --package     to build, and make the Debian packages
#   deploy/install-deps.sh --deploy      to build, test and package, and for tests/deploy/run.sh
set -euo pipefail

build=(
  build-essential ccache cmake ninja-build pkg-config
  libabsl-dev libeigen3-dev libhwy-dev libspectra-dev libxxhash-dev
  libarchive-dev libexpat1-dev libisal-dev libmatio-dev
  grpc-proto libgrpc++-dev libprotobuf-dev protobuf-compiler protobuf-compiler-grpc
  libboost-dev libcivetweb-dev libssl-dev prometheus-cpp-dev zlib1g-dev
  libcli11-dev liblinear-dev nlohmann-json3-dev
)
python=(python3-dev python3-venv)
tests=(
  "${python[@]}"
  libbenchmark-dev libclang-rt-19-dev libgmock-dev libgtest-dev
  chromium clang-19 clang-format-19 clang-tidy-19 curl default-jre-headless git jq mypy openssl
  procps python3-grpcio python3-pandas python3-protobuf python3-sklearn shellcheck
)
# The C++ ProNE links it. Without it NumPy uses the reference BLAS, which is several times slower.
benchmark=(libopenblas-pthread-dev)
package=(dpkg-dev file help2man)
deploy=(haproxy)
# Other vendors' packages of these cannot be installed beside Debian's.
command -v kubectl >/dev/null || deploy+=(kubernetes-client)
command -v npm >/dev/null || deploy+=(npm)

case "${1:-}" in
  "") wanted=("${build[@]}") ;;
  --python) wanted=("${build[@]}" "${python[@]}") ;;
  --tests) wanted=("${build[@]}" "${tests[@]}") ;;
  --benchmark) wanted=("${build[@]}" "${tests[@]}" "${benchmark[@]}") ;;
  --package) wanted=("${build[@]}" "${package[@]}") ;;
  --deploy) wanted=("${build[@]}" "${tests[@]}" "${package[@]}" "${deploy[@]}") ;;
  *)
    echo "usage: $0 [--python | --tests | --benchmark | --package | --deploy]" >&2
    exit 2
    ;;
esac

missing=()
for name in "${wanted[@]}"; do
  state=$(dpkg-query --show --showformat='${db:Status-Status}' "$name" 2>/dev/null || true)
  [[ $state == installed ]] || missing+=("$name")
done
((${#missing[@]} > 0)) || exit 0

as_root=()
((EUID == 0)) || as_root=(sudo)
echo "Installing ${missing[*]}"
"${as_root[@]}" apt-get update -qq
"${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
  apt-get install -qq --yes --no-install-recommends "${missing[@]}"
