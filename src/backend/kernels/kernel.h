/* What the kernels share.
 *
 * Every kernel is a function (state, data, size, offset, on_match, user, descriptor, clear) that
 * returns the pass's state after the bytes, or KERNEL_STOPPED. `clear` says that a sieve has found
 * none of its factors. Its code depends on the pass's shape alone; the rest are fields. As a rule
 * the fields are constants in the code. In a matcher with very many passes, those of one shape
 * share code that loads the fields from the descriptor instead. */
#ifndef FUSM_BACKEND_KERNELS_KERNEL_H
#define FUSM_BACKEND_KERNELS_KERNEL_H

#include "backend/analysis/filter.h"
#include "backend/llvm/ir_vector.h"
#include "backend/plan/choice.h"
#include "backend/plan/pass.h"

#define KERNEL_STOPPED UINT32_MAX

/* It has no padding, so shapes compare as bytes. */
struct kernel_shape {
    struct filter_shape filter;
    uint8_t dense;         /* a dense_kind */
    uint8_t dense_cost;    /* see dense_cost() */
    uint8_t cell_bits;     /* of FIELD_NEXT */
    uint8_t compose_width; /* bytes in a row of FIELD_ROWS, for DENSE_COMPOSE */
    bool reports;
    bool seeks_reset; /* not every byte will do to rejoin from */
};

/* In the table a state is a cell: the index of its row. A row has a cell for each class, and then
 * the state's own number. */
enum kernel_field {
    FIELD_CLASS_OF,
    FIELD_NEXT,
    FIELD_CLASSES,
    FIELD_QUIET_END,    /* see struct pass */
    FIELD_REPORT_START, /* likewise */
    FIELD_REPORT_FIRST, /* likewise */
    FIELD_REPORTS,      /* likewise */
    FIELD_HOME,         /* by quiet state: its home's cell */
    FIELD_WINDOW,       /* see struct rejoin */
    FIELD_RESETS,       /* by byte: 1 if it is a reset */
    FIELD_PROBES,       /* see struct filter; also its bitmap */
    FIELD_CONFIRM,      /* likewise */
    FIELD_ROWS,         /* by byte: all its transitions, for DENSE_SHIFT and DENSE_COMPOSE */
    FIELD_COUNT,
};

struct kernel {
    struct ir *ir;
    const char *name;
    struct kernel_shape shape;
    ir_type cell;
    ir_type descriptor_type; /* null if the fields are constants */
    ir_value field[FIELD_COUNT];
    uint8_t backs[FILTER_BACKS]; /* see struct filter; of no use to shared code */
    /* The arguments of the function being written. */
    ir_value state, data, size, offset, on_match, user, descriptor, clear;
};

/* Works out the shape, and emits the tables. */
struct kernel kernel_of(struct ir *ir, const char *name, const struct pass *pass);

/* Likewise for a sieve, which has only a filter. Its kind is FILTER_OFF if none suits. */
struct kernel kernel_of_sieve(struct ir *ir, const char *name, const factor_vec *factors);

/* Likewise for just the first stage of a vector filter. */
struct kernel kernel_of_factors(struct ir *ir, const factor_vec *factors);

/* Starts one of the kernel's functions. */
ir_value kernel_function(struct kernel *k, const char *suffix);
/* Calls another of them on `size` bytes from `position`. */
ir_value kernel_call(struct kernel *k, ir_value function, ir_value state, ir_value position,
                     ir_value size);
/* Returns what another of them makes of the rest of the buffer. */
void kernel_finish_with(struct kernel *k, ir_value function, ir_value state, ir_value position);
/* In shared code, loads the fields from k->descriptor. kernel_function does this itself. */
void kernel_load_fields(struct kernel *k);

/* States are i32; cells, positions and classes are sizes. */
ir_value kernel_cell_of(struct kernel *k, ir_value state);
ir_value kernel_state_of(struct kernel *k, ir_value cell);
ir_value kernel_byte(struct kernel *k, ir_value position);
ir_value kernel_class(struct kernel *k, ir_value byte);
ir_value kernel_next(struct kernel *k, ir_value cell, ir_value byte_class);

/* Moves the variable `cell` over the byte at `position`, and makes the reports. */
void kernel_step(struct kernel *k, ir_value cell, ir_value position);

/* The states after each of `count` bytes from `position` on, in a buffer that may be read
 * TRACE_SLACK items past them. Ranks rise with states: they are cells, or with `shifts` the low
 * bits of each item are SHIFT_BITS times the state. */
struct trace {
    ir_value items, count, position;
    bool shifts;
};

enum {
    TRACE_SLACK = 64
};

void kernel_report_trace(struct kernel *k, struct trace trace);

/* ---- The kernels. Each takes the functions that it falls back on. ---- */

ir_value kernel_walk(struct kernel *k);
ir_value kernel_lanes(struct kernel *k, ir_value walk);
ir_value kernel_shift(struct kernel *k, ir_value walk);
ir_value kernel_skip(struct kernel *k, ir_value dense, ir_value walk);

/* A function (data, size) that returns an i64 with a bit for each factor that may end there. */
ir_value kernel_sieve(struct kernel *k);

/* For the lanes: stores in starts[0..lanes] the true cell at the start of each of `lanes` parts of
 * `length` bytes from `position` on, and after the last. */
void kernel_compose(struct kernel *k, ir_value cell, ir_value position, ir_value length,
                    unsigned lanes, ir_value starts);

/* For the skip kernel: a function (data, from, size, debt, descriptor) that returns the first
 * position from `from` on at which a factor may end, or `size`. It adds the cost of its false leads
 * to the variable `debt`, and stops at one of them once they have cost clearly more than a dense
 * kernel would. It needs from >= FACTOR_LENGTH and size >= FIND_MIN_SIZE, and reads only
 * data[0..size). */
ir_value kernel_find(struct kernel *k);
enum {
    FIND_SPAN = 64,
    FIND_MIN_SIZE = FIND_SPAN + FACTOR_LENGTH
};
/* That function while it is written. */
struct search {
    ir_value from, debt;
    ir_value position, wasted; /* variables */
};

/* Its bodies. Each returns from the function when it finds a factor. */
void find_by_vectors(struct kernel *k, const struct search *search);
void find_by_hashes(struct kernel *k, const struct search *search);
/* Their first stage on its own: an i64 with a bit for each of FIND_SPAN positions from `base` on.
 */
struct probes *find_load_probes(struct kernel *k);
ir_value find_proposals(struct kernel *k, const struct probes *probes, ir_value base);
/* The second stage of the vector filters: a bit for each factor that ends at the position. */
ir_value find_factors_at(struct kernel *k, ir_value position);
/* Asks for the text some way ahead. A prefetch never faults, so it may pass the buffer's end. */
void find_prefetch(struct kernel *k, ir_value position);
/* Runs a second stage, which costs about `cost` cycles, on the positions `base` + i for each set
 * bit i of `mask`. */
void find_confirm_each(struct kernel *k, const struct search *search, ir_value base, ir_value mask,
                       unsigned cost, ir_value (*confirm)(struct kernel *k, ir_value position));

#endif
