/* Matchers compiled in this process, and their matches in a line as text that can be compared: each
 * is like "(0,3 1,2 -)", which has the whole, a group, and a group that took no part. */
#ifndef FUSM_TESTS_CAPTURES_HARNESS_H
#define FUSM_TESTS_CAPTURES_HARNESS_H

#include "cli/compile.h"
#include "common/testing.h"
#include "frontend/captures.h"

#include <fusm_captures.h>
#include <string.h>

#define CAPTURES ((struct spec_options){.lines = true, .captures = true})

struct subject {
    struct compilation compilation;
    const fusm_matcher *matcher;
    /* The same matcher, but that every walk gives up at once. */
    struct fusm_extended_matcher sweeping;
    struct fusm_capture_table sweeping_table;
};

/* The text is a file of that name: a spec, or a list of regexes if it ends in .txt. `cpu` may be
 * null. The subject must not move. */
void subject_compile(struct subject *subject, const char *name, const char *text,
                     struct spec_options options, const char *cpu);
/* Appends a search to a spec. Returns the names of its groups, each after a space. */
struct text add_search(struct spec *spec, const char *regex, enum search_kind kind);
/* After a change to the subject's spec. */
void subject_emit_again(struct subject *subject);
void subject_free(struct subject *subject);

void append_match(struct text *out, const fusm_span *groups, size_t count);

/* Each returns a text for the caller to free. Reading outside the line would crash. */
struct text captures_in(const fusm_matcher *matcher, size_t primary, const char *line, size_t size);
struct text spans_in(const fusm_matcher *matcher, size_t primary, const char *line, size_t size);

/* Fails the test, naming `source`, unless `find` gives `expected` with and without walks. */
typedef struct text finder(const fusm_matcher *matcher, size_t primary, const char *line,
                           size_t size);
void expect_matches(const struct subject *subject, finder *find, size_t primary, const char *source,
                    struct text line, const char *expected);

static inline struct text text_of(const char *string)
{
    struct text text = {0};
    text_puts(&text, string);
    return text;
}

#endif
