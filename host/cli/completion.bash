# shellcheck shell=bash
# Bash completion for graphmr. It reads the commands and options from the program's own help.
_graphmr() {
  local word=${COMP_WORDS[COMP_CWORD]} before=${COMP_WORDS[COMP_CWORD - 1]} choices=
  if ((COMP_CWORD == 1)); then
    choices=$("$1" --help | sed -n '/^Commands:/,/^$/s/^  \([a-z]*\) .*/\1/p')
  elif [[ $word == -* ]]; then
    choices=$("$1" "${COMP_WORDS[1]}" --help 2>/dev/null | sed -n 's/^  \(--[a-z-]*\).*/\1/p')
  else
    case ${COMP_WORDS[1]}$before in
      mst--algorithm) choices="boruvka random-mate filter partition round-robin kruskal" ;;
      cc--algorithm) choices="hook propagate random-mate" ;;
      *--device) choices="auto cpu cuda" ;;
      *--shuffle) choices="auto sort" ;;
      *--precision) choices="double single" ;;
      *--format) choices="edgelist csv tsv adjacency pages mtx dimacs metis pajek konect gmr" ;;
    esac
  fi
  mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}
complete -o default -F _graphmr graphmr
