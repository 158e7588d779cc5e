/* The generated header, and the names in it. Every name starts with the matcher's symbol, so the
 * spec's names may be anything, keywords included. */
#include "automata/lexer.h"
#include "backend/backend.h"
#include "backend/captures/capture_code.h"
#include "support/map.h"

#include <ctype.h>
#include <string.h>

/* The keywords of C and C++, and what the header or a linked program is sure to define. */
static const char taken[] =
    " alignas alignof and and_eq asm auto bitand bitor bool break case catch char char16_t char32_t"
    " char8_t class co_await co_return co_yield compl concept const const_cast consteval constexpr"
    " constinit continue decltype default delete do double dynamic_cast else enum explicit export"
    " extern false float for friend goto if inline int long mutable namespace new noexcept not"
    " not_eq nullptr operator or or_eq private protected public register reinterpret_cast requires"
    " restrict return short signed sizeof static static_assert static_cast struct switch template"
    " this thread_local throw true try typedef typeid typename typeof typeof_unqual union unsigned"
    " using virtual void volatile wchar_t while xor xor_eq"
    " NULL errno i386 linux main memcmp memcpy memmove memset offsetof std unix ";

static bool is_word_byte(char c)
{
    return c == '_' || (isascii(c) && isalnum(c));
}

static bool is_reserved(const char *symbol)
{
    size_t length = strlen(symbol);
    for (const char *at = strstr(taken, symbol); at; at = strstr(at + 1, symbol))
        if (at[-1] == ' ' && at[length] == ' ')
            return true;
    return symbol[0] == '_' || strncasecmp(symbol, "fusm_", strlen("fusm_")) == 0 ||
           strcasecmp(symbol, "fusm") == 0 ||
           (length > 2 && strcmp(symbol + length - 2, "_t") == 0);
}

/* Each run of bytes that no identifier can hold becomes one underscore. */
static char *identifier_part(const char *text, struct arena *arena)
{
    char *part = arena_printf(arena, "%s", text), *end = part;
    for (const char *at = text; *at; at++)
        if (is_word_byte(*at))
            *end++ = *at;
        else if (at == text || is_word_byte(at[-1]))
            *end++ = '_';
    *end = '\0';
    return part;
}

const char *backend_default_symbol(const char *stem, struct arena *arena)
{
    const char *symbol = identifier_part(stem, arena);
    if (!*symbol || isdigit(*symbol) || is_reserved(symbol)) {
        symbol += strspn(symbol, "_");
        symbol = arena_printf(arena, "matcher%s%s", *symbol ? "_" : "", symbol);
    }
    return symbol;
}

bool backend_check_symbol(const char *symbol, struct diag *diag)
{
    bool plain = *symbol && !isdigit((unsigned char)*symbol);
    for (const char *at = symbol; *at; at++)
        plain &= is_word_byte(*at);
    if (!plain)
        return diag_error(diag, "the name '%s' is not a C identifier", symbol);
    return !is_reserved(symbol) ||
           diag_error(diag, "the name '%s' is reserved in C, C++ or fusm.h; pick another", symbol);
}

struct writer {
    const char *symbol;
    struct text *out;
    struct map used;
    struct arena arena;
};

/* Names that would clash, such as `a-b` and `a_b`, are told apart by a number. */
static void put_constant(struct writer *w, const char *kind, const char *name, size_t value,
                         bool last)
{
    const char *stem =
        arena_printf(&w->arena, "%s_%s%s", w->symbol, kind, identifier_part(name, &w->arena));
    const char *constant = stem;
    bool added = false;
    for (unsigned twin = 2; map_add(&w->used, constant, strlen(constant), &added), !added; twin++)
        constant = arena_printf(&w->arena, "%s_%u", stem, twin);
    text_printf(w->out, "    %s = %zu%s\n", constant, value, last ? "" : ",");
}

/* These are written first, so that no name of the user's can displace them. */
static void put_sizes(struct writer *w, const struct spec *spec, const struct fusion *fusion)
{
    const char *symbol = w->symbol;
    char *upper = arena_printf(&w->arena, "%s", symbol);
    for (char *at = upper; *at; at++)
        *at = (char)toupper(*at);
    struct backend_columns sizes = {.words = fusion_machines(fusion)};
    if (schema_is_timed(spec->schema))
        sizes = backend_columns(spec, fusion);
    w->symbol = upper;
    text_puts(w->out, "\n/* An array of states has one for each machine. */\nenum {\n");
    put_constant(w, "", "PRIMARIES", spec->primaries.count, false);
    put_constant(w, "", "MACHINES", sizes.words, false);
    put_constant(w, "", "FAULTS", fusion->faults, false);
    if (spec->lexer)
        put_constant(w, "", "TOKENS", spec->lexer->tokens.count, false);
    put_constant(w, "", "EVENTS", spec->events.count, true);
    text_puts(w->out, "};\n");
    size_t scratch = capture_scratch_size(spec);
    scratch = MAX(scratch, sizes.scratch);
    if (scratch > 0) {
        text_puts(w->out, "\n/* What fusm_scratch_size gives. */\nenum {\n");
        put_constant(w, "", "SCRATCH", scratch, true);
        text_puts(w->out, "};\n");
    }
    w->symbol = symbol;
}

