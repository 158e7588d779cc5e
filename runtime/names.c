/* The names of states, tokens and modes. */
#include "fusm_lexer.h"

static const char *name_in(const struct fusm_names *names, size_t list, size_t item)
{
    if (!names || item >= names->firsts[list + 1] - names->firsts[list])
        return NULL;
    return names->text + names->starts[names->firsts[list] + item];
}

const char *fusm_state_name(const fusm_matcher *m, size_t machine, fusm_state state)
{
    const fusm_matcher *plain = compact_of(m) ? compact_of(m)->plain : m;
    if (!plain || machine >= plain->primary_count)
        return NULL;
    return name_in(FUSM_EXTENSION(plain, state_names), machine, state);
}

size_t fusm_tokens(const fusm_matcher *m)
{
    return lexer_of(m) ? lexer_of(m)->token_count : 0;
}

const char *fusm_token_name(const fusm_matcher *m, size_t kind)
{
    return lexer_of(m) ? name_in(lexer_of(m)->names, 0, kind) : NULL;
}

const char *fusm_mode_name(const fusm_matcher *m, size_t mode)
{
    return lexer_of(m) ? name_in(lexer_of(m)->names, 1, mode) : NULL;
}
