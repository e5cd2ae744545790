# Bash completion for sluice. Commands and options are read from --help, so they cannot drift.
_sluice() {
  local sluice=${COMP_WORDS[0]} current=${COMP_WORDS[COMP_CWORD]} words=
  local command=("${COMP_WORDS[1]}")
  [[ ${command[0]} != train ]] || command+=("${COMP_WORDS[2]}")

  if ((COMP_CWORD == 1)); then
    words="--help --version $("$sluice" --help 2>/dev/null | sed -n 's/^  \([a-z]\+\) .*/\1/p' | uniq)"
  elif [[ ${command[0]} == train ]] && ((COMP_CWORD == 2)); then
    words=$("$sluice" --help 2>/dev/null | sed -n 's/^  train \([a-z]\+\).*/\1/p')
  elif [[ $current == -* ]]; then
    words=$("$sluice" "${command[@]}" --help 2>/dev/null | sed -n 's/^  \(-., \)\?\(--[a-z0-9-]\+\).*/\2/p')
  else
    case ${COMP_WORDS[COMP_CWORD - 1]} in
      --codec) words="lite dvc dcvc dcvc-dc dcvc-rt" ;;
      --controller) words="agent fixed r-lambda cascade pid li chen zhang" ;;
      --device) words="cpu cuda" ;;
      --preset) words="fast medium slow" ;;
      --recipe) words="tuned paper" ;;
    esac
  fi
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}
complete -o default -F _sluice sluice
