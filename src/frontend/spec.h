/* The front end's one entry: sources in, minimal machines out. */
#ifndef FUSM_FRONTEND_SPEC_H
#define FUSM_FRONTEND_SPEC_H

#include "automata/nfa.h"
#include "automata/ruleset.h"
#include "automata/span_machines.h"
#include "automata/tagged.h"
#include "frontend/schema.h"
#include "support/arena.h"
#include "support/diag.h"
#include "support/map.h"
#include "support/vec.h"

/* A file as it was read, before any decoding. */
struct spec_file {
    const char *path;
    const char *bytes;
    size_t size;
};

/* How the regexes of -e and -f are read, after grep's -i, -F, -w and -x. */
struct regex_style {
    bool caseless, fixed;
    bool words; /* no ASCII letter, digit or underscore is beside a match */
    bool lines; /* a match is the whole text */
};

/* What to compile: one spec, or KISS2 files, or regexes. All of it is borrowed. */
struct spec_source {
    string_vec paths;         /* one spec, or any number of .kiss2 files */
    string_vec regexes;       /* -e */
    string_vec pattern_lists; /* -f */
    struct regex_style style;
    /* If not null, every file, imports too, is taken from here by its path, never from disk. */
    const struct spec_file *files;
    size_t file_count;
};

/* Whether every pattern gets a DFSM, or the spec may be compact: see ruleset.h. In a spec with
 * events this is about the classifier. A limit that the options give makes the middle two
 * LAYOUT_PLAIN. */
enum spec_layout {
    LAYOUT_PLAIN,         /* a pattern that is too large for a DFSM is refused */
    LAYOUT_PLAIN_IF_ABLE, /* it makes the spec compact */
    LAYOUT_QUICKEST,      /* so does one that takes long to build */
    LAYOUT_COMPACT,
};

/* A line machine treats each line on its own, as grep does: it is back in state 0 after every LF,
 * a CR before that LF is no part of the line, and empty matches count. A line matches just if the
 * machine gives DFSM_REPORT_AFTER on one or more of its bytes, the LF included. It gives no other
 * report, so whoever feeds it adds the LF that a last line lacks. */
struct spec_options {
    bool lines;    /* make the primaries line machines; ignored in a spec with events */
    bool spans;    /* give each pattern its span machines; likewise */
    bool captures; /* give each pattern its `captures`; likewise */
    bool backward; /* give patterns their `backward`; all of them if the source asks for words */
    bool fields;   /* give a spec with events a schema, even if nothing in it reads a field */
    /* The matcher is for one scan. Span machines get little time, and with `spans` a pattern that
     * has a lazy repeat gets its `captures` too. */
    bool scanning;
    bool skip_oversized; /* leave out, and list, the patterns that pass a limit */
    bool skip_invalid;   /* likewise, and those with a wrong or unsupported regex */
    uint64_t max_states; /* 0 for the default */
    enum spec_layout layout;
    size_t
        most_plain; /* more patterns make it compact, unless it is LAYOUT_PLAIN; 0 for any number */
};

struct state_name {
    const char *name;
    uint32_t state;
};

struct primary {
    const char *name;
    struct dfsm machine; /* zeroed if the pattern is in the rule set */
    /* If its monitor tracks starts, the machine matches from one start: from state 0 at a key's
     * first event, and from this one at any other. */
    uint32_t later_start;
    const char **state_names; /* by state, for a `machine` or a KISS2 file; otherwise null */
    const struct state_name *listed_states; /* likewise: all that are reachable, merged or not */
    size_t listed_count;
    struct span_machines *spans;   /* null unless asked for, and for a state machine */
    const struct tagged *longest;  /* in place of `spans`, if those would be too large */
    const struct tagged *captures; /* null unless asked for, and for a state machine */
    struct nfa *backward;          /* likewise; it reads a line from its end */
};

struct spec_event {
    const char *name;
    struct dfsm *machine; /* a line machine; null if only an application feeds the event */
};

/* Owns all that it points to. */
struct spec {
    struct arena arena;
    const char *stem; /* of the first source file; "matcher" for -e */
    unsigned faults, copies;
    VEC(struct primary) primaries; /* in spec order; at least one, unless there is a lexer */
    VEC(struct spec_event) events; /* event k is byte k to the primaries; none in byte mode */
    /* In a compact spec: the patterns that have no DFSM, and a spec that borrows the other
     * primaries. */
    struct ruleset *ruleset;
    struct spec *plain;
    uint32_t *plain_numbers; /* by primary of `plain`: its number here */
    struct lexer *lexer;     /* null without tokens; token k is byte k to the primaries */
    /* Primary k of this one is the line machine of event k, which it borrows. Null in byte mode. */
    struct spec *classifier;
    struct span_machines *key;        /* null without `key` */
    const struct tagged *key_longest; /* if not null, it stands in for the key's empty machines */
    const struct schema *schema;      /* null without fields, clauses or times */
    VEC(const struct tagged *) searches; /* see build_search */
    struct map tagged_sets;              /* the byte sets of all tagged automata */
    VEC(struct spec_file) files;         /* every file that was read, in order */
};

/* Fills a spec, which the caller frees whether or not this succeeds. */
bool spec_load(struct spec *spec, const struct spec_source *source,
               const struct spec_options *options, struct diag *diag);
void spec_free(struct spec *spec);

/* The spec of just the primaries that are DFSMs. It may have none. */
static inline const struct spec *spec_plain(const struct spec *spec)
{
    return spec->ruleset ? spec->plain : spec;
}

/* Whether a machine's state is a word of states[], and thus worth a name. */
static inline bool spec_names_states(const struct spec *spec)
{
    return !schema_is_timed(spec->schema);
}

/* For contributors: the first asserts what a loaded spec ensures, and the second lists it. */
void spec_check(const struct spec *spec);
void spec_dump(const struct spec *spec, FILE *stream);

#endif
