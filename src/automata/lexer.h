/* A lexer: the minimal machines of its modes, side by side. Each reads one token, and says by an
 * action (see fusm_lexer.h) what a match gives. A byte that no rule takes matches as an error, so
 * every token has a match once a byte follows its first. */
#ifndef FUSM_AUTOMATA_LEXER_H
#define FUSM_AUTOMATA_LEXER_H

#include "automata/byte_classes.h"
#include "automata/context.h"
#include "automata/dfsm.h"
#include "support/vec.h"

#include <fusm_lexer.h>

/* In place of a state: no longer match can follow. */
#define LEXER_DEAD UINT32_MAX

struct lexer_mode {
    const char *name;
    uint32_t first_state, states;
    uint32_t entries[SIDE_COUNT]; /* by context */
};

/* Owns its arrays and borrows the names. */
struct lexer {
    string_vec tokens;
    uint32_t error; /* that token's kind */
    VEC(struct lexer_mode) modes;
    uint32_t contexts; /* 1, or SIDE_COUNT if a rule looks at the byte before its match */
    bool looks_ahead;  /* some action depends on the byte after the match */
    uint32_t states;
    struct byte_classes classes; /* if it looks ahead, each lies within a side */
    uint32_t *next;              /* by state, then class */
    uint32_t *actions;           /* by state, then the side that follows */
    u32_vec endless;             /* as in `struct fusm_lexer` */
};

/* One mode, before it joins the others. It may have a state in which nothing can match. */
struct mode_machine {
    struct dfsm machine;
    uint32_t entries[SIDE_COUNT];
    uint32_t *actions; /* as in the lexer */
};

void mode_machine_free(struct mode_machine *mode);

/* Fills in a lexer that has its tokens, its contexts and its modes' names. */
void lexer_join(struct lexer *lexer, const struct mode_machine *modes);
void lexer_free(struct lexer *lexer);

static inline uint32_t lexer_step(const struct lexer *lexer, uint32_t state, uint8_t byte)
{
    return lexer->next[(size_t)state * lexer->classes.count + lexer->classes.class_of[byte]];
}

static inline uint32_t lexer_action(const struct lexer *lexer, uint32_t state, enum side after)
{
    return lexer->actions[(size_t)state * SIDE_COUNT + after];
}

/* The state in which the token after this action begins. */
static inline uint32_t lexer_entry(const struct lexer *lexer, uint32_t action)
{
    return lexer->modes.items[action_mode(action)].entries[action_context(action)];
}

/* The action that a state has whatever follows, or 0. */
uint32_t lexer_sure_action(const struct lexer *lexer, uint32_t state);
/* Whether every byte ends the token. */
bool lexer_is_closed(const struct lexer *lexer, uint32_t state);

/* Of its state, without their parity. */
static inline uint32_t lexer_words(const struct lexer *lexer)
{
    return LEXER_DOOMED + 2 * lexer_set_words((uint32_t)lexer->endless.count);
}

/* Of its names, states and actions. Stored states depend on its value. */
uint64_t lexer_fingerprint(const struct lexer *lexer);

/* For contributors: the first asserts what `struct lexer` promises, and the second lists it. */
void lexer_check(const struct lexer *lexer);
void lexer_dump(const struct lexer *lexer, FILE *stream);

#endif
