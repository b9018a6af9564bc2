#!/usr/bin/env bash
# Writes a graph that every Debian machine has, the dependencies between its packages, to a folder:
#
#   debian.txt      a package and one that it depends on, recommends or suggests
#   sections.txt    up to 5,000 programs, each with its section of the archive, such as mail
#   terminals.txt   their names alone
set -euo pipefail

readonly folder=${1:?usage: $0 FOLDER}
readonly terminal_count=5000
readonly sections="database|editors|games|graphics|httpd|mail|math|net|science|sound|vcs|video|web"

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

mkdir -p "$folder"
# Container images come with every package but without the lists of them.
if [[ -z $(apt-get indextargets --format "\$(FILENAME)" 'Created-By: Packages') ]]; then
  as_root=()
  ((EUID == 0)) || as_root=(sudo)
  "${as_root[@]}" apt-get update -qq
fi
dependency_edges >"$folder/debian.txt"
chosen_packages "$folder/debian.txt" >"$folder/sections.txt"
cut -d ' ' -f 1 "$folder/sections.txt" >"$folder/terminals.txt"
