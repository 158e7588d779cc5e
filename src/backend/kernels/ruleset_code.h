/* What the functions that scan a rule set share. Each takes the frame of runtime/fusm_ruleset.h,
 * and `text`, such that text[place] is the byte at a place. Those that may report return non-zero
 * if they were asked to stop. They are written in this order, callees first:
 *
 *     expire   ends the gaps of one stop set, if a byte of it has passed
 *     act      takes a position's actions
 *     park     makes a lingering position live
 *     survives looks at the text ahead of a position that has a need
 *     run      steps the live positions up to a place
 *     visit    goes down a trigger tree, and fires the triggers that end at a place
 *     search   runs the filters; this is the fusm_ruleset_code */
#ifndef FUSM_BACKEND_KERNELS_RULESET_CODE_H
#define FUSM_BACKEND_KERNELS_RULESET_CODE_H

#include "backend/llvm/ir_vector.h"
#include "backend/plan/ruleset_plan.h"

/* The tables that the runtime reads too. */
struct ruleset_tables {
    ir_value gaps, stop_first, stop_gaps, first_action, actions;
};

struct ruleset_code {
    struct ir *ir;
    const struct ruleset_plan *plan;
    struct ruleset_tables tables;
    ir_value sets; /* by byte set: eight 32-bit words */
    ir_value expire, act, park, survives, run,
        visit;            /* null where the rule set has no use for one */
    ir_value frame, text; /* the arguments of the function being written */
};

/* Starts a function of the frame, the text and these sizes. It returns an i32. */
ir_value ruleset_function(struct ruleset_code *c, const char *name, const char *const *sizes,
                          size_t count);
#define RULESET_SIZES(...)                                                                         \
    (const char *const[]){__VA_ARGS__}, COUNT_OF(((const char *const[]){__VA_ARGS__}))
/* Returns from the function if the callee was asked to stop. */
void ruleset_call(struct ruleset_code *c, ir_value callee, ir_value *sizes, size_t count);

#define FRAME_INDEX(c, member)                                                                     \
    ir_size((c)->ir, offsetof(struct fusm_frame, member) / sizeof(void *))
#define FRAME_SIZE(c, member)                                                                      \
    ir_load((c)->ir, #member, (c)->ir->size, (c)->frame, FRAME_INDEX(c, member))
#define FRAME_POINTER(c, member)                                                                   \
    ir_load((c)->ir, #member, (c)->ir->ptr, (c)->frame, FRAME_INDEX(c, member))
#define FRAME_SET(c, member, value) ir_store((c)->ir, (c)->frame, FRAME_INDEX(c, member), (value))

/* table[index] of 32-bit words, as a size. */
ir_value ruleset_word(struct ruleset_code *c, const char *name, ir_value table, ir_value index);
ir_value ruleset_byte(struct ruleset_code *c, ir_value place);
/* The eight bytes up to and including the place, the last one highest. */
ir_value ruleset_last_bytes(struct ruleset_code *c, ir_value place);
ir_value ruleset_set_has(struct ruleset_code *c, ir_value set, ir_value byte);
/* The bit automaton's rows, and from an address in the first to the same in a word's. */
ir_value ruleset_rows(struct ruleset_code *c);
ir_value ruleset_row(struct ruleset_code *c, ir_value rows, ir_value word);
/* Of an array of 32-bit words. */
ir_value ruleset_has_bit(struct ruleset_code *c, ir_value words, ir_value bit);
void ruleset_set_bit(struct ruleset_code *c, ir_value words, ir_value bit);

/* (stop set, place) */
ir_value ruleset_expire(struct ruleset_code *c);
/* Brings the stop set's gaps up to date after the byte at the place. */
void ruleset_settle_gaps(struct ruleset_code *c, ir_value stop, ir_value place);
/* Makes the gap live after the byte at the place. */
void ruleset_open_gap(struct ruleset_code *c, ir_value gap, ir_value place);
/* Whether the gap has been live from the place `start` up to the byte at `place`. */
ir_value ruleset_gap_holds(struct ruleset_code *c, ir_value gap, ir_value start, ir_value place);

/* (place, first action, kinds to take) */
ir_value ruleset_act(struct ruleset_code *c);
/* Moves the variable `at` on to a byte of the nibble set, to the limit or past it, or to within a
 * vector of the end. The instruction set must have lookups. */
void ruleset_find_member(struct ruleset_code *c, ir_value set, ir_value at, ir_value limit);
/* (place, need) */
ir_value ruleset_survives(struct ruleset_code *c);
/* False only if a position with this need, which may be 0, is sure to die unheard. */
ir_value ruleset_may_live(struct ruleset_code *c, ir_value need, ir_value place);

/* During a scan, the front and the lingering words are not in the frame's list. Its `parking` holds
 * the nibble set of the bytes that may stir a live lingering position, and a bit for each word that
 * has one. */
enum parking_cell {
    PARKING_WORDS = sizeof(struct nibble_set) / sizeof(uint64_t),
    PARKING_CELLS,
};

/* (place, bit) */
ir_value ruleset_park(struct ruleset_code *c);
ir_value ruleset_is_lingering(struct ruleset_code *c, ir_value word);
/* Non-zero if there is such a word, and if the byte is such a byte. */
ir_value ruleset_parked(struct ruleset_code *c);
ir_value ruleset_stirs(struct ruleset_code *c, ir_value byte);
/* Drops the bytes that stir no position any more. */
void ruleset_review_stirs(struct ruleset_code *c);
/* At a scan's start and at its end. */
void ruleset_unlist(struct ruleset_code *c);
void ruleset_relist(struct ruleset_code *c);

/* (place after the last byte) */
ir_value ruleset_run(struct ruleset_code *c);
/* Steps the live positions, if there are any, over the bytes before the place. */
void ruleset_run_to(struct ruleset_code *c, ir_value place);
/* Makes a position live after the byte at the place, and takes its actions unless it was already.
 */
void ruleset_wake(struct ruleset_code *c, ir_value bit, ir_value place);
/* (place, node) */
ir_value ruleset_visit(struct ruleset_code *c);
ir_value ruleset_search(struct ruleset_code *c);

#define ACTIONS_NOW (ACTION_AFTER | ACTION_BEFORE | ACTION_MUTE | ACTION_OPEN)

#endif
