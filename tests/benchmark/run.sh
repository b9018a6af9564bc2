#!/usr/bin/env bash
# Builds and runs the benchmarks. See docs/performance.md, or give --help.
#
#   tests/benchmark/run.sh [PART...]             the times of docs/performance.md
#   tests/benchmark/run.sh SCRIPT [ARGUMENT...]  another script here, such as accuracy or queries
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/../.."

script=benchmark
if [[ -f tests/benchmark/${1:-}.py ]]; then
  script=$1
  shift
fi

deploy/install-deps.sh --benchmark
tests/python/make-venv.sh
cmake -S . -B build -G Ninja --log-level=WARNING -DSCHURVEC_BUILD_TESTS=ON \
  -DSCHURVEC_BUILD_PYTHON=ON -DPython_EXECUTABLE="$PWD/build/venv/bin/python3" >&2
cmake --build build --parallel "$(nproc)" \
  --target schurvec_cli schurvec-server schurvec_python micro_benchmarks >&2

# The package is built for the virtual environment, and the scorers need Debian's own Python.
python=(/usr/bin/python3)
if grep -q '^import schurvec' "tests/benchmark/$script.py"; then
  python=(env PYTHONPATH=build/python build/venv/bin/python3)
fi
exec "${python[@]}" -B "tests/benchmark/$script.py" "$@"
