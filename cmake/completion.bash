# Bash completion for fusm. Commands and options are read from the program's own --help.

_fusm() {
    local program=${1/#\~/$HOME} word=$2 option=$3 help choices
    # Bash splits --name=value at the equals sign.
    if [[ $option == = ]]; then
        option=${COMP_WORDS[COMP_CWORD - 2]}
    elif [[ ${COMP_WORDS[COMP_CWORD]} == = ]]; then
        word=
    fi

    COMPREPLY=()
    if ((COMP_CWORD == 1)); then
        choices="$("$program" --help | sed -n 's/^  \([a-z]*\)  .*/\1/p') --help --version"
    else
        help=$("$program" "${COMP_WORDS[1]}" --help 2>/dev/null | sed '/^Examples:/,$d')
        if [[ $option == --emit ]]; then
            choices="obj asm llvm bitcode header dot"
        elif [[ $option == --cpu ]]; then
            choices="baseline avx2 avx512 native portable"
        elif [[ $option == --color && $word != -* ]]; then
            choices="auto always never"
        elif [[ $word == -* ]]; then
            choices="$(sed -En 's/^ +(-., )?(--[a-z-]+).*/\2/p' <<<"$help") --help"
        else
            return # Bash then completes a file name.
        fi
    fi
    compopt +o default 2>/dev/null
    mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}

complete -o default -F _fusm fusm
