/* Each machine is made the same way: lower, determinise, put reports on transitions, minimise. */
#include "frontend/pattern.h"

#include "automata/minimise.h"
#include "automata/reports.h"
#include "frontend/bounds.h"
#include "frontend/captures.h"
#include "frontend/resolve.h"
#include "frontend/spans.h"

enum {
    MOST_COLOURED = 4096, /* patterns */
    MOST_COLOURED_STATES = 20000,
};

struct job {
    struct builder *builder;
    const struct declaration *declaration;
    struct byteset alphabet;
    struct budget budget;
    bool quiet; /* passing a limit gives no message */
};

static struct job job_new(struct builder *builder, const struct declaration *declaration)
{
    struct byteset alphabet =
        declaration->kind == DECLARE_PATTERN ? syntax_alphabet(builder->syntax) : ALL_BYTES;
    if (declaration->over)
        alphabet = byteset_intersection(alphabet, *declaration->over->symbols);
    return (struct job){builder, declaration, alphabet, builder_budget(builder), false};
}

/* `entries` is for FOR_ENDS alone. */
static bool make(struct job *job, enum purpose purpose, struct dfsm *machine, uint32_t *entries)
{
    struct determinise_options options = {.alphabet = job->alphabet,
                                          .floating = purpose != FOR_ENDS,
                                          .empty_matches = purpose == FOR_LINES};
    if (purpose == FOR_LINES)
        options.alphabet =
            byteset_intersection(options.alphabet, byteset_complement(byte_range('\n', '\n')));

    struct nfa nfa = {0};
    struct overflow overflow = {0};
    bool fits = lower(&job->builder->lowering, job->declaration->expr, purpose, &job->budget, &nfa,
                      &overflow);
    fits = fits && determinise(&nfa, &options, &job->budget, machine, entries, &overflow);
    nfa_free(&nfa);
    if (!fits)
        return !job->quiet &&
               builder_refuse(job->builder, job->declaration, overflow, purpose == FOR_STARTS);

    if (dfsm_report_matches(machine, &options.alphabet)) {
        /* The empty start of each line matches, so nothing after it matters. */
        dfsm_free(machine);
        *machine = dfsm_new(1, 1);
        machine->final[0] = 1;
    }
    dfsm_minimise_from(machine, entries, entries ? SIDE_COUNT : 0);
    if (purpose == FOR_LINES) {
        dfsm_restart_each_line(machine);
        dfsm_minimise(machine, NULL);
    }
    if (job->quiet)
        return builder_take_cells(job->builder, (uint64_t)machine->states * machine->classes);
    return builder_admit(job->builder, job->declaration, machine);
}

bool make_span_machines(struct builder *builder, const struct declaration *declaration,
                        const struct budget *budget, bool quiet, struct span_machines *spans)
{
    struct job job = job_new(builder, declaration);
    job.budget = *budget;
    job.quiet = quiet;
    uint32_t entries[SIDE_COUNT] = {0};
    if (!make(&job, FOR_ENDS, &spans->forward, entries))
        return false;
    for (unsigned byte = 0; byte < 256; byte++)
        spans->forward_entry[byte] = entries[side_of(byte)];
    return make(&job, FOR_STARTS, &spans->reverse, NULL);
}

void warn_never_reports(struct builder *builder, const struct declaration *declaration)
{
    struct place place = declaration->expr->place;
    if (declaration->kind == DECLARE_EVENT)
        warning_at(builder->messages, place,
                   "event '%s' can never happen: no single line matches it", declaration->name);
    else
        warning_at(builder->messages, place, "pattern '%s' can never report: %s", declaration->name,
                   builder->options.lines ? "no single line matches it"
                   : declaration->over ? "it has no non-empty match within what 'over' lets it see"
                                       : "it has no non-empty match");
}

enum purpose purpose_of(const struct builder *builder, const struct declaration *declaration)
{
    return declaration->kind == DECLARE_EVENT || builder->options.lines ? FOR_LINES : FOR_STREAM;
}

