/* The clauses of patterns, machines and events, and the statements that are written like them. */
#ifndef FUSM_FRONTEND_CLAUSE_H
#define FUSM_FRONTEND_CLAUSE_H

#include "frontend/message.h"

enum clause_kind {
    CLAUSE_BY,
    CLAUSE_WITHIN,
    CLAUSE_COUNT,
    CLAUSE_DISTINCT,
    CLAUSE_THROTTLE,
    CLAUSE_IDLE,
    CLAUSE_REPEAT,
    CLAUSE_WHERE,
    CLAUSE_TIME,
    CLAUSE_EXPIRE,
};

struct field_name {
    struct place place;
    struct field_name *next;
};

/* A list of them lives in the syntax's arena. Only `where` is in one more than once. */
struct clause {
    enum clause_kind kind;
    struct place place; /* of its keyword */
    uint64_t number;    /* a count, or milliseconds */
    struct field_name *fields;
    struct expr *expr;  /* of `where` */
    const char *format; /* of `time`, or null */
    struct clause *next;
};

/* Null if the list has none. */
static inline const struct clause *clause_find(const struct clause *list, enum clause_kind kind)
{
    while (list && list->kind != kind)
        list = list->next;
    return list;
}

/* Whether `within` is about where matches begin. */
static inline bool clauses_track_starts(const struct clause *list)
{
    return clause_find(list, CLAUSE_WITHIN) && !clause_find(list, CLAUSE_COUNT) &&
           !clause_find(list, CLAUSE_DISTINCT);
}

#endif
