/* A spec is parsed; a KISS2 file is an import; a regex of -e or -f is a pattern. */
#include "frontend/gather.h"

#include "frontend/regex.h"
#include "frontend/spec_reader.h"

#include <string.h>

static void add_regex(struct syntax *syntax, size_t number, struct place regex)
{
    struct declaration pattern = {.kind = DECLARE_PATTERN,
                                  .name = arena_printf(&syntax->arena, "p%zu", number),
                                  .place = regex,
                                  .expr = regex_parse(syntax, regex, NOWHERE)};
    vec_push(&syntax->declarations, pattern);
    if (pattern.expr->broken && *place_text(regex) == '#')
        note_at(syntax->messages, NOWHERE,
                "as for grep, a line that begins with '#' is a regex too");
}

static void gather_regexes(struct syntax *syntax, struct loader *loader)
{
    size_t number = 0;
    vec_each (regex, &loader->request->regexes) {
        const char *name = arena_printf(&syntax->arena, "<p%zu>", ++number);
        const struct source *source = source_of_argument(loader, name, *regex);
        if (source)
            add_regex(syntax, number, (struct place){source, 0, source->size});
    }
    vec_each (path, &loader->request->pattern_lists) {
        struct place line = {source_load(loader, *path, NOWHERE), 0, 0};
        while (line.source && source_next_line(&line) && !messages_full(syntax->messages))
            add_regex(syntax, ++number, line);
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
