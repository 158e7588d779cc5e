/* Compiling text in a test, and running the machines one byte at a time. */
#ifndef FUSM_TESTS_COMPILING_H
#define FUSM_TESTS_COMPILING_H

#include "common/reference.h"
#include "common/testing.h"
#include "frontend/spec.h"

#define STREAM ((struct spec_options){0})
#define LINES ((struct spec_options){.lines = true, .spans = true})

struct compiled {
    struct spec spec;
    bool loaded;
    char *said; /* all messages */
};

struct compiled try_source(const struct spec_source *source, struct spec_options options);
/* The bytes as a file of that name, which is a pattern list if it ends in .txt. */
struct compiled try_file(const char *path, const void *bytes, size_t size,
                         struct spec_options options);
struct compiled try_spec(const char *text, struct spec_options options);
struct compiled try_regex(const char *regex, struct spec_options options);
/* Fails the test, with the messages, unless it loaded. */
struct compiled must(struct compiled compiled);
/* Fails the test unless the messages hold those words. */
void assert_said(const struct compiled *compiled, const char *words);
void compiled_free(struct compiled *compiled);

static inline const struct dfsm *first_machine(const struct compiled *compiled)
{
    return &compiled->spec.primaries.items[0].machine;
}

/* All that a machine reports on a whole stream; the caller frees it. */
end_vec ends_of(const struct dfsm *machine, const void *text, size_t size);
/* `ends` is like "2 5". */
void assert_ends(const struct dfsm *machine, const char *text, const char *ends);
/* Equal in every array. */
bool same_machine(const struct dfsm *a, const struct dfsm *b);

#endif
