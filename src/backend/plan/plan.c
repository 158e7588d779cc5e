/* Analyses each machine, groups them, and builds the passes. */
#include "backend/plan/plan.h"

#include "backend/plan/joining.h"

struct ownership {
    uint32_t *group_of; /* by primary */
    uint32_t group;
};

static void claim_member(void *context, size_t label, const uint32_t *member_state)
{
    (void)member_state;
    struct ownership *ownership = context;
    ownership->group_of[label] = ownership->group;
}

/* Deals each backup to the pass that scans its sources. False unless all primaries that are
 * protected together are also scanned together, which makes entering the passes a full check. */
static bool deal_backups(const scan_group_vec *groups, size_t primaries,
                         const struct fusion *fusion, follower_vec *followers)
{
    struct ownership ownership = {.group_of = NEW(uint32_t, primaries)};
    for (ownership.group = 1; ownership.group < groups->count; ownership.group++)
        product_each_member(groups->items[ownership.group].product, claim_member, &ownership);
    bool together = true;
    vec_each (group, &fusion->groups)
        for (uint32_t i = 1; i < group->count; i++)
            together &= ownership.group_of[group->first + i] == ownership.group_of[group->first];
    for (size_t i = 0; i < fusion->backups.count && together; i++) {
        const struct backup *backup = &fusion->backups.items[i];
        vec_push(&followers[ownership.group_of[backup->sources[0]]],
                 (struct follower){backup->machine, (uint32_t)(primaries + i)});
    }
    free(ownership.group_of);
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

static struct pass pass_of_group(const struct scan_group *group, const struct member *members,
                                 const struct isa *isa)
{
    return pass_of(group->product, members, scan_group_skips(group, isa) ? &group->shortcut : NULL);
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
    scan_group_vec groups = scan_groups_find(members, count, isa);
    follower_vec *followers = NEW(follower_vec, groups.count);
    if (plan->scope != FUSM_FEEDS_ALL && deal_backups(&groups, count, fusion, followers))
        plan->scope = FUSM_FEEDS_AND_CHECKS;
    for (size_t i = 0; i < groups.count; i++) {
        struct joint_pass joint = {.pass = pass_of_group(&groups.items[i], members, isa)};
        joint.tuples = tuples_of(&joint.pass, groups.items[i].product, members, &followers[i]);
        vec_push(&plan->joint, joint);
        product_free(groups.items[i].product);
        vec_free(&followers[i]);
    }
    free(followers);
    vec_free(&groups);
    plan_sieves(plan);
}

static void add_solo(struct plan *plan, const struct member *member, const struct isa *isa)
{
    struct scan_group group = scan_group_of(member, 0);
    struct solo_pass solo = {.pass = pass_of_group(&group, member, isa),
                             .states = member->machine->states,
                             .leave = NEW(uint32_t, member->moore.machine.states)};
    for (uint32_t state = 0; state < member->moore.machine.states; state++)
        solo.leave[solo.pass.renamed[state]] = member->moore.original[state];
    vec_push(&plan->solo, solo);
    product_free(group.product);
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
