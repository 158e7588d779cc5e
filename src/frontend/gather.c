/* A spec is parsed; a KISS2 file is an import; a regex of -e or -f is a pattern. */
#include "frontend/gather.h"

#include "frontend/regex.h"
#include "frontend/spec_reader.h"

#include <string.h>

static void add_regex(struct syntax *syntax, size_t number, struct place regex,
                      struct regex_style style)
{
    struct declaration pattern = {.kind = DECLARE_PATTERN,
                                  .name = arena_printf(&syntax->arena, "p%zu", number),
                                  .place = regex,
                                  .expr = regex_parse_in_style(syntax, regex, style)};
    vec_push(&syntax->declarations, pattern);
    if (pattern.expr->broken && *place_text(regex) == '#')
        note_at(syntax->messages, NOWHERE,
                "as for grep, a line that begins with '#' is a regex too");
}

/* Under flag x, neither a space nor a '#' is text. */
static bool may_be_spaced(struct place line)
{
    const char *text = place_text(line);
    return strncmp(text, "(?", 2) == 0 && memchr(text, 'x', strspn(text + 2, "imsxuRU") + 2);
}

/* Under -F there is no escape, but -e takes the same text without a warning. */
#define AS_AN_ARGUMENT "give it with -e"

static bool warn_of_comment(struct messages *messages, struct place line, bool fixed)
{
    const char *first = place_text(line) + strspn(place_text(line), " \t");
    if (*first != '#' && strncmp(first, "// ", 3) != 0)
        return false;
    warning_at(messages, line,
               "this looks like a comment, but a list has none, so it is a pattern; delete the "
               "line, or %s to match a '%c'",
               fixed           ? AS_AN_ARGUMENT
               : *first == '#' ? "write \\#"
                               : "write \\/",
               *first);
    return true;
}

static void warn_of_trailing_space(struct messages *messages, struct place line, bool fixed)
{
    const char *text = place_text(line);
    int size = place_size(line), kept = size, backslashes = 0;
    while (kept > 0 && (text[kept - 1] == ' ' || text[kept - 1] == '\t'))
        kept--;
    while (!fixed && backslashes < kept && text[kept - 1 - backslashes] == '\\')
        backslashes++;
    kept += kept < size && backslashes % 2 == 1;
    if (kept == size || (!fixed && may_be_spaced(line)))
        return;
    bool space = text[size - 1] == ' ';
    warning_at(messages, place_within(line, kept, size - kept),
               "this trailing %s is a part of the pattern; delete it, or %s to keep it",
               space ? "space" : "tab",
               fixed   ? AS_AN_ARGUMENT
               : space ? "write \\x20 or [ ]"
                       : "write \\t");
}

/* These come with text that is pasted from a web page, or with lists that are joined. */
static void warn_of_invisible(struct messages *messages, struct place line, bool fixed)
{
    static const char *const characters[][3] = {
        {"\u00a0", "no-break space", "write (?u:\\xa0)"},
        {"\u202f", "narrow no-break space", "write \\x{202f}"},
        {"\u200b", "zero-width space", "write \\x{200b}"},
        {"\ufeff", "byte-order mark", "write \\x{feff}"},
    };
    for (size_t i = 0; i < COUNT_OF(characters); i++) {
        size_t size = strlen(characters[i][0]);
        const char *at = memmem(place_text(line), place_size(line), characters[i][0], size);
        if (at)
            warning_at(messages, place_within(line, (int)(at - place_text(line)), (int)size),
                       "this %s is a part of the pattern; retype the line, or %s to keep it",
                       characters[i][1], fixed ? AS_AN_ARGUMENT : characters[i][2]);
    }
}

/* What an editor does not show, or another tool would pass over, is a part of the pattern here. */
static void check_listed(struct messages *messages, struct place line, bool fixed)
{
    if (warn_of_comment(messages, line, fixed))
        return;
    warn_of_invisible(messages, line, fixed);
    warn_of_trailing_space(messages, line, fixed);
}

static void gather_regexes(struct syntax *syntax, struct loader *loader)
{
    size_t number = 0;
    struct regex_style style = loader->request->style;
    vec_each (regex, &loader->request->regexes) {
        const char *name = arena_printf(&syntax->arena, "<p%zu>", ++number);
        const struct source *source = source_of_argument(loader, name, *regex);
        if (source)
            add_regex(syntax, number, (struct place){source, 0, source->size}, style);
    }
    vec_each (path, &loader->request->pattern_lists) {
        struct place line = {source_load(loader, *path, NOWHERE), 0, 0};
        while (line.source && source_next_line(&line) && !messages_full(syntax->messages)) {
            add_regex(syntax, ++number, line, style);
            if (!vec_last(&syntax->declarations).expr->broken)
                check_listed(syntax->messages, line, style.fixed);
        }
    }
}

/* The command line cannot rename a machine, so a name that is taken gets a number. */
static void add_kiss2(struct syntax *syntax, struct map *taken, const char *path)
{
    const char *stem = path_stem(&syntax->arena, path), *name = stem;
    for (unsigned number = 2; map_find(taken, name, strlen(name)) != MAP_ABSENT; number++)
        name = arena_printf(&syntax->arena, "%s_%u", stem, number);
    map_add(taken, name, strlen(name), NULL);
    vec_push(&syntax->declarations,
             (struct declaration){.kind = DECLARE_IMPORT, .name = name, .path = path});
}

void gather(struct syntax *syntax, struct loader *loader)
{
    struct map taken = {0};
    vec_each (path, &loader->request->paths) {
        const struct source *source = NULL;
        if (path_is_kiss2(*path))
            add_kiss2(syntax, &taken, *path);
        else if ((source = source_load(loader, *path, NOWHERE)))
            spec_parse(syntax, source);
    }
    map_free(&taken);
    gather_regexes(syntax, loader);
}
