/* Rough costs in cycles, which the plan weighs before the scan and the skip kernel during it. */
#ifndef FUSM_BACKEND_ANALYSIS_COST_H
#define FUSM_BACKEND_ANALYSIS_COST_H

enum {
    COST_DENSE = 1,     /* a byte, in the lanes, shift and compose kernels */
    COST_WALK = 6,      /* a byte, in one chain of dependent table lookups */
    COST_FIND = 50,     /* stopping a search at a factor, and starting it again */
    COST_MISS = 30,     /* a hit in a filter's first stage that its second stage turns down */
    COST_HASH_MISS = 5, /* the same in the hash filter, whose hits come several at once */
    COST_NEVER = 1000000,
};

/* A byte, for reading the buffer once more. */
#define COST_PASS 0.05

#endif
