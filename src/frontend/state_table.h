/* A state machine as its author lists it, in a spec or in a KISS2 file, and the way from there to a
 * primary. */
#ifndef FUSM_FRONTEND_STATE_TABLE_H
#define FUSM_FRONTEND_STATE_TABLE_H

#include "frontend/builder.h"

/* As `from`: every state. As `to`: no change. */
#define ANY_STATE UINT32_MAX

struct listed_state {
    const char *name;
    struct place place; /* where it is first named */
    bool accepting;
};

struct listed_transition {
    uint32_t from, to;
    struct byteset on;
    bool on_other; /* `on` counts only where the state has no other transition */
    struct place place;
};

/* Set `builder` and `declaration` in a zeroed one. The start state must be named first. */
struct state_table {
    struct builder *builder;
    const struct declaration *declaration;
    struct map names;
    VEC(struct listed_state) states; /* by name */
    VEC(struct listed_transition) transitions;
    bool minimise;
};

/* The number of the state with that name, which is added if it is new. */
uint32_t state_table_state(struct state_table *table, struct place name);

/* Returns false after a message. What it has made by then is still the caller's to free. */
bool state_table_build(struct state_table *table, struct primary *primary);
void state_table_free(struct state_table *table);

/* The same for a `machine` of a spec, and for an import. */
bool build_machine(struct builder *builder, const struct declaration *machine,
                   struct primary *primary);
bool build_kiss2(struct builder *builder, const struct declaration *import,
                 struct primary *primary);

#endif
