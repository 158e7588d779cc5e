/* The stated limits. docs/language.md lists them for users. */
#ifndef FUSM_FRONTEND_BOUNDS_H
#define FUSM_FRONTEND_BOUNDS_H

enum {
    MAX_SOURCE_MIB = 32, /* all sources together */
    MAX_CLASS_MIB = 64,  /* all distinct character classes together */
    MAX_NAME_SIZE = 255,
    MAX_NESTING = 1000,
    MAX_REPEAT = 100000,
    MAX_GROUPS = 65535,      /* of one expression, if it has a tagged automaton */
    MAX_SPAN_NODES = 200000, /* of a tagged automaton for spans, which works on the stack */
    MAX_EVENTS = 256,
    MAX_KISS2_INPUTS = 8,
    MAX_PATTERN_ARCS = 8000000, /* of one position automaton */
    MAX_RULESET_ARCS = 40000000,
    QUICK_STATES = 10000, /* that LAYOUT_QUICKEST waits for */
    DEFAULT_FAULTS = 2,
    DEFAULT_MAX_STATES = 1000000,
};

enum {
    MAX_FIELDS = 256,
    MAX_KEYS = 256,
    MAX_DURATION_DAYS = 36500,
    MAX_COUNT = 1000000000,
    MAX_WINDOW_COUNT = 1000000, /* `count` with `within` */
    MAX_DISTINCT = 100000,
    MAX_WITHIN_STATES = 16384,  /* of a pattern whose `within` is about where matches begin */
    MAX_WINDOW_TOTAL = 4000000, /* of the last three, over all monitors */
    MAX_TIMED_MONITORS = 1024,
};

/* These grow with --max-states: each is so much for every state that is allowed. */
enum {
    PARTS_PER_STATE = 4,         /* of one expression, with its repeats and names written out */
    CELLS_PER_STATE = 32,        /* 32-bit words while one machine is made */
    STEPS_PER_STATE = 600,       /* of work on one pattern */
    TOTAL_CELLS_PER_STATE = 128, /* transitions of all machines together */
};

#endif
