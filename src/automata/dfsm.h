/* The deterministic finite state machine that every stage speaks of. It reads bytes; in a spec with
 * events, event k is byte k. State 0 is the start, and reports sit on transitions. */
#ifndef FUSM_AUTOMATA_DFSM_H
#define FUSM_AUTOMATA_DFSM_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

/* What a transition on the byte at offset i reports. With both bits, BEFORE comes first. */
enum dfsm_report {
    DFSM_REPORT_BEFORE = 1, /* a match ends at i: it needed this byte as look-ahead */
    DFSM_REPORT_AFTER = 2,  /* a match ends at i + 1 */
};

/* Owns its three arrays, which are never null once it is made. A zeroed one may be freed. */
struct dfsm {
    uint32_t states;       /* at least 1 */
    uint32_t classes;      /* 1 to 256; the bytes of a class act alike, and each class has some */
    uint8_t class_of[256]; /* by byte */
    uint32_t *next;        /* by dfsm_edge */
    uint8_t *report;       /* by dfsm_edge: dfsm_report bits */
    uint8_t *final;        /* by state: 1 if a match ends here should the stream end here */
};

static inline size_t dfsm_edge(const struct dfsm *machine, uint32_t state, uint32_t byte_class)
{
    return (size_t)state * machine->classes + byte_class;
}

static inline uint32_t dfsm_step(const struct dfsm *machine, uint32_t state, uint8_t byte)
{
    return machine->next[dfsm_edge(machine, state, machine->class_of[byte])];
}

/* A machine whose arrays and class map are all zero, for the caller to fill. */
struct dfsm dfsm_new(uint32_t states, uint32_t classes);
struct dfsm dfsm_copy(const struct dfsm *machine);
void dfsm_free(struct dfsm *machine);

/* Joins classes that act alike and numbers the rest by their least byte. States are untouched. */
void dfsm_merge_classes(struct dfsm *machine);

/* The number of bytes that change the state somewhere: the paper's count of events. */
unsigned dfsm_event_count(const struct dfsm *machine);

/* The same for two machines just if (barring a hash collision) they have the same states,
 * transitions and reports, however their classes are drawn. Stored states depend on its value. */
uint64_t dfsm_fingerprint(const struct dfsm *machine);

/* For contributors: the first asserts what `struct dfsm` promises, and the second lists the rows.
 */
void dfsm_check(const struct dfsm *machine);
void dfsm_dump(const struct dfsm *machine, const char *name, FILE *stream);

#endif
