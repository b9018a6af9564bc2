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

# shellcheck source=tests/stage.sh
source tests/stage.sh

sanitizers=""
if [[ ${1:-} == --sanitize ]]; then
  sanitizers=${2:?--sanitize needs a list, such as address,undefined}
  shift 2
fi
build=build${sanitizers:+-${sanitizers//,/-}}

stage packages deploy/install-deps.sh --tests
variant=(-DSCHURVEC_SANITIZE="$sanitizers")
if [[ -z $sanitizers ]]; then
  stage "Python packages" tests/python/make-venv.sh
  variant+=(-DSCHURVEC_BUILD_PYTHON=ON -DPython_EXECUTABLE="$PWD/build/venv/bin/python3")
else
  # It instruments code in half the time that GCC takes.
  variant+=(-DCMAKE_C_COMPILER=clang-19 -DCMAKE_CXX_COMPILER=clang++-19)
fi
cmake -S . -B "$build" -G Ninja --log-level=WARNING -DSCHURVEC_BUILD_TESTS=ON -DSCHURVEC_WERROR=ON \
  "${variant[@]}"

if [[ $sanitizers == thread ]]; then
  stage "$build" cmake --build "$build" --parallel "$(nproc)" --target engine_test
  stage "$build: tests" "$build/bin/engine_test" --gtest_brief=1
else
  stage "$build" cmake --build "$build" --parallel "$(nproc)"
  # Many tests wait more than they compute.
  stage "$build: tests" ctest --test-dir "$build" --parallel "$(($(nproc) + 1))" \
    --output-on-failure --no-tests=error "$@"
fi
