/* SOURCE on the command line. */
#include "cli/source_flags.h"

#include "frontend/source.h"

#include <string.h>

#define FIELD(name) offsetof(struct source_flags, name)

const struct cli_option source_flag_table[] = {
    {"regex", 'e', OPTION_LIST, FIELD(source.regexes), "REGEX", "a pattern; may be repeated", 0, 0},
    {"file", 'f', OPTION_LIST, FIELD(source.pattern_lists), "FILE", "patterns, one regex a line", 0,
     0},
    {"max-states", 0, OPTION_NUMBER, FIELD(options.max_states), "N",
     "raise the limits on a machine's states and memory", 1, UINT64_C(1) << 26},
    {"skip-oversized", 0, OPTION_FLAG, FIELD(options.skip_oversized), NULL,
     "leave out, and list, the patterns that pass a limit", 0, 0},
    {"skip-invalid", 0, OPTION_FLAG, FIELD(options.skip_invalid), NULL,
     "leave out, and list, the patterns that cannot be taken", 0, 0},
    {"compact", 0, OPTION_FLAG, FIELD(compact), NULL,
     "share one automaton among the patterns, for large rule sets", 0, 0},
    {"dump", 0, OPTION_TEXT, FIELD(dump), "STAGE",
     "for contributors: list what load, fuse or plan made", 0, 0},
    {0},
};

bool source_take_operands(struct source_flags *flags, string_vec *operands, struct diag *diag)
{
    if (flags->source.regexes.count > 0 || flags->source.pattern_lists.count > 0)
        return true;
    if (operands->count == 0)
        return diag_error(diag, "nothing to compile: give a .fusm file, .kiss2 files, -e REGEX or "
                                "-f FILE");
    size_t taken = 1;
    while (path_is_kiss2(operands->items[0]) && taken < operands->count &&
           path_is_kiss2(operands->items[taken]))
        taken++;
    for (size_t i = 0; i < taken; i++)
        vec_push(&flags->source.paths, operands->items[i]);
    operands->count -= taken;
    memmove(operands->items, operands->items + taken, operands->count * sizeof *operands->items);
    return true;
}

void source_flags_free(struct source_flags *flags)
{
    vec_free(&flags->source.paths);
    vec_free(&flags->source.regexes);
    vec_free(&flags->source.pattern_lists);
}
