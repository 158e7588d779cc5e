/* --help, and what must agree with it: the man page, the completion and the manual. */
#include "package/user.h"

#include <stdlib.h>

/* Leaves each command's help in COMMAND.help, and all their long options in `options`. */
static int gather_help(void **state)
{
    user_install(state);
    expect_success("fusm --help | sed -n 's/^  \\([a-z]*\\)  .*/\\1/p' >commands && "
                   "for name in $(cat commands); do fusm $name --help >$name.help || exit; done && "
                   "sed -En 's/^ +(-., )?(--[a-z-]+) .*/\\2/p' *.help | sort -u >options && "
                   "grep -x -e --depfile options");
    return 0;
}

static void every_command_has_help_with_examples(void **state)
{
    (void)state;
    expect_output("for name in $(cat commands); do "
                  "sed '1,/^Examples:$/d' $name.help | grep -q \"fusm $name \" && echo $name; done",
                  "build\nplan\nrun\nscan\nworker\n");
    expect_success("fusm --version | grep -Ex 'fusm [0-9]+\\.[0-9]+\\.[0-9]+'");
}

static void the_man_page_has_every_option_and_example(void **state)
{
    (void)state;
    need_programs("groff");
    expect_output("groff -man -Tutf8 -ww -P-cbou -rLL=200n moved/share/man/man1/fusm.1 2>&1 >page",
                  "");
    expect_output("{ cat options; sed -s '1,/^Examples:$/d; s/^ *//' *.help; } | "
                  "while read -r line; do grep -qF -e \"$line\" page || echo \"$line\"; done",
                  "");
    expect_success("grep -x 'EXIT STATUS' page && grep -F \"$(fusm --version)\" page");
}

static void the_manual_has_every_option(void **state)
{
    (void)state;
    expect_output("grep -oE -e '--[a-z][a-z-]+' \"$SOURCE/docs/command-line.md\" | sort -u | "
                  "comm -3 - options",
                  "--help\n--version\n");
}

static void the_manual_has_every_function(void **state)
{
    (void)state;
    expect_output("names() { grep -oE '\\b(fusm|FUSM)_[A-Za-z_]+' \"$1\" | sort -u; } && "
                  "names moved/include/fusm.h >declared && "
                  "names \"$SOURCE/docs/c-interface.md\" | comm -23 declared -",
                  "FUSM_H\n");
}

/* `words` are as Bash splits them, and the last is the one being completed. */
static void completes(const char *words, const char *choices)
{
    setenv("WORDS", words, 1);
    expect_output("bash -c 'source moved/share/bash-completion/completions/fusm\n"
                  "eval \"COMP_WORDS=($WORDS)\"\n"
                  "COMP_CWORD=$((${#COMP_WORDS[@]} - 1))\n"
                  "function=$(complete -p fusm | sed \"s/.*-F \\([^ ]*\\).*/\\1/\")\n"
                  "$function fusm \"${COMP_WORDS[-1]}\" \"${COMP_WORDS[-2]}\"\n"
                  "echo \"${COMPREPLY[*]}\"'",
                  choices);
}

static void bash_completes_commands_options_and_values(void **state)
{
    (void)state;
    completes("fusm b", "build\n");
    completes("fusm --v", "--version\n");
    completes("fusm build a.fusm --he", "--header --help\n");
    completes("fusm scan --on", "--only-matching\n");
    completes("fusm plan --on", "\n");
    completes("fusm build --emit ''", "obj asm llvm bitcode header dot\n");
    completes("fusm build --emit = l", "llvm\n");
    completes("fusm build --cpu av", "avx2 avx512\n");
    completes("fusm nonsense --f", "\n");
    /* With no choices, Bash goes on to file names. */
    completes("fusm scan al", "\n");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_command_has_help_with_examples),
        cmocka_unit_test(the_man_page_has_every_option_and_example),
        cmocka_unit_test(the_manual_has_every_option),
        cmocka_unit_test(the_manual_has_every_function),
        cmocka_unit_test(bash_completes_commands_options_and_values),
    };
    return cmocka_run_group_tests(tests, gather_help, NULL);
}
