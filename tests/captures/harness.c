/* Compiling, and running a line between two pages that cannot be read. */
#include "captures/harness.h"

#include "backend/fenced.h"
#include "frontend/regex.h"
#include "frontend/resolve.h"

enum {
    MOST_WALKERS = 64,
};

static int give_up(const struct fusm_tagged *automaton, const uint8_t *line, size_t size,
                   size_t from, fusm_span *groups, size_t *fuel, void *room)
{
    (void)automaton, (void)line, (void)size, (void)from, (void)groups, (void)fuel, (void)room;
    return FUSM_WALK_GAVE_UP;
}

static void adopt_jit(struct subject *subject)
{
    static fusm_walk_code *quitters[MOST_WALKERS];
    for (size_t i = 0; i < MOST_WALKERS; i++)
        quitters[i] = give_up;
    subject->matcher = backend_jit_matcher(subject->compilation.jit);
    subject->sweeping.base = *subject->matcher;
    if (!FUSM_EXTENSION(subject->matcher, captures))
        return;
    subject->sweeping = *(const struct fusm_extended_matcher *)subject->matcher;
    subject->sweeping_table = *subject->sweeping.captures;
    subject->sweeping_table.walkers = quitters;
    subject->sweeping.captures = &subject->sweeping_table;
}

void subject_compile(struct subject *subject, const char *name, const char *text,
                     struct spec_options options, const char *cpu)
{
    *subject = (struct subject){.compilation = compilation_new()};
    struct compilation *compilation = &subject->compilation;
    struct spec_source *source = &compilation->source.source;
    string_vec *paths = strstr(name, ".txt") ? &source->pattern_lists : &source->paths;
    vec_push(paths, write_scratch(name, text, strlen(text)));
    compilation->source.options = options;
    compilation->bare_lines = true;
    compilation->goal = (struct backend_goal){.entries = BACKEND_FEED, .jit = true, .cpu = cpu};

    char *said = NULL;
    size_t size = 0;
    struct diag diag = {.stream = open_memstream(&said, &size)};
    bool compiled = compile(compilation, &diag);
    assert_int_equal(fclose(diag.stream), 0);
    if (!compiled)
        fail_msg("%s", said);
    free(said);
    adopt_jit(subject);
}

struct text add_search(struct spec *spec, const char *regex, enum search_kind kind)
{
    struct messages messages = {.diag = &(struct diag){0}};
    struct syntax syntax = {.messages = &messages};
    struct source source = {"regex", regex, (uint32_t)strlen(regex)};
    struct declaration let = {.kind = DECLARE_LET, .name = "search"};
    let.expr = regex_parse(&syntax, (struct place){&source, 0, source.size}, NOWHERE);
    vec_push(&syntax.declarations, let);
    resolve(&syntax);

    struct builder builder =
        builder_new(&syntax, &(struct loader){.spec = spec}, &(struct spec_options){0});
    uint32_t number = 0;
    assert_true(build_search(&builder, &let, let.expr, kind, &number));
    assert_int_equal(number, spec->searches.count - 1);
    struct text listed = text_of("");
    string_vec names = expr_group_names(let.expr);
    vec_each (name, &names)
        text_printf(&listed, " %s", *name);
    vec_free(&names);
    lowering_free(&builder.lowering);
    syntax_free(&syntax);
    return listed;
}

void subject_emit_again(struct subject *subject)
{
    struct compilation *compilation = &subject->compilation;
    struct diag diag = {0};
    backend_jit_free(compilation->jit);
    compilation->jit = backend_jit(
        backend_plan(&compilation->spec, &compilation->fusion, compilation->goal, &diag), &diag);
    assert_non_null(compilation->jit);
    adopt_jit(subject);
}

void subject_free(struct subject *subject)
{
    compilation_free(&subject->compilation);
}

void append_match(struct text *out, const fusm_span *groups, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        text_puts(out, i == 0 ? "(" : " ");
        if (groups[i].start == FUSM_UNSET && groups[i].end == FUSM_UNSET)
            text_puts(out, "-");
        else
            text_printf(out, "%zu,%zu", groups[i].start, groups[i].end);
    }
    text_puts(out, ")");
}

static const void *fenced_line(const char *line, size_t size)
{
    return fenced_copy(line, size, size % 3 != 1);
}

struct listing {
    struct text text;
    size_t spans; /* of each match */
};

static int list_captures(void *user, size_t primary, const fusm_span *groups)
{
    struct listing *listing = user;
    (void)primary;
    append_match(&listing->text, groups, listing->spans);
    return 0;
}

static int list_span(void *user, size_t primary, fusm_span span)
{
    return list_captures(user, primary, &span);
}

/* The scratch is as badly aligned as it can be, and a byte after it is watched. */
struct text captures_in(const fusm_matcher *matcher, size_t primary, const char *line, size_t size)
{
    struct listing listing = {text_of(""), 1 + fusm_groups(matcher, primary)};
    size_t needed = fusm_scratch_size(matcher);
    char *scratch = alloc_resize(NULL, needed + 2, 1);
    scratch[needed + 1] = '!';
    assert_int_equal(fusm_each_capture(matcher, primary, fenced_line(line, size), size, scratch + 1,
                                       needed, list_captures, &listing),
                     FUSM_OK);
    assert_int_equal(scratch[needed + 1], '!');
    free(scratch);
    return listing.text;
}

struct text spans_in(const fusm_matcher *matcher, size_t primary, const char *line, size_t size)
{
    struct listing listing = {text_of(""), 1};
    assert_int_equal(
        fusm_each_span(matcher, primary, fenced_line(line, size), size, list_span, &listing),
        FUSM_OK);
    return listing.text;
}

void expect_matches(const struct subject *subject, finder *find, size_t primary, const char *source,
                    struct text line, const char *expected)
{
    for (unsigned sweeps = 0; sweeps < 2; sweeps++) {
        struct text found = find(sweeps ? &subject->sweeping.base : subject->matcher, primary,
                                 line.bytes, line.size);
        if (strcmp(found.bytes, expected) != 0)
            fail_msg("%s on '%.200s', %s walks, gives %.300s and not %.300s", source, line.bytes,
                     sweeps ? "without" : "with", found.bytes, expected);
        text_free(&found);
    }
}
