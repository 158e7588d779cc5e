/* Checking and listing a scan plan. */
#include "backend/plan/plan.h"

#include <assert.h>

/* What the kernels take for granted. */
static void check_pass(const struct pass *pass)
{
    dfsm_check(&pass->machine);
    assert(pass->quiet_end <= pass->report_start && pass->home.count == pass->quiet_end);
    assert(pass->report_first.count == pass->machine.states - pass->report_start + 1);
    for (size_t i = 1; i < pass->report_first.count; i++)
        assert(pass->report_first.items[i - 1] < pass->report_first.items[i]);
    assert(vec_last(&pass->report_first) == pass->reports.count);
    vec_each (home, &pass->home)
        assert(*home < pass->quiet_end);
}

void plan_check(const struct plan *plan)
{
    vec_each (joint, &plan->joint) {
        check_pass(&joint->pass);
        assert(joint->share.bits == 0 || joint->share.sieve < plan->sieves.count);
    }
    vec_each (solo, &plan->solo) {
        check_pass(&solo->pass);
        for (uint32_t state = 0; state < solo->states; state++)
            assert(solo->leave[solo->pass.renamed[state]] == state);
    }
}

static void dump_factor(const struct factor *factor, FILE *stream)
{
    fputs("  factor ", stream);
    for (unsigned back = FACTOR_LENGTH; back-- > 0;)
        byteset_dump(&factor->back[back], stream);
    fputc('\n', stream);
}

void plan_dump(const struct plan *plan, const char *name, FILE *stream)
{
    vec_each (joint, &plan->joint) {
        const struct pass *pass = &joint->pass;
        fprintf(stream, "pass of the %s: quiet below %u, reports from %u, window %u\n", name,
                pass->quiet_end, pass->report_start, pass->rejoin.window);
        vec_each (factor, &pass->factors)
            dump_factor(factor, stream);
        dfsm_dump(&pass->machine, "table", stream);
    }
}
