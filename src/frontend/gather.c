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

/* What an editor does not show, or another tool would pass over, is a part of the regex here. */
static void check_listed(struct syntax *syntax, struct place line)
{
    const char *text = place_text(line), *first = text + strspn(text, " \t");
    int size = place_size(line), kept = size, backslashes = 0;
    while (text[kept - 1] == ' ' || text[kept - 1] == '\t')
        kept--;
    while (backslashes < kept && text[kept - 1 - backslashes] == '\\')
        backslashes++;
    kept += kept < size && backslashes % 2 == 1;
    bool slashes = strncmp(first, "// ", 3) == 0;
    if (*first == '#' || slashes)
        warning_at(syntax->messages, line,
                   "this looks like a comment, but a list has none, so it is a regex; delete the "
                   "line, or write \\%c to match a '%c'",
                   *first, *first);
    else if (kept < size && !may_be_spaced(line))
        warning_at(syntax->messages, place_within(line, kept, size - kept),
                   "this trailing %s is a part of the regex; delete it, or write %s to keep it",
                   text[size - 1] == ' ' ? "space" : "tab",
                   text[size - 1] == ' ' ? "\\x20 or [ ]" : "\\t");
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
            if (!style.fixed && !vec_last(&syntax->declarations).expr->broken)
                check_listed(syntax, line);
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
