# Bash completion for schurvec and schurvec-server, from the --help of the command so far.

_schurvec() {
  local current=$2 previous=$3 command=("$1") help word words
  help=$("${command[@]}" --help 2>/dev/null)
  for word in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
    [[ $help == *$'\nCommands:\n'* ]] || break
    command+=("$word")
    help=$("${command[@]}" --help 2>/dev/null)
  done

  case $previous in
    --method) words=$(sed -En 's/^  --method NAME +([a-z, ]+).*/\1/p' <<<"$help" | tr -d ,) ;;
    --coarsener) words="schur contraction none" ;;
    --context) words="auto terminals all" ;;
    --similarity) words="cosine dot" ;;
    *)
      if [[ $current == -* ]]; then
        words=$(sed -En 's/^  (-.,)?(--[a-z-]+).*/\2/p' <<<"$help")
      else
        words=$(sed -En '/^Commands:/,/^$/ s/^  ([a-z]+).*/\1/p' <<<"$help")
      fi
      ;;
  esac
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}

# With nothing to offer, Bash completes the name of a file.
complete -o default -F _schurvec schurvec schurvec-server
