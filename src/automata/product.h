/* The reachable product of machines, built two at a time as a tree. Joining halves costs about the
 * size of the result, however many members there are, and no tuple is ever stored. */
#ifndef FUSM_AUTOMATA_PRODUCT_H
#define FUSM_AUTOMATA_PRODUCT_H

#include "automata/dfsm.h"

struct product {
    /* In a join: numbered breadth first, without reports, and owned. In a leaf: borrowed. */
    struct dfsm machine;
    size_t members;           /* leaves below this node */
    size_t label;             /* in a leaf: the caller's number for the member */
    struct product *parts[2]; /* owned; null in a leaf */
    uint32_t *part_state[2];  /* by state: the state of that part */
};

/* One member. The machine's arrays must outlive the product. */
struct product *product_leaf(const struct dfsm *machine, size_t label);

/* Takes over both parts. Returns null, and leaves them with the caller, if the product has more
 * than `max_states` states. */
struct product *product_join(struct product *left, struct product *right, uint32_t max_states);

/* The product of `count` machines, at least one, labelled 0, 1, ...; null if it is too large. */
struct product *product_of(const struct dfsm *const *machines, size_t count, uint32_t max_states);

/* Calls `visit` for each member, left to right, with its state in each of the product's states. */
typedef void product_visitor(void *context, size_t label, const uint32_t *member_state);
void product_each_member(const struct product *product, product_visitor *visit, void *context);

/* Frees the node and hands its two parts back to the caller. */
void product_undo_join(struct product *product);
/* Frees the whole tree. Null is fine. */
void product_free(struct product *product);

#endif
