/* The syntax tree. Expressions share parts, so they form a graph; no pass recurses over it. */
#ifndef FUSM_FRONTEND_SYNTAX_H
#define FUSM_FRONTEND_SYNTAX_H

#include "frontend/clause.h"
#include "frontend/unicode.h"

#define REPEAT_UNBOUNDED UINT32_MAX

enum expr_kind {
    EXPR_SYMBOLS,    /* one byte, or one event, of `symbols` */
    EXPR_CHARACTERS, /* the UTF-8 of one of `characters` */
    EXPR_ASSERT,     /* nothing, where `assertion` holds */
    EXPR_TEXT,       /* `left`, which a regex, a group in one, or a string gave */
    EXPR_NAME,       /* `left`, once names are resolved */
    EXPR_REPEAT,     /* `left`, `count` times */
    EXPR_SEQUENCE,
    EXPR_EITHER,
    EXPR_BOTH,
    EXPR_BUT_NOT,
    EXPR_NOT,
};

/* What an expression reads, as a set of bits. */
enum {
    READS_TEXT = 1,
    READS_EVENTS = 2,
};

/* Packed, since a long list of patterns has an expression for each of its bytes. */
struct repeat_count {
    uint32_t max, min : 31;
    uint32_t lazy : 1; /* which matters only to captures */
};

/* A group that captures. */
struct group {
    const char *name; /* null if it has none */
};

struct expr {
    enum expr_kind kind;
    uint8_t visit;      /* the resolver's mark */
    uint8_t reads;      /* set by the resolver */
    bool broken;        /* an error has been given for it, or for a part of it */
    struct place place; /* none for the first three kinds, which are shared */
    struct expr *left, *right;
    const struct group *group; /* null, or the one that holds just this; never of a leaf */
    /* The resolver also sets this for any expression that just chooses among single symbols. */
    const struct byteset *symbols;
    union {
        const charset *characters;
        uint32_t assertion;
        struct repeat_count count;
    };
};

struct transition {
    struct place from, to;
    struct expr *on;
    bool on_other; /* set by the resolver */
};

typedef VEC(struct place) place_vec;

struct machine_syntax {
    struct place start;
    place_vec accepting;
    VEC(struct transition) transitions;
    bool keep;
};

enum declaration_kind {
    DECLARE_LET,
    DECLARE_PATTERN,
    DECLARE_MACHINE,
    DECLARE_IMPORT,
    DECLARE_EVENT,
    DECLARE_KEY,
    DECLARE_FIELD,
    DECLARE_TOKEN,
    DECLARE_SKIP,
    DECLARE_MODE,
};

struct declaration {
    enum declaration_kind kind;
    bool broken;              /* an error has been given for it */
    const char *name;         /* null for a machine whose head was wrong */
    struct place place;       /* of the name, or of what stands for it */
    struct expr *expr, *over; /* each null if there is none */
    struct machine_syntax machine;
    const char *path; /* of an import, or of a field within a JSON line */
    struct clause *clauses;
};

/* A `token` or a `skip` rule. Each place is a mode's name, or none. */
struct rule_syntax {
    struct declaration declaration;
    struct place mode, target;
};

struct setting {
    struct place place; /* none if the spec is silent */
    uint32_t value;
};

/* Set `messages` in a zeroed one. It owns all else that it points to. */
struct syntax {
    struct messages *messages;
    bool lenient; /* a wrong regex gets a warning, and breaks only what uses it */
    struct arena arena;
    VEC(struct declaration) declarations;
    VEC(struct declaration) fields;
    VEC(struct rule_syntax) rules;
    place_vec modes;   /* the name of each block */
    string_vec tokens; /* by kind, `error` included; set by the resolver */
    struct setting faults, copies;
    struct clause *clauses; /* `time`, `by` and `expire` */
    struct place end;       /* of the spec */
    unsigned events;        /* or tokens, which are read alike; set by the resolver */

    struct unicode unicode;
    struct map leaf_keys;
    VEC(struct expr *) leaves;   /* by key */
    struct map literal_keys;     /* of a character and its flags, since folding one is slow */
    VEC(struct expr *) literals; /* by key */
};

struct expr *expr_new(struct syntax *syntax, enum expr_kind kind, struct place place,
                      struct expr *left, struct expr *right);
struct expr *expr_repeat(struct syntax *syntax, struct place place, struct expr *body,
                         struct repeat_count count);
struct expr *expr_symbols(struct syntax *syntax, struct byteset set);
/* Of a tidy set: of code points if `utf8`, and otherwise of bytes. */
struct expr *expr_characters(struct syntax *syntax, const charset *set, bool utf8);
struct expr *expr_assert(struct syntax *syntax, uint32_t assertion);
/* Just these bytes, in order. */
struct expr *expr_bytes(struct syntax *syntax, struct place place, const char *bytes, size_t size);
/* Stands in for what could not be read, so that no further errors come of it. */
struct expr *expr_broken(struct syntax *syntax, struct place place);

/* The text of a place, as a string that lives as long as the syntax. */
const char *syntax_string(struct syntax *syntax, struct place place);
/* "pattern", "machine" and so on. */
const char *declaration_word(const struct declaration *declaration);

void syntax_free(struct syntax *syntax);

#endif
