#!/usr/bin/env bash
# Builds schurvec on Debian 12, and embeds, indexes and updates a graph that every such machine has:
# the dependencies between Debian's packages. The results are left in build/quickstart.
set -euo pipefail
cd "$(dirname "$0")/.."

readonly work=build/quickstart
readonly examples=(postfix audacity vim)

say() { printf '\n== %s\n' "$*"; }

# Shows a command as it would be typed, and runs it.
schurvec() {
  echo "\$ build/bin/schurvec $*"
  build/bin/schurvec "$@"
}

say "Building"
deploy/install-deps.sh
[[ -f build/build.ninja ]] || cmake -S . -B build -G Ninja
cmake --build build --parallel "$(nproc)" --target schurvec_cli schurvec-server

say "Listing the dependencies between Debian's packages"
deploy/debian-graph.sh "$work"

say "Starting a server"
coproc server { exec build/bin/schurvec-server --listen 127.0.0.1:0 2>"$work/server.log"; }
server_pid=$!
trap 'kill "$server_pid" 2>/dev/null || true' EXIT
if ! read -r _ _ address <&"${server[0]}"; then
  cat "$work/server.log" >&2
  exit 1
fi
schurvec upload "$work/debian.txt" --name debian --server "$address"

embed=(embed debian --method pooled --terminals "$work/terminals.txt" --output "$work/vectors.npz"
  --server "$address")
say "Embedding $(wc -l <"$work/terminals.txt") of the packages"
schurvec "${embed[@]}"
say "Asking again, which the cache answers"
schurvec "${embed[@]}"

say "The nearest packages to a few well-known ones"
for package in "${examples[@]}"; do
  if grep -qxF "$package" "$work/terminals.txt"; then
    schurvec neighbors "$work/vectors.npz" "$package" --count 5
  fi
done

say "A map of them all, coloured by section"
schurvec plot "$work/vectors.npz" --labels "$work/sections.txt" --title "Debian packages" \
  --output "$work/map.html"

say "Building an index, which follows the graph as it changes"
schurvec index debian --name live --terminals "$work/terminals.txt" --server "$address"

say "Adding a package that needs three audio libraries, and finding its neighbours at once"
printf 'my-synth %s\n' libjack-jackd2-0 liblo7 libsndfile1 | tee "$work/new.txt"
schurvec update debian --add "$work/new.txt" --quick --server "$address"
schurvec neighbors live my-synth --count 5 --server "$address"

kill "$server_pid"
wait "$server_pid"
trap - EXIT

say "The server has stopped. Open $work/map.html in a browser, and go on with docs/tutorial.md."
