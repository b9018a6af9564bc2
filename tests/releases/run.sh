#!/usr/bin/env bash
# Holds today's tree against each release in releases.txt, which it builds from git history.
#
#   tests/releases/run.sh [BUILD_DIR [TEST...]]   after building the programs; the default is build
#
# A release is built once, in BUILD_DIR/releases/NAME. Set SCHURVEC_RELEASES to use another folder,
# such as one where NAME is a checkout that has been built in NAME/build.
set -euo pipefail
root=$(realpath "$(dirname "$0")/../..")
build=$(realpath "${1:-$root/build}")
releases=$(realpath -m "${SCHURVEC_RELEASES:-$build/releases}")

"$root/deploy/install-deps.sh" --deploy
mkdir -p "$build/npm/checks"
cp "$root/tests/deploy/package.json" "$build/npm/checks"
npm install --prefix "$build/npm/checks" --ignore-scripts --no-audit --no-fund --loglevel=error

cd "$root/tests/releases"
tests=("${@:2}")
((${#tests[@]} > 0)) || tests=(*_test.py)
while read -r name commit <&3; do
  release=$releases/$name
  if [[ ! -x $release/build/bin/schurvec || ! -x $release/build/bin/schurvec-server ]]; then
    if ! git -C "$root" cat-file -e "$commit^{commit}" 2>/dev/null; then
      echo "Release $name: skipped, since this checkout lacks commit $commit"
      continue
    fi
    mkdir -p "$release"
    git -C "$root" archive "$commit" | tar -x -C "$release"
    # The graphs here are tiny, so it is quicker not to optimise.
    cmake -S "$release" -B "$release/build" -G Ninja --log-level=WARNING -DCMAKE_BUILD_TYPE=None
    cmake --build "$release/build" --parallel "$(nproc)"
  fi
  echo "Release $name"
  SCHURVEC_RELEASE=$release SCHURVEC_BIN=$build/bin PYTHONPATH=$root/tests/cli \
    /usr/bin/python3 -B -m unittest -v "${tests[@]}"
done 3< <(grep -v '^#' releases.txt)
