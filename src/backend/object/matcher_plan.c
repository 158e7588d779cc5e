/* Opens the target, and plans the scan of the primaries and of the classifier. */
#include "backend/object/matcher_plan.h"

#include "automata/ruleset_layout.h"

/* A table's cells are 32 bits wide, and a state has a row for each of its four kinds of report. */
#define MAX_CELLS (UINT32_MAX / 4)
/* Half of what a program has as a rule. */
#define MAX_FRAME_MIB 4

static bool fits(const struct dfsm *machine, const char *name, struct diag *diag)
{
    return (uint64_t)machine->states * (machine->classes + 1) <= MAX_CELLS ||
           diag_error(diag, "'%s' has more than %u transitions, the most that a matcher can hold",
                      name, MAX_CELLS);
}

static bool all_fit(const struct spec *spec, const struct fusion *fusion, struct diag *diag)
{
    bool ok = true;
    vec_each (primary, &spec_plain(spec)->primaries)
        ok &= fits(&primary->machine, primary->name, diag);
    if (spec->classifier)
        vec_each (event, &spec->classifier->primaries)
            ok &= fits(&event->machine, event->name, diag);
    vec_each (backup, &fusion->backups)
        ok &= fits(backup->machine, backup->name, diag);
    return ok;
}

static struct matcher_plan plan_matcher(const struct spec *spec, const struct fusion *fusion,
                                        unsigned entries, const struct target *target)
{
    const struct isa *isa = &isa_table[target->best];
    struct matcher_plan plan = {spec, fusion, entries,
                                .rules =
                                    spec->ruleset ? ruleset_plan_make(spec->ruleset, isa) : NULL};
    if (spec->lexer)
        plan.tokens = token_table_make(spec->lexer, isa);
    if (spec_plain(spec)->primaries.count > 0)
        plan.scan = plan_make(spec_plain(spec), fusion, entries, isa);
    return plan;
}

/* Every line starts afresh, so the classifier has no state to protect. */
static void plan_classifier(struct backend_plan *plan, const struct spec *classifier)
{
    const struct spec *plain = spec_plain(classifier);
    fusion_unprotected(&plan->no_backups, plain->primaries.count);
    for (size_t i = 0; i < plain->primaries.count; i++)
        plan->no_backups.largest_states[i] = plain->primaries.items[i].machine.states - 1;
    if (classifier->ruleset)
        plan->no_backups.ruleset_words = ruleset_layout(classifier->ruleset, NULL).words;
    plan->classifier = plan_matcher(classifier, &plan->no_backups, BACKEND_FEED, &plan->target);
}

/* Drops the solo passes that only other machines need. Those machines get a wrong one. */
static void keep_solo(struct plan *plan, const bool *machines)
{
    uint32_t *places = NEW(uint32_t, plan->solo.count), kept = 0;
    for (size_t i = 0; i < plan->solo_of.count; i++)
        places[plan->solo_of.items[i]] |= machines[i];
    for (size_t i = 0; i < plan->solo.count; i++) {
        struct solo_pass solo = plan->solo.items[i];
        if (places[i]) {
            places[i] = kept;
            plan->solo.items[kept++] = solo;
        } else {
            pass_free(&solo.pass);
            free(solo.leave);
        }
    }
    plan->solo.count = kept;
    vec_each (solo, &plan->solo_of)
        *solo = places[*solo];
    free(places);
}

static bool frame_fits(const struct ruleset_plan *rules, struct diag *diag)
{
    return !rules ||
           ruleset_frame_size(&rules->sizes, sizeof(uint64_t)) <= (size_t)MAX_FRAME_MIB << 20 ||
           diag_error(diag,
                      "the rule set is too large: a call would take more than the limit of %d MiB "
                      "of stack; split it in two",
                      MAX_FRAME_MIB);
}

struct backend_plan *backend_plan(const struct spec *spec, const struct fusion *fusion,
                                  struct backend_goal goal, struct diag *diag)
{
    struct backend_plan *plan = NEW(struct backend_plan, 1);
    if (!target_open(&plan->target, &goal, diag) || !all_fit(spec, fusion, diag)) {
        backend_plan_free(plan);
        return NULL;
    }
    plan->nameless = goal.nameless;
    /* The runtime steps timed monitors by their table, so they need no code. */
    plan->main = schema_is_timed(spec->schema)
                     ? (struct matcher_plan){.spec = spec, .fusion = fusion}
                     : plan_matcher(spec, fusion, goal.entries, &plan->target);
    if (goal.only)
        keep_solo(&plan->main.scan, goal.only);
    if (spec->classifier)
        plan_classifier(plan, spec->classifier);
    if (frame_fits(plan->main.rules, diag) && frame_fits(plan->classifier.rules, diag))
        return plan;
    backend_plan_free(plan);
    return NULL;
}

void backend_plan_free(struct backend_plan *plan)
{
    if (!plan)
        return;
    plan_free(&plan->main.scan);
    plan_free(&plan->classifier.scan);
    token_table_free(plan->main.tokens);
    ruleset_plan_free(plan->main.rules);
    ruleset_plan_free(plan->classifier.rules);
    fusion_free(&plan->no_backups);
    target_close(&plan->target);
    free(plan);
}

/* A spec with events has its rule set, if any, in the classifier. */
static const struct ruleset_plan *backend_rules(const struct backend_plan *plan)
{
    return plan->main.rules ? plan->main.rules : plan->classifier.rules;
}

void backend_plan_check(const struct backend_plan *plan)
{
    plan_check(&plan->main.scan);
    plan_check(&plan->classifier.scan);
    if (backend_rules(plan))
        ruleset_plan_check(backend_rules(plan));
}

void backend_plan_dump(const struct backend_plan *plan, FILE *stream)
{
    plan_dump(&plan->main.scan, "matcher", stream);
    plan_dump(&plan->classifier.scan, "classifier", stream);
    if (backend_rules(plan))
        ruleset_plan_dump(backend_rules(plan), stream);
}
