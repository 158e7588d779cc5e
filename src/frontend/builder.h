/* What the makers of machines share: the checked syntax, the options and the limits. */
#ifndef FUSM_FRONTEND_BUILDER_H
#define FUSM_FRONTEND_BUILDER_H

#include "frontend/lower.h"
#include "frontend/source.h"

struct builder {
    struct syntax *syntax;
    struct messages *messages;
    struct loader *loader;
    struct spec *spec;
    struct spec_options options; /* with the default filled in, and as they apply to this spec */
    struct lowering lowering;
    uint64_t cells; /* transitions of the machines so far */
    unsigned skipped, refused;
    bool limits_given; /* what passes them is refused or left out, and not made in another way */
    bool compact;      /* the remaining patterns, or events, wait for compaction_add */
    const struct declaration *too_large; /* for a DFSM, and thus the cause of that; or null */
    bool advised;                        /* of --compact */
    bool hasty_spans;                    /* span machines get only a small budget */
};

struct builder builder_new(struct syntax *syntax, struct loader *loader,
                           const struct spec_options *options);
/* False after so many errors that the rest is not worth the wait. */
bool builder_goes_on(struct builder *builder);
/* For the work on one declaration. */
struct budget builder_budget(struct builder *builder);

/* Says that a declaration passes a limit: as an error or, if it may be left out, as a warning.
 * `backwards` blames the machine that finds where matches start. Returns false. */
bool builder_refuse(struct builder *builder, const struct declaration *declaration,
                    struct overflow overflow, bool backwards);

/* For a broken declaration. If no error has been given for it, it is left out or is one now. */
void builder_pass_over(struct builder *builder, const struct declaration *declaration);
/* Counts a table towards the limit on all machines, unless it would pass that. */
bool builder_take_cells(struct builder *builder, uint64_t cells);
/* Counts a finished machine towards the limit on all of them, or refuses the declaration. */
bool builder_admit(struct builder *builder, const struct declaration *declaration,
                   const struct dfsm *machine);

#endif
