#!/usr/bin/env bash
# Installs what is needed, builds with warnings as errors and runs the tests.
#
#   tests/run.sh [CTEST_ARGUMENT...]                      the optimised build, in build/
#   tests/run.sh --sanitize LIST [CTEST_ARGUMENT...]      for example address,undefined
#
# With --sanitize thread only the job, cache and store tests run, because Debian's gRPC is not built
# for that sanitizer. Nor is Python built for any, so the Python package is tested without them.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

sanitizers=""
if [[ ${1:-} == --sanitize ]]; then
  sanitizers=${2:?--sanitize needs a list, such as address,undefined}
  shift 2
fi
build=build${sanitizers:+-${sanitizers//,/-}}

deploy/install-deps.sh --tests
variant=(-DSCHURVEC_SANITIZE="$sanitizers")
if [[ -z $sanitizers ]]; then
  tests/python/make-venv.sh
  variant+=(-DSCHURVEC_BUILD_PYTHON=ON -DPython_EXECUTABLE="$PWD/build/venv/bin/python3")
fi
cmake -S . -B "$build" -G Ninja --log-level=WARNING -DSCHURVEC_BUILD_TESTS=ON -DSCHURVEC_WERROR=ON \
  "${variant[@]}"

if [[ $sanitizers == thread ]]; then
  cmake --build "$build" --parallel "$(nproc)" --target engine_test
  exec "$build/bin/engine_test" --gtest_brief=1
fi
cmake --build "$build" --parallel "$(nproc)"
ctest --test-dir "$build" --parallel "$(nproc)" --output-on-failure --no-tests=error "$@"
