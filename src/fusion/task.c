/* How long a search may take, and how large the product of some primaries may be. */
#include "fusion/task.h"

/* The default effort, in steps. */
enum {
    LEAST_EFFORT = 12 << 20,
    EFFORT_FOR_PRIMARY = 1 << 20,
    MOST_EFFORT = 200 << 20,
};

/* A cell is one entry of a transition table. */
enum {
    GROUP_STATES = 65535, /* so that a backup's state fits 16 bits */
    GROUP_CELLS = 1 << 19,
    /* Shared out among the primaries, for products that are much larger than their members. */
    GROWTH_CELLS = 1 << 21,
    /* With FUSION_MAX_GROUP_STATES, what all groups share however high the user sets their limit.
     * That bounds the memory, and keeps the index within its 32-bit offsets. */
    RAISED_CELLS = 1 << 27,
};

struct fusion_task task_new(const struct dfsm *const *primaries, uint32_t count,
                            const struct fusion_options *options)
{
    uint64_t effort = MIN(MAX((uint64_t)count * EFFORT_FOR_PRIMARY, LEAST_EFFORT), MOST_EFFORT);
    return (struct fusion_task){primaries, count, options,
                                options->effort ? options->effort : effort};
}

/* The most states that a product of some primaries may have, if it has this many byte classes. */
static uint32_t most_states(const struct fusion_task *task, uint32_t first, uint32_t count,
                            uint32_t classes)
{
    uint64_t member_states = 0;
    for (uint32_t i = first; i < first + count; i++)
        member_states += task->primaries[i]->states;
    if (task->options->group_states > 0) {
        uint64_t most = MIN(FUSION_MAX_GROUP_STATES, RAISED_CELLS / classes);
        most = MAX(most * count / task->count, 2 * member_states);
        return (uint32_t)MIN(most, task->options->group_states);
    }
    uint64_t share = (uint64_t)GROWTH_CELLS * count / task->count / classes;
    return (uint32_t)MIN(MAX(share, 2 * member_states), MIN(GROUP_CELLS / classes, GROUP_STATES));
}

static uint32_t joint_classes(const struct dfsm *a, const struct dfsm *b)
{
    uint64_t seen[256 * 256 / 64] = {0};
    uint32_t classes = 0;
    for (unsigned byte = 0; byte < 256; byte++) {
        unsigned pair = a->class_of[byte] * 256U + b->class_of[byte];
        classes += !(seen[pair / 64] >> (pair % 64) & 1);
        seen[pair / 64] |= UINT64_C(1) << (pair % 64);
    }
    return classes;
}

static bool moves_on(const struct dfsm *machine, uint8_t byte)
{
    for (uint32_t state = 0; state < machine->states; state++)
        if (dfsm_step(machine, state, byte) != state)
            return true;
    return false;
}

/* Then they reach every pair of states. */
static bool share_no_event(const struct dfsm *a, const struct dfsm *b)
{
    bool asked[256] = {false}, moves[256];
    for (unsigned byte = 0; byte < 256; byte++) {
        uint8_t c = a->class_of[byte];
        moves[c] = asked[c] ? moves[c] : moves_on(a, (uint8_t)byte);
        asked[c] = true;
        if (moves[c] && moves_on(b, (uint8_t)byte))
            return false;
    }
    return true;
}

struct product *task_join(const struct fusion_task *task, struct product *left,
                          struct product *right, uint32_t first, uint32_t count)
{
    const struct dfsm *a = &left->machine, *b = &right->machine;
    uint32_t most = most_states(task, first, count, joint_classes(a, b));
    if ((uint64_t)a->states * b->states > most && share_no_event(a, b))
        return NULL;
    return product_join(left, right, most);
}