bool reads_text(const struct builder *builder, const struct declaration *declaration)
{
    return declaration->expr &&
           declaration->kind == (builder->syntax->events > 0 ? DECLARE_EVENT : DECLARE_PATTERN);
}

bool try_machine(struct builder *builder, const struct declaration *declaration, uint64_t states,
                 struct dfsm *machine)
{
    struct job job = job_new(builder, declaration);
    job.quiet = true;
    job.budget = (struct budget){states, states * CELLS_PER_STATE, states * STEPS_PER_STATE,
                                 job.budget.progress};
    if (make(&job, purpose_of(builder, declaration), machine, NULL))
        return true;
    dfsm_free(machine);
    return false;
}

/* Where the layout allows it, a machine that does not fit stays zeroed and makes the spec compact.
 */
static bool make_matching(struct job *job, struct dfsm *machine)
{
    struct builder *builder = job->builder;
    enum spec_layout layout = builder->options.layout;
    enum purpose purpose = purpose_of(builder, job->declaration);
    job->quiet = layout != LAYOUT_PLAIN && reads_text(builder, job->declaration);
    if (job->quiet && builder->compact)
        return true;
    bool made = job->quiet && layout == LAYOUT_QUICKEST
                    ? try_machine(builder, job->declaration, QUICK_STATES, machine)
                    : make(job, purpose, machine, NULL);
    if (made && !dfsm_ever_reports(machine))
        warn_never_reports(builder, job->declaration);
    if (made || !job->quiet)
        return made;
    dfsm_free(machine);
    builder->compact = true;
    builder->too_large = job->declaration;
    return true;
}

static bool make_from_starts(struct job *job, struct primary *primary)
{
    uint32_t entries[SIDE_COUNT] = {0};
    if (!make(job, FOR_ENDS, &primary->machine, entries))
        return false;
    primary->later_start = entries[SIDE_OTHER];
    if (!dfsm_ever_reports(&primary->machine))
        warn_never_reports(job->builder, job->declaration);
    return true;
}

/* Whole words cannot do without it. Colour can, so there it must be cheap, and never fails. */
static bool build_backward(struct builder *builder, const struct declaration *pattern,
                           struct primary *primary)
{
    bool needed = builder->loader->request->style.words;
    if (!builder->options.backward || !builder->options.lines || pattern->over ||
        (!needed && builder->syntax->declarations.count > MOST_COLOURED))
        return true;
    struct nfa nfa = {0};
    struct overflow overflow = {0};
    struct budget budget = builder_budget(builder);
    if (lower(&builder->lowering, pattern->expr, FOR_STARTS, &budget, &nfa, &overflow) &&
        (needed || nfa.states.count <= MOST_COLOURED_STATES)) {
        primary->backward = arena_copy(&builder->spec->arena, &nfa, sizeof nfa);
        return true;
    }
    nfa_free(&nfa);
    return !needed || builder_refuse(builder, pattern, overflow, true);
}

bool build_pattern(struct builder *builder, const struct declaration *pattern,
                   struct primary *primary)
{
    struct job job = job_new(builder, pattern);
    bool made = clauses_track_starts(pattern->clauses) ? make_from_starts(&job, primary)
                                                       : make_matching(&job, &primary->machine);
    return made &&
           (!builder->options.spans ||
            build_spans(builder, pattern, &job.budget, &primary->spans, &primary->longest)) &&
           build_captures(builder, pattern, primary) && build_backward(builder, pattern, primary);
}

bool build_event(struct builder *builder, const struct declaration *event, struct dfsm *machine)
{
    struct job job = job_new(builder, event);
    return make_matching(&job, machine);
}

bool build_key(struct builder *builder, const struct declaration *key)
{
    struct spec *spec = builder->spec;
    struct budget budget = builder_budget(builder);
    if (!build_spans(builder, key, &budget, &spec->key, &spec->key_longest))
        return false;
    if (spec->key_longest)
        spec->key = ARENA_NEW(&spec->arena, struct span_machines, 1);
    else if (!dfsm_ever_reports(&spec->key->reverse))
        warning_at(builder->messages, key->expr->place,
                   "no line can have a key: it has no non-empty match");
    return true;
}
