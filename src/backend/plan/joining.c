/* Members are sorted into families that want the same kernel. Within a family, neighbours are
 * joined in rounds, as a balanced tree. What is left of all families is then joined pair by pair. A
 * join stands if its product is small enough and one pass is estimated to cost less than two. */
#include "backend/plan/joining.h"

#include "backend/analysis/filter.h"

enum {
    /* A product may always have GROWTH times its members' states. While the planner has work left,
     * it may also have FREE_STATES, however small they are. */
    GROWTH = 3,
    FREE_STATES = 8192,
    PORTABLE_FREE_STATES = 256,
    WORK = 1 << 24,
    MAX_EDGES = 1 << 24,
    MAX_MEMBERS = 16384, /* their states are copied to the stack */
    NEIGHBOURS = 6,      /* later drafts that each draft tries in the last round */
    /* Fewer long literals than this go into the same filter as the other factors. */
    MANY_LITERALS = 96,
};

enum family {
    LITERALS,
    FACTORS,
    LINE_COUNTERS,
    DENSE,
    UNFORGETTING,
    FAMILIES
};

struct planner {
    const struct isa *isa;
    int64_t work;
    draft_vec done;
};

struct draft draft_of(const struct member *members, size_t label)
{
    const struct member *member = &members[label];
    return (struct draft){product_leaf(&member->moore.machine, label), member->shortcut.summary,
                          member->moore.reports, member->forgets, member->moore.machine.states};
}

static double skip_cost(const struct draft *draft, const struct isa *isa)
{
    return shortcut_cost(&draft->shortcut) +
           filter_cost(draft->shortcut.factors, draft->shortcut.literal_length, isa);
}

static double read_all_cost(const struct draft *draft, uint32_t states, const struct isa *isa)
{
    double cache_misses = MIN(states / 12000.0, 2);
    return dense_cost((struct dense_traits){states, draft->reports, draft->forgets, false}, isa) +
           cache_misses;
}

static double draft_cost(const struct draft *draft, uint32_t states, const struct isa *isa)
{
    return COST_PASS + MIN(skip_cost(draft, isa), read_all_cost(draft, states, isa));
}

static uint32_t states_of(const struct draft *draft)
{
    return draft->product->machine.states;
}

/* The skip kernel gives up at little cost, so it gets the benefit of the doubt. */
bool draft_skips(const struct draft *draft, const struct isa *isa)
{
    return skip_cost(draft, isa) < 2 * read_all_cost(draft, states_of(draft), isa);
}

/* On success `a` has taken over `b`. With `always`, the estimates are not asked. */
static bool try_join(struct planner *planner, struct draft *a, const struct draft *b, bool always)
{
    const struct isa *isa = planner->isa;
    struct draft both = {NULL, shortcut_both(a->shortcut, b->shortcut), a->reports || b->reports,
                         a->forgets && b->forgets, a->member_states + b->member_states};
    double apart =
        always ? COST_NEVER : draft_cost(a, states_of(a), isa) + draft_cost(b, states_of(b), isa);
    if (a->product->members + b->product->members > MAX_MEMBERS ||
        draft_cost(&both, MAX(states_of(a), states_of(b)), isa) > apart)
        return false;

    uint32_t classes = MIN(a->product->machine.classes + b->product->machine.classes, 256);
    uint64_t free_states = isa->vector_bytes ? FREE_STATES : PORTABLE_FREE_STATES;
    uint64_t limit = MAX(GROWTH * both.member_states, planner->work > 0 ? free_states : 0);
    limit = MIN(limit, MAX_EDGES / classes);
    both.product = product_join(a->product, b->product, (uint32_t)limit);
    planner->work -= (int64_t)(both.product ? states_of(&both) : limit) * classes;
    if (!both.product)
        return false;
    if (draft_cost(&both, states_of(&both), isa) > apart) {
        product_undo_join(both.product);
        return false;
    }
    *a = both;
    return true;
}

/* Of two that do not join, the larger is done and the smaller goes on to the next round. */
static void join_family(struct planner *planner, draft_vec *family, bool always)
{
    while (family->count > 1) {
        size_t kept = 0;
        for (size_t i = 0; i < family->count; i += 2) {
            struct draft *pair = &family->items[i];
            size_t stays = 0;
            if (i + 1 < family->count && !try_join(planner, &pair[0], &pair[1], always)) {
                stays = states_of(&pair[1]) < states_of(&pair[0]);
                vec_push(&planner->done, pair[1 - stays]);
            }
            family->items[kept++] = pair[stays];
        }
        family->count = kept;
    }
    if (family->count > 0)
        vec_push(&planner->done, family->items[0]);
    vec_free(family);
}

static void join_leftovers(struct planner *planner)
{
    draft_vec *drafts = &planner->done;
    size_t kept = 0;
    for (size_t i = drafts->count; i-- > 0;)
        for (size_t j = i + 1, tried = 0; j < drafts->count && tried < NEIGHBOURS; j++) {
            if (!drafts->items[j].product || planner->work < -4 * (int64_t)WORK)
                continue;
            if (try_join(planner, &drafts->items[i], &drafts->items[j], false))
                drafts->items[j].product = NULL;
            else
                tried++;
        }
    vec_each (draft, drafts)
        if (draft->product)
            drafts->items[kept++] = *draft;
    drafts->count = kept;
}

static enum family family_of(const struct draft *draft, const struct isa *isa)
{
    if (skip_cost(draft, isa) >= read_all_cost(draft, states_of(draft), isa))
        return draft->forgets ? DENSE : UNFORGETTING;
    if (draft->shortcut.neutral == NEUTRAL_BYTES)
        return LINE_COUNTERS;
    return draft->shortcut.literal_length >= FILTER_HASH_LENGTH ? LITERALS : FACTORS;
}

/* With `dense`, every member that suits the lanes is joined without a thought for skipping. */
static draft_vec join_all(const struct member *members, size_t count, bool dense,
                          const struct isa *isa)
{
    size_t literals = 0;
    for (size_t i = 0; i < count; i++)
        if (members[i].shortcut.summary.literal_length >= FILTER_HASH_LENGTH)
            literals += members[i].shortcut.summary.factors;
    draft_vec families[FAMILIES] = {{0}};
    for (size_t i = 0; i < count; i++) {
        struct draft single = draft_of(members, i);
        enum family family = dense && single.forgets ? DENSE : family_of(&single, isa);
        vec_push(&families[family == LITERALS && literals < MANY_LITERALS ? FACTORS : family],
                 single);
    }
    struct planner planner = {.isa = isa, .work = WORK};
    for (enum family family = 0; family < FAMILIES; family++)
        join_family(&planner, &families[family], family == DENSE);
    join_leftovers(&planner);
    return planner.done;
}

static double total_cost(const draft_vec *drafts, const struct isa *isa)
{
    double cost = 0;
    vec_each (draft, drafts)
        cost += draft_cost(draft, states_of(draft), isa);
    return cost;
}

/* Joining two at a time never sees that one dense pass would beat a dozen filtered ones. */
draft_vec drafts_find(const struct member *members, size_t count, const struct isa *isa)
{
    draft_vec filtered = join_all(members, count, false, isa);
    if (filtered.count == 1 || total_cost(&filtered, isa) < COST_DENSE + COST_PASS)
        return filtered;
    draft_vec dense = join_all(members, count, true, isa);
    bool dense_wins = total_cost(&dense, isa) < total_cost(&filtered, isa);
    draft_vec *loser = dense_wins ? &filtered : &dense;
    vec_each (draft, loser)
        product_free(draft->product);
    vec_free(loser);
    return dense_wins ? dense : filtered;
}
