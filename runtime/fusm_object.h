/* What a generated object holds: the contract between the back end and the runtime. It is not
 * installed. Any change to it, or to the recovery index, needs a new FUSM_ABI name once released.
 */
#ifndef FUSM_OBJECT_H
#define FUSM_OBJECT_H

#include "fusm.h"

/* Every object refers to this symbol, so one that needs another runtime fails to link. */
#define FUSM_ABI fusm_abi_1
#define FUSM_ABI_NAME "fusm_abi_1"
extern const char FUSM_ABI;
/* A `struct fusm_extended_matcher` refers to this one. Each symbol holds its own number. */
#define FUSM_EXTENDED_ABI fusm_abi_2
#define FUSM_EXTENDED_ABI_NAME "fusm_abi_2"
extern const char FUSM_EXTENDED_ABI;

/* Runs a pass over the bytes. `on_match` is not null, and the state is in range. Returns FUSM_OK or
 * FUSM_STOPPED, and stores the state only on FUSM_OK. */
typedef int fusm_feed_one_code(size_t machine, fusm_state *state, uint64_t offset, const void *data,
                               size_t size, fusm_on_match *on_match, void *user);

/* Likewise for all primaries, whose states may hold anything. It returns FUSM_FAULTY, having done
 * nothing, if machines that it scans together are in states that no input leads to. */
typedef int fusm_feed_code(fusm_state *states, uint64_t offset, const void *data, size_t size,
                           fusm_on_match *on_match, void *user);

/* How much of fusm_feed's work the generated code does. */
enum fusm_feed_scope {
    FUSM_FEEDS_PRIMARIES, /* the backups are left to be worked out from the primaries */
    FUSM_FEEDS_ALL,
    FUSM_FEEDS_AND_CHECKS, /* it also turns down whatever fusm_check would */
    FUSM_FEEDS_COMPACT,    /* there is none: see fusm_ruleset.h */
};

struct fusm_machine {
    const char *name;
    const uint8_t *final; /* bit s % 8 of byte s / 8: state s reports at the end; null if none do */
    uint32_t states;
    uint32_t worker;
};

/* Pointers come first and 64-bit values are split, so no target pads between the fields. */
struct fusm_matcher {
    const char *abi; /* &FUSM_ABI, or &FUSM_EXTENDED_ABI */
    const struct fusm_machine *machines;
    const void *index;            /* the recovery index; see fusion_write_index */
    fusm_feed_code *feed;         /* may be null in the JIT */
    fusm_feed_one_code *feed_one; /* likewise */
    const char *const *event_names;
    /* Line machines for the events, as the primaries of a matcher without backups: primary k is
     * event k. Null in byte mode. */
    const struct fusm_matcher *classifier;
    const struct fusm_span_table *spans; /* null if no primary, and no key, has span machines */
    uint32_t primary_count, machine_count, worker_count, event_count;
    uint32_t faults;
    uint32_t feed_scope; /* a fusm_feed_scope */
    /* A hash of the primaries' names and machines, and the events' names, low half first. */
    uint32_t fingerprint[2];
};

/* Lists of names. They lie end to end, since a pointer to each would need a relocation. */
struct fusm_names {
    const char *text;
    const uint32_t *starts; /* by name, into `text` */
    const uint32_t *firsts; /* by list, into `starts`; one more at the end */
};

/* A matcher that has any of these. Those that it lacks are null. */
struct fusm_extended_matcher {
    struct fusm_matcher base;
    const struct fusm_compact *compact;
    const struct fusm_capture_table *captures;
    const struct fusm_monitors *monitors;
    const struct fusm_names *state_names; /* a list for each primary */
    const struct fusm_linear *linear;
};

#define FUSM_EXTENSION(m, member)                                                                  \
    (*(m)->abi >= 2 ? ((const struct fusm_extended_matcher *)(m))->member : NULL)

#endif
