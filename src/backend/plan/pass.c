/* Turns a product into the tables that kernels run on. */
#include "backend/plan/pass.h"

#include "support/map.h"

#include <assert.h>
#include <string.h>

struct member member_of(const struct dfsm *machine, uint32_t position, bool silent, bool may_skip)
{
    struct member member = {
        .machine = machine, .position = position, .moore = moore_of(machine, silent)};

    member.forgets = phase_forgets(&member.moore.machine);
    if (may_skip)
        member.shortcut = shortcut_find(&member.moore);
    return member;
}

void member_free(struct member *member)
{
    moore_free(&member->moore);
    shortcut_free(&member->shortcut);
}

/* What the members say about each state of the product. */
struct survey {
    const struct member *members;
    struct pass *pass;
    uint32_t states;
    bool *quiet;
    u32_vec *reports;
    struct map factors; /* those in the pass so far */
};

static void survey_member(void *context, size_t label, const uint32_t *member_state)
{
    struct survey *survey = context;
    const struct member *member = &survey->members[label];
    struct pass *pass = survey->pass;
    for (uint32_t state = 0; state < survey->states; state++) {
        uint8_t output = member->moore.output[member_state[state]];
        if (output & DFSM_REPORT_BEFORE)
            vec_push(&survey->reports[state], 2 * member->position);
        if (output & DFSM_REPORT_AFTER)
            vec_push(&survey->reports[state], 2 * member->position + 1);
        survey->quiet[state] &= pass->skips && member->shortcut.quiet[member_state[state]];
    }
    pass->forgets &= member->forgets;
    for (size_t i = 0; pass->skips && i < member->shortcut.factors.count; i++) {
        bool added = false;
        map_add(&survey->factors, &member->shortcut.factors.items[i], sizeof(struct factor),
                &added);
        if (added)
            vec_push(&pass->factors, member->shortcut.factors.items[i]);
    }
}

/* The order of the table's rows. The machine is numbered breadth first, which keeps the much-used
 * states near the start together. The rest go depth first, so that a rare word's rows are
 * neighbours. */
static u32_vec row_order(const struct dfsm *machine)
{
    enum {
        HOT_STATES = 1024
    };
    uint32_t *parent = NEW(uint32_t, machine->states);
    for (uint32_t state = machine->states; state-- > 0;)
        for (uint32_t c = 0; c < machine->classes; c++)
            parent[machine->next[dfsm_edge(machine, state, c)]] = state;
    u32_vec order = {0}, stack = {0};
    bool *placed = NEW(bool, machine->states);
    for (uint32_t root = 0; root < machine->states; root++) {
        for (vec_push(&stack, root); stack.count > 0;) {
            uint32_t state = vec_pop(&stack);
            if (placed[state])
                continue;
            placed[state] = true;
            vec_push(&order, state);
            for (uint32_t c = 0; c < machine->classes && state >= HOT_STATES; c++) {
                uint32_t target = machine->next[dfsm_edge(machine, state, c)];
                if (parent[target] == state)
                    vec_push(&stack, target);
            }
        }
    }
    vec_free(&stack);
    free(placed);
    free(parent);
    return order;
}

static void number_states(struct pass *pass, const struct survey *survey, const u32_vec *order)
{
    uint32_t count = 0;
    vec_each (state, order)
        if (survey->quiet[*state])
            pass->renamed[*state] = count++;
    pass->quiet_end = count;
    vec_each (state, order)
        if (!survey->quiet[*state] && survey->reports[*state].count == 0)
            pass->renamed[*state] = count++;
    pass->report_start = count;
    vec_push(&pass->report_first, 0);
    vec_each (state, order) {
        if (survey->reports[*state].count == 0)
            continue;
        pass->renamed[*state] = count++;
        vec_each (entry, &survey->reports[*state])
            vec_push(&pass->reports, *entry);
        vec_push(&pass->report_first, (uint32_t)pass->reports.count);
    }
    assert(count == survey->states);
}

static struct dfsm renumbered(const struct dfsm *machine, const uint32_t *renamed)
{
    struct dfsm result = dfsm_new(machine->states, machine->classes);
    memcpy(result.class_of, machine->class_of, sizeof result.class_of);
    for (uint32_t state = 0; state < machine->states; state++)
        for (uint32_t c = 0; c < machine->classes; c++)
            result.next[dfsm_edge(&result, renamed[state], c)] =
                renamed[machine->next[dfsm_edge(machine, state, c)]];
    return result;
}

struct pass pass_of(const struct product *product, const struct member *members,
                    const struct shortcut_summary *shortcut)
{
    uint32_t states = product->machine.states;
    struct pass pass = {.renamed = NEW(uint32_t, states), .forgets = true, .skips = shortcut};
    struct survey survey = {.members = members,
                            .pass = &pass,
                            .states = states,
                            .quiet = NEW(bool, states),
                            .reports = NEW(u32_vec, states)};
    memset(survey.quiet, true, states);
    product_each_member(product, survey_member, &survey);
    u32_vec order = row_order(&product->machine);
    number_states(&pass, &survey, &order);
    vec_free(&order);
    pass.machine = renumbered(&product->machine, pass.renamed);
    for (uint32_t state = 0; state < states; state++)
        vec_free(&survey.reports[state]);
    free(survey.reports);
    free(survey.quiet);
    map_free(&survey.factors);

    if (shortcut) {
        /* Neutral text takes every member to its home, and so takes the product to the tuple of
         * them. */
        uint32_t *home = phase_homes(&pass.machine, shortcut->neutral);
        pass.home = (u32_vec){home, pass.quiet_end, states};
        pass.rejoin = rejoin_best(shortcut->rejoin);
    }
    return pass;
}

void pass_free(struct pass *pass)
{
    dfsm_free(&pass->machine);
    free(pass->renamed);
    vec_free(&pass->report_first);
    vec_free(&pass->reports);
    vec_free(&pass->factors);
    vec_free(&pass->home);
}
