#!/usr/bin/env bash
# Runs a compiler's command line for a release. The graphs here are small, so it is quickest not to
# optimise. But the vector kernels must round as the released ones do, or frames would turn.
set -euo pipefail
if grep -q 'hwy/foreach_target.h' "${@: -1}"; then set -- "$@" -O2; fi
exec ccache "$@"
