#!/usr/bin/env bash
# Checks what is shipped: the API's style, the manifests, the proxy, the packages and the examples.
# It installs the tools that it needs, from Debian and npm, and from conda-forge if there is micromamba.
#
#   tests/deploy/run.sh [BUILD_DIR [TEST...]]   after building the programs; the default is build
set -euo pipefail
root=$(realpath "$(dirname "$0")/../..")
build=$(realpath "${1:-$root/build}")

"$root/deploy/install-deps.sh" --deploy

# Copies the folder $1 into the build, as $2, and installs its npm packages there.
with_packages() {
  mkdir -p "$build/npm/$2"
  cp "$1"/package.json "$1"/*.mjs "$build/npm/$2"
  npm install --prefix "$build/npm/$2" --ignore-scripts --no-audit --no-fund --loglevel=error
}
with_packages "$root/tests/deploy" checks
with_packages "$root/docs/examples/node" example

# Debian 12 has no pgvector.
if [[ ! -d $build/postgres ]] && command -v micromamba >/dev/null; then
  micromamba create --yes --quiet --prefix "$build/postgres" --override-channels \
    --channel conda-forge postgresql pgvector
fi

cd "$root/tests/deploy"
unittest() {
  SCHURVEC_BIN=$build/bin PYTHONPATH=$root/tests/cli /usr/bin/python3 -B -m unittest -v "$@"
}
if (($# > 1)); then
  unittest "${@:2}"
else
  unittest paused_reader.py &
  tests=(*_test.py) status=0
  unittest "${tests[@]}" || status=$?
  wait $!
  exit "$status"
fi