static void put_names(struct writer *w, const struct spec *spec)
{
    if (spec->primaries.count == 0)
        return;
    text_puts(w->out, "\n/* The primaries, as a callback is told of them. */\nenum {\n");
    for (size_t i = 0; i < spec->primaries.count; i++)
        put_constant(w, "", spec->primaries.items[i].name, i, i + 1 == spec->primaries.count);
    text_puts(w->out, "};\n");
    if (spec->events.count == 0)
        return;
    text_puts(w->out, "\n/* The events. Each is fed as one byte. */\nenum {\n");
    for (size_t i = 0; i < spec->events.count; i++)
        put_constant(w, "event_", spec->events.items[i].name, i, i + 1 == spec->events.count);
    text_puts(w->out, "};\n");
}

static void put_fields(struct writer *w, const struct schema *schema)
{
    text_puts(w->out, "\n/* The keys, as fusm_event has them. */\nenum {\n");
    for (size_t i = 0; i < schema->key_count; i++) {
        const char *name = "key";
        for (size_t j = 0; j < schema->keys[i].field_count; j++)
            name = arena_printf(&w->arena, "%s_%s", name,
                                schema->fields[schema->keys[i].fields[j]].name);
        put_constant(w, "", name, i, i + 1 == schema->key_count);
    }
    text_puts(w->out, "};\n\n/* The fields of a fusm_event, and how many they are. */\nenum {\n");
    for (size_t i = 0; i < schema->field_count; i++)
        put_constant(w, "field_", schema->fields[i].name, i, false);
    put_constant(w, "", "fields", schema->field_count, true);
    text_puts(w->out, "};\n");
}

static void put_lexer(struct writer *w, const struct lexer *lexer)
{
    text_puts(w->out, "\n/* The kinds of token. */\nenum {\n");
    for (size_t i = 0; i < lexer->tokens.count; i++)
        put_constant(w, "token_", lexer->tokens.items[i], i, i + 1 == lexer->tokens.count);
    text_puts(w->out, "};\n\n/* The modes. */\nenum {\n");
    for (size_t i = 0; i < lexer->modes.count; i++)
        put_constant(w, "mode_", lexer->modes.items[i].name, i, i + 1 == lexer->modes.count);
    text_puts(w->out, "};\n");
}

/* These are written last, so that they displace no other name. A compact matcher's DFSMs do not
 * lie at their primaries' numbers, so its header also says where they do. */
static void put_states(struct writer *w, const struct spec *spec)
{
    const struct spec *plain = spec_plain(spec);
    vec_each (primary, &plain->primaries) {
        if (primary->listed_count == 0)
            continue;
        const char *kind =
            arena_printf(&w->arena, "%s_", identifier_part(primary->name, &w->arena));
        text_puts(w->out,
                  "\n/* The states of a machine. Those that were merged are equal. */\nenum {\n");
        for (size_t i = 0; i < primary->listed_count; i++)
            put_constant(w, kind, primary->listed_states[i].name, primary->listed_states[i].state,
                         i + 1 == primary->listed_count);
        text_puts(w->out, "};\n");
        if (!spec->ruleset)
            continue;
        text_puts(w->out, "\n/* Its place in the array of states. */\nenum {\n");
        put_constant(w, "word_", primary->name, (size_t)(primary - plain->primaries.items), true);
        text_puts(w->out, "};\n");
    }
}

void backend_header(const struct spec *spec, const struct fusion *fusion, const char *symbol,
                    struct text *out)
{
    struct writer w = {.symbol = symbol, .out = out};
    text_printf(out,
                "/* Generated by fusm. Do not edit. */\n"
                "#ifndef FUSM_MATCHER_%s_H\n"
                "#define FUSM_MATCHER_%s_H\n\n"
                "#include <fusm.h>\n\n"
                "#ifdef __cplusplus\nextern \"C\" {\n#endif\n\n"
                "extern const fusm_matcher %s;\n",
                w.symbol, w.symbol, w.symbol);
    put_sizes(&w, spec, fusion);
    put_names(&w, spec);
    if (spec->schema)
        put_fields(&w, spec->schema);
    if (spec->lexer)
        put_lexer(&w, spec->lexer);
    if (spec_names_states(spec))
        put_states(&w, spec);
    text_puts(out, "\n#ifdef __cplusplus\n}\n#endif\n\n#endif\n");
    map_free(&w.used);
    arena_free(&w.arena);
}
