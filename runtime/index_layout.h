/* The recovery index: what the fusion pass writes and the runtime reads. Every field is a 32-bit
 * word in the target's byte order, and an "offset" counts bytes from the start of the index.
 *
 * A group is a run of neighbouring primaries with its own backups. It is a chain of layers; only
 * incFusion makes more than one. A layer lists the states of one product as rows, with the columns
 *
 *     inputs    a run of the group's primaries; just one if there is a link
 *     link      in all layers but the first: the output of the layer before
 *     outputs   in the last layer, the group's backups; in the others, the next layer's link
 *
 * Counters that have a linear code are in no group, and the other primaries are then numbered
 * without them: see fusm_linear.h.
 *
 * Row 0 is the start, and all zero.
 * Copies have no columns: copy k (from 1) of primary i is states[k * primaries + i]. */
#ifndef FUSM_INDEX_LAYOUT_H
#define FUSM_INDEX_LAYOUT_H

#include <stdint.h>

/* These bound the runtime's stack. */
enum {
    INDEX_MAX_INPUTS = 64,
    INDEX_MAX_OUTPUTS = 63,
    INDEX_MAX_COLUMNS = INDEX_MAX_INPUTS + 1 + INDEX_MAX_OUTPUTS,
    INDEX_MAX_LAYERS = 128,
};

#define INDEX_NONE UINT32_MAX

/* The rows, hashed on some of the columns. */
struct index_table {
    uint32_t columns, column_count; /* the offset of the columns' numbers */
    uint32_t shift;                 /* 32 less the bits of a bucket's number */
    /* The offset of each bucket's first place in `rows`, and of the last one's end. It is 0 if
     * there is no table, because the one column holds the row's own number. */
    uint32_t starts;
    uint32_t rows; /* the offset of the rows' numbers, bucket by bucket */
};

struct index_layer {
    uint32_t first, inputs; /* the primaries */
    uint32_t linked;        /* 1 if there is a link column, else 0 */
    uint32_t outputs;
    uint32_t rows;
    uint32_t cells, width; /* the offset of the inputs, row by row, and the bytes in each */
    uint32_t extras;       /* the offset of the link and outputs, row by row, a word each */
    uint32_t key;          /* an output that is the row's own number, or INDEX_NONE */
    /* Hashed on the inputs and the link. */
    struct index_table exact;
    /* The offset of the LSH tables. Any faults within the promise spare all the columns of at
     * least one of them. */
    uint32_t samples, sample_count;
};

struct index_group {
    uint32_t first, count;               /* the primaries */
    uint32_t first_backup, backup_count; /* in states[] */
    uint32_t layers, layer_count;        /* the offset of the layers */
    uint32_t loose; /* 1 if the primaries do not determine some backup, else 0 */
};

/* At offset 0. There are no groups if nothing is protected; otherwise they cover all primaries
 * that have no code. */
struct index_header {
    uint32_t groups, group_count; /* the offset of the groups */
    uint32_t copies;
    /* The offset of each primary's largest state, if there are many and no groups; else 0. */
    uint32_t largest_states;
    uint32_t multipliers[INDEX_MAX_COLUMNS]; /* for index_hash */
};

#endif
