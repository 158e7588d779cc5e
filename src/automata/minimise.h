/* Minimal machines and canonical numbers. After any of these calls the states are numbered breadth
 * first by rising byte, and the classes by their least byte, so two minimal machines that act alike
 * have equal arrays. */
#ifndef FUSM_AUTOMATA_MINIMISE_H
#define FUSM_AUTOMATA_MINIMISE_H

#include "automata/dfsm.h"

#define DFSM_DROPPED UINT32_MAX

/* Drops the unreachable states. `renamed`, unless null, gets each old state's new number or
 * DFSM_DROPPED. */
void dfsm_trim(struct dfsm *machine, uint32_t *renamed);

/* Also merges the states that no input tells apart by `report` or by the value of `final`. */
void dfsm_minimise(struct dfsm *machine, uint32_t *renamed);

/* The same for a machine that may also begin in each of `entries`, which get their new numbers. */
void dfsm_minimise_from(struct dfsm *machine, uint32_t *entries, size_t count);

/* Likewise where only `labels`, by state, tell states apart. They move to the new numbers. */
void dfsm_minimise_labelled(struct dfsm *machine, uint32_t *labels, uint32_t *entries,
                            size_t count);

#endif
