#!/usr/bin/env bash
# Runs libFuzzer on each parser, JOBS at a time (by default 1), under AddressSanitizer and UBSan.
#
#   tests/fuzz/run.sh [SECONDS [TARGET...]]     by default, 300 seconds on every target
#
# It needs Debian's clang-19 and libclang-rt-19-dev. Inputs, logs and findings go to build-fuzz/.
set -euo pipefail
cd "$(dirname "$0")/../.."

seconds=${1:-300}
targets=("${@:2}")

cmake -S . -B build-fuzz -G Ninja -DCMAKE_C_COMPILER=clang-19 -DCMAKE_CXX_COMPILER=clang++-19 \
  -DSCHURVEC_BUILD_TESTS=ON -DSCHURVEC_FUZZ=ON -DSCHURVEC_SANITIZE=address,undefined >/dev/null
cmake --build build-fuzz --target schurvec_fuzz
/usr/bin/python3 tests/fuzz/make_seeds.py build-fuzz/inputs
((${#targets[@]} > 0)) || mapfile -t targets < <(ls build-fuzz/inputs)

fuzz() {
  local log=build-fuzz/$1.log
  if SCHURVEC_FUZZ_TARGET=$1 build-fuzz/bin/schurvec_fuzz "build-fuzz/inputs/$1" \
    -max_total_time="$seconds" -max_len=8192 -timeout=60 -rss_limit_mb=1536 \
    -artifact_prefix="build-fuzz/$1-" 2>"$log"; then
    echo "$1: $(tail -n 1 "$log")"
  else
    echo "$1: FAILED; see $log"
    return 1
  fi
}
export -f fuzz
export seconds
printf '%s\n' "${targets[@]}" | xargs -P "${JOBS:-1}" -I {} bash -c 'fuzz {}'
