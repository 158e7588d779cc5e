/* The front end's tests all begin here. */
#include "compiling.h"

#include <string.h>

struct compiled try_source(const struct spec_source *source, struct spec_options options)
{
    struct compiled compiled = {0};
    char *said = NULL;
    size_t size = 0;
    struct diag diag = {.stream = open_memstream(&said, &size)};
    assert_non_null(diag.stream);
    compiled.loaded = spec_load(&compiled.spec, source, &options, &diag);
    assert_int_equal(fclose(diag.stream), 0);
    assert_int_equal(compiled.loaded, diag.errors == 0);
    compiled.said = said;
    return compiled;
}

struct compiled try_file(const char *path, const void *bytes, size_t size,
                         struct spec_options options)
{
    struct spec_source source = {.files = &(struct spec_file){path, bytes, size}, .file_count = 1};
    *(strstr(path, ".txt") ? &source.pattern_lists : &source.paths) = (string_vec){&path, 1, 1};
    return try_source(&source, options);
}

struct compiled try_spec(const char *text, struct spec_options options)
{
    return try_file("test.fusm", text, strlen(text), options);
}

struct compiled try_regex(const char *regex, struct spec_options options)
{
    return try_source(&(struct spec_source){.regexes = {&regex, 1, 1}}, options);
}

struct compiled must(struct compiled compiled)
{
    if (!compiled.loaded)
        fail_msg("%s", compiled.said);
    return compiled;
}

void assert_said(const struct compiled *compiled, const char *words)
{
    if (!strstr(compiled->said, words))
        fail_msg("'%s' is not in: %s", words, compiled->said);
}

void compiled_free(struct compiled *compiled)
{
    spec_free(&compiled->spec);
    free(compiled->said);
}

end_vec ends_of(const struct dfsm *machine, const void *text, size_t size)
{
    end_vec ends = {0};
    if (machine->final[reference_feed(machine, 0, 0, text, size, &ends)])
        vec_push(&ends, size);
    return ends;
}

void assert_ends(const struct dfsm *machine, const char *text, const char *ends)
{
    end_vec found = ends_of(machine, text, strlen(text));
    struct text list = {0};
    text_puts(&list, "");
    vec_each (end, &found)
        text_printf(&list, "%s%ju", list.size > 0 ? " " : "", (uintmax_t)*end);
    if (strcmp(list.bytes, ends) != 0)
        fail_msg("on '%s' the ends are '%s', not '%s'", text, list.bytes, ends);
    text_free(&list);
    vec_free(&found);
}

bool same_machine(const struct dfsm *a, const struct dfsm *b)
{
    size_t edges = (size_t)a->states * a->classes;
    return a->states == b->states && a->classes == b->classes &&
           memcmp(a->class_of, b->class_of, sizeof a->class_of) == 0 &&
           memcmp(a->next, b->next, edges * sizeof *a->next) == 0 &&
           memcmp(a->report, b->report, edges) == 0 && memcmp(a->final, b->final, a->states) == 0;
}
