/* A walk while it is written: what walk_code.c, which lays it out, shares with walk_steps.c. */
#ifndef FUSM_BACKEND_CAPTURES_WALKER_H
#define FUSM_BACKEND_CAPTURES_WALKER_H

#include "backend/captures/line_code.h"

typedef LLVMBasicBlockRef label;

struct walker {
    struct line_code line;
    ir_value slots, stack, fuel; /* addresses */
    /* Variables. */
    ir_value at, start;
    ir_value top, lost;  /* the ways back that are left, and how many of those were overwritten */
    ir_value node;       /* where the shared walk is */
    ir_value stale;      /* a group may have been set by a path that failed */
    ir_value past_pivot; /* the first start that needs a later pivot than the last one found */
    ir_value best;       /* the end of the longest match so far, or 0 */

    label dispatch, fail, give_up, found;
    /* What is being written: a node of an automaton's own walk, or a kind in the shared one. */
    uint32_t current;
    ir_value resume; /* the switch over those that takes a way back */
    uint32_t node_count;
    label *labels;   /* by node, in an automaton's own walk; null until a step leads there */
    u32_vec pending; /* the nodes that have a label and no code yet */
};

label walker_label(struct walker *w, const char *name);
/* The code so far must have ended in a jump. */
void walker_place(struct walker *w, label place);
void walker_jump(struct walker *w, label place);
void walker_jump_if(struct walker *w, ir_value condition, label place);
void walker_go(struct walker *w, ir_value node);
/* The node of the current step. */
ir_value walker_node(struct walker *w);

/* Leaves a way back, to try something else of the current step from `at`. `extra` may be null. */
void walker_push(struct walker *w, ir_value at, ir_value extra);
/* Begins the code of that way, in which the walk is back at that position. Returns `extra`. */
ir_value walker_resume(struct walker *w);
/* Moves back, and pays for it. */
void walker_rewind(struct walker *w, ir_value to);

/* The code of a step of that kind, which ends in a jump. */
void walker_step(struct walker *w, enum step_kind kind);

#endif
