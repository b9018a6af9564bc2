#!/usr/bin/env bash
# Checks that the programs on the PATH build an index, follow an update and answer. It needs nothing
# from the checkout, so it also runs in the image:
#
#   buildah run "$(buildah from schurvec:1.0.0)" -- bash -s <tests/deploy/try-installed.sh
set -euo pipefail

main() {
  folder=$(mktemp -d)
  coproc server { exec schurvec-server --listen 127.0.0.1:0 --data-dir "$folder"; }
  server_pid=$!
  trap 'kill "$server_pid"; wait "$server_pid"; rm -r "$folder"' EXIT
  read -r _ _ address <&"${server[0]}"

  for v in {0..29}; do echo "$v $(((v + 1) % 30))"; done |
    schurvec upload - --name ring --server "$address"
  printf '%s\n' 0 10 20 | schurvec index ring --name live --terminals - --server "$address"
  printf 'new %s\n' 9 11 | schurvec update ring --add - --quick --server "$address"
  [[ $(schurvec neighbors live new --count 1 --server "$address") == "10 "* ]]
  [[ $(schurvec recommend live 12 --count 1 --server "$address") == *$'\n12\t10\t'* ]]
  echo "The programs work: an index answers."
}

main </dev/null # The script itself may be standard input.
