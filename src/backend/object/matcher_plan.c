/* Opens the target, and plans the scan of the primaries and of the classifier. */
#include "backend/object/matcher_plan.h"

/* A table's cells are 32 bits wide, and a state has a row for each of its four kinds of report. */
#define MAX_CELLS (UINT32_MAX / 4)

static bool fits(const struct dfsm *machine, const char *name, struct diag *diag)
{
    return (uint64_t)machine->states * (machine->classes + 1) <= MAX_CELLS ||
           diag_error(diag, "'%s' has more than %u transitions, the most that a matcher can hold",
                      name, MAX_CELLS);
}

static bool all_fit(const struct spec *spec, const struct fusion *fusion, struct diag *diag)
{
    bool ok = true;
    vec_each (primary, &spec->primaries)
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
    return (struct matcher_plan){spec, fusion, entries,
                                 plan_make(spec, fusion, entries, &isa_table[target->best])};
}

/* Every line starts afresh, so the classifier has no state to protect. */
static void plan_classifier(struct backend_plan *plan, const struct spec *classifier)
{
    size_t count = classifier->primaries.count;
    fusion_unprotected(&plan->no_backups, count);
    for (size_t i = 0; i < count; i++)
        plan->no_backups.largest_states[i] = classifier->primaries.items[i].machine.states - 1;
    plan->classifier = plan_matcher(classifier, &plan->no_backups, BACKEND_FEED, &plan->target);
}

struct backend_plan *backend_plan(const struct spec *spec, const struct fusion *fusion,
                                  struct backend_goal goal, struct diag *diag)
{
    struct backend_plan *plan = NEW(struct backend_plan, 1);
    if (!target_open(&plan->target, goal.triple, goal.cpu, goal.jit, diag) ||
        !all_fit(spec, fusion, diag)) {
        backend_plan_free(plan);
        return NULL;
    }
    /* The runtime steps timed monitors by their table, so they need no code. */
    plan->main = schema_is_timed(spec->schema)
                     ? (struct matcher_plan){.spec = spec, .fusion = fusion}
                     : plan_matcher(spec, fusion, goal.entries, &plan->target);
    if (spec->classifier)
        plan_classifier(plan, spec->classifier);
    return plan;
}

void backend_plan_free(struct backend_plan *plan)
{
    if (!plan)
        return;
    plan_free(&plan->main.scan);
    plan_free(&plan->classifier.scan);
    fusion_free(&plan->no_backups);
    target_close(&plan->target);
    free(plan);
}

void backend_plan_check(const struct backend_plan *plan)
{
    plan_check(&plan->main.scan);
    plan_check(&plan->classifier.scan);
}

void backend_plan_dump(const struct backend_plan *plan, FILE *stream)
{
    plan_dump(&plan->main.scan, "matcher", stream);
    plan_dump(&plan->classifier.scan, "classifier", stream);
}
