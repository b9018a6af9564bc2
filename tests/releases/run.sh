#!/usr/bin/env bash
# Holds today's tree against each release in releases.txt, which it builds from git history.
#
#   tests/releases/run.sh [BUILD_DIR [TEST...]]   after tests/run.sh; the default is build
#   tests/releases/run.sh --build-only
#
# A release is built once, in BUILD_DIR/releases/NAME. Set SCHURVEC_RELEASES to use another folder,
# such as one where NAME is a checkout that has been built in NAME/build. A shallow clone fetches
# the history that it lacks, and fails if it cannot.
set -euo pipefail
root=$(realpath "$(dirname "$0")/../..")
build_only=false
if [[ ${1:-} == --build-only ]]; then
  build_only=true
  shift
fi
build=$(realpath "${1:-$root/build}")
releases=$(realpath -m "${SCHURVEC_RELEASES:-$build/releases}")

"$root/deploy/install-deps.sh" --deploy
mkdir -p "$build/npm/releases" "$releases"
exec 9>"$releases/lock" # A second run waits for the builds of the first.
flock 9
cp "$root/tests/deploy/package.json" "$build/npm/releases"
npm install --prefix "$build/npm/releases" --ignore-scripts --no-audit --no-fund --loglevel=error

has_commit() { git -C "$root" cat-file -e "$1^{commit}" 2>/dev/null; }

build_release() {
  local release=$1 commit=$2
  has_commit "$commit" || git -C "$root" fetch --quiet --unshallow || true
  if ! has_commit "$commit"; then
    echo "This checkout lacks the released commit $commit, and cannot fetch it" >&2
    exit 1
  fi
  mkdir -p "$release"
  git -C "$root" archive "$commit" | tar -x -C "$release"
  cmake -S "$release" -B "$release/build" -G Ninja --log-level=WARNING --no-warn-unused-cli \
    -DCMAKE_BUILD_TYPE=None -DCMAKE_CXX_COMPILER_LAUNCHER="$root/tests/releases/compile.sh" \
    -DSCHURVEC_BUILD_PYTHON=ON -DPython_EXECUTABLE="$build/venv/bin/python3"
  CCACHE_BASEDIR=$release cmake --build "$release/build" --parallel "$(nproc)"
  touch "$release/built"
}

cd "$root/tests/releases"
tests=("${@:2}")
((${#tests[@]} > 0)) || tests=(*_test.py)
while read -r name commit <&3; do
  [[ -e $releases/$name/built ]] || build_release "$releases/$name" "$commit"
  ! "$build_only" || continue
  echo "Release $name"
  SCHURVEC_RELEASE=$releases/$name SCHURVEC_BIN=$build/bin PYTHONPATH=$root/tests/cli \
    /usr/bin/python3 -B -m unittest -v "${tests[@]}"
done 3< <(grep -v '^#' releases.txt)
