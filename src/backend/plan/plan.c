/* Analyses each machine, joins them, and builds the passes. */
#include "backend/plan/plan.h"

#include "backend/plan/joining.h"

struct ownership {
    uint32_t *pass_of_primary; /* by primary */
    uint32_t draft;
};

static void claim_member(void *context, size_t label, const uint32_t *member_state)
{
    (void)member_state;
    struct ownership *ownership = context;
    ownership->pass_of_primary[label] = ownership->draft;
}

/* Deals each backup to the pass that scans its sources. False unless all primaries that are
 * protected together are also scanned together, which makes entering the passes a full check. */
static bool deal_backups(const draft_vec *drafts, size_t primaries, const struct fusion *fusion,
                         follower_vec *followers)
{
    struct ownership ownership = {.pass_of_primary = NEW(uint32_t, primaries)};
    for (ownership.draft = 1; ownership.draft < drafts->count; ownership.draft++)
        product_each_member(drafts->items[ownership.draft].product, claim_member, &ownership);
    bool together = fusion->parity_words == 0;
    vec_each (group, &fusion->groups)
        for (uint32_t i = 1; i < group->count; i++)
            together &= ownership.pass_of_primary[fusion->order[group->first + i]] ==
                        ownership.pass_of_primary[fusion->order[group->first]];
    for (size_t i = 0; i < fusion->backups.count && together; i++) {
        const struct backup *backup = &fusion->backups.items[i];
        vec_push(&followers[ownership.pass_of_primary[backup->sources[0]]],
                 (struct follower){backup->machine, (uint32_t)(primaries + i)});
    }
    free(ownership.pass_of_primary);
    return together;
}

static bool primaries_determine_backups(const struct fusion *fusion)
{
    bool determined = true;
    vec_each (group, &fusion->groups)
        determined &= !group->loose;
    vec_each (backup, &fusion->backups)
        determined &= backup->source_count > 0;
    return determined;
}

static struct pass pass_of_draft(const struct draft *draft, const struct member *members,
                                 const struct isa *isa)
{
    return pass_of(draft->product, members, draft_skips(draft, isa) ? &draft->shortcut : NULL);
}

static void plan_sieves(struct plan *plan)
{
    size_t count = plan->joint.count;
    const struct pass **passes = NEW(const struct pass *, count);
    struct sieve_share *shares = NEW(struct sieve_share, count);
    for (size_t i = 0; i < count; i++)
        passes[i] = &plan->joint.items[i].pass;
    plan->sieves = sieves_find(passes, count, shares);
    for (size_t i = 0; i < count; i++)
        plan->joint.items[i].share = shares[i];
    free(passes);
    free(shares);
}

static void plan_joint(struct plan *plan, const struct member *members, size_t count,
                       const struct fusion *fusion, const struct isa *isa)
{
    draft_vec drafts = drafts_find(members, count, isa);
    follower_vec *followers = NEW(follower_vec, drafts.count);
    if (plan->scope != FUSM_FEEDS_ALL && deal_backups(&drafts, count, fusion, followers))
        plan->scope = FUSM_FEEDS_AND_CHECKS;
    for (size_t i = 0; i < drafts.count; i++) {
        struct joint_pass joint = {.pass = pass_of_draft(&drafts.items[i], members, isa)};
        joint.tuples = tuples_of(&joint.pass, drafts.items[i].product, members, &followers[i]);
        vec_push(&plan->joint, joint);
        product_free(drafts.items[i].product);
        vec_free(&followers[i]);
    }
    free(followers);
    vec_free(&drafts);
    plan_sieves(plan);
}

static void add_solo(struct plan *plan, const struct member *member, const struct isa *isa)
{
    struct draft draft = draft_of(member, 0);
    struct solo_pass solo = {.pass = pass_of_draft(&draft, member, isa),
                             .states = member->machine->states,
                             .leave = NEW(uint32_t, member->moore.machine.states)};
    for (uint32_t state = 0; state < member->moore.machine.states; state++)
        solo.leave[solo.pass.renamed[state]] = member->moore.original[state];
    vec_push(&plan->solo, solo);
    product_free(draft.product);
}

static void plan_solo(struct plan *plan, const struct member *members, size_t count,
                      const struct fusion *fusion, bool may_skip, const struct isa *isa)
{
    for (size_t i = 0; i < count; i++) {
        vec_push(&plan->solo_of, (uint32_t)i);
        add_solo(plan, &members[i], isa);
    }
    struct map seen = {0};
    vec_each (backup, &fusion->backups) {
        bool added = false;
        uint32_t number = map_add(&seen, &backup->machine, sizeof backup->machine, &added);
        vec_push(&plan->solo_of, (uint32_t)count + number);
        if (added) {
            struct member member = member_of(backup->machine, 0, true, may_skip);
            add_solo(plan, &member, isa);
            member_free(&member);
        }
    }
    map_free(&seen);
}

struct plan plan_make(const struct spec *spec, const struct fusion *fusion, unsigned entries,
                      const struct isa *isa)
{
    /* Events are not text, and every one of them matters. */
    bool may_skip = spec->events.count == 0 && isa->vector_bytes > 0;
    size_t count = spec->primaries.count;
    /* Backups that do not follow from the primaries have to be scanned like them. */
    struct plan plan = {.scope = primaries_determine_backups(fusion) ? FUSM_FEEDS_PRIMARIES
                                                                     : FUSM_FEEDS_ALL};
    size_t scanned = count + (plan.scope == FUSM_FEEDS_ALL ? fusion->backups.count : 0);
    struct member *members = NEW(struct member, scanned);
    for (size_t i = 0; i < count; i++)
        members[i] = member_of(&spec->primaries.items[i].machine, (uint32_t)i, false, may_skip);
    for (size_t i = count; i < scanned; i++)
        members[i] =
            member_of(fusion->backups.items[i - count].machine, (uint32_t)i, true, may_skip);

    if (entries & BACKEND_FEED)
        plan_joint(&plan, members, scanned, fusion, isa);
    if (entries & BACKEND_FEED_ONE)
        plan_solo(&plan, members, count, fusion, may_skip, isa);
    for (size_t i = 0; i < scanned; i++)
        member_free(&members[i]);
    free(members);
    return plan;
}

void plan_free(struct plan *plan)
{
    vec_each (joint, &plan->joint) {
        pass_free(&joint->pass);
        tuples_free(&joint->tuples);
    }
    vec_each (solo, &plan->solo) {
        pass_free(&solo->pass);
        free(solo->leave);
    }
    vec_free(&plan->joint);
    sieves_free(&plan->sieves);
    vec_free(&plan->solo);
    vec_free(&plan->solo_of);
}
