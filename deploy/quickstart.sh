#!/usr/bin/env bash
# Builds schurvec on Debian 12 and embeds a graph that every such machine has: the dependencies
# between Debian's packages. The results are left in build/quickstart.
set -euo pipefail
cd "$(dirname "$0")/.."

readonly work=build/quickstart
readonly terminal_count=5000
readonly sections="database|editors|games|graphics|httpd|mail|math|net|science|sound|vcs|video|web"
readonly examples=(postfix audacity vim)

say() { printf '\n== %s\n' "$*"; }

# Shows a command as it would be typed, and runs it.
schurvec() {
  echo "\$ build/bin/schurvec $*"
  build/bin/schurvec "$@"
}

# One line for each package and each that it depends on, recommends or suggests.
dependency_edges() {
  apt-cache dumpavail | awk '
    $1 == "Package:" { package = $2 }
    $1 ~ /^(Pre-Depends|Depends|Recommends|Suggests):$/ {
      sub(/^[^ ]+ /, "")
      count = split($0, needed, / *[,|] */)
      for (i = 1; i <= count; i++) {
        sub(/[ :(].*/, "", needed[i])
        print package, needed[i]
      }
    }'
}

# The best-connected programs in the graph $1, each with its section of the archive.
chosen_packages() {
  apt-cache dumpavail | awk -v sections="^($sections)$" '
    NR == FNR { degree[$1]++; degree[$2]++; next }
    $1 == "Package:" { package = $2 }
    $1 == "Section:" && $2 ~ sections {
      if (package in degree && !seen[package]++) print degree[package], package, $2
    }' "$1" - | sort -k1,1nr -k2,2 | awk -v most="$terminal_count" 'NR <= most { print $2, $3 }'
}

say "Building"
deploy/install-deps.sh
[[ -f build/build.ninja ]] || cmake -S . -B build -G Ninja
cmake --build build --parallel "$(nproc)" --target schurvec_cli schurvec-server

say "Listing the dependencies between Debian's packages"
mkdir -p "$work"
# Container images come with every package but without the lists of them.
if [[ -z $(apt-get indextargets --format "\$(FILENAME)" 'Created-By: Packages') ]]; then
  as_root=()
  ((EUID == 0)) || as_root=(sudo)
  "${as_root[@]}" apt-get update -qq
fi
dependency_edges >"$work/debian.txt"
chosen_packages "$work/debian.txt" >"$work/sections.txt"
cut -d ' ' -f 1 "$work/sections.txt" >"$work/terminals.txt"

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

kill "$server_pid"
wait "$server_pid"
trap - EXIT

say "The nearest packages to a few well-known ones"
for package in "${examples[@]}"; do
  if grep -qxF "$package" "$work/terminals.txt"; then
    schurvec neighbors "$work/vectors.npz" "$package" --count 5
  fi
done

say "A map of them all, coloured by section"
schurvec plot "$work/vectors.npz" --labels "$work/sections.txt" --title "Debian packages" \
  --output "$work/map.html"

say "The server has stopped. Open $work/map.html in a browser, and try next:"
cat <<EOF
  build/bin/schurvec neighbors $work/vectors.npz git
  build/bin/schurvec embed YOUR_EDGES --method pooled --terminals YOUR_NAMES --output vectors.npy
  build/bin/schurvec --help
EOF
