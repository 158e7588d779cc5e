/* Each automaton is made the same way: number its groups, make its graph, settle it, lay it out. */
#include "frontend/captures.h"

#include "frontend/bounds.h"
#include "frontend/tagging.h"

#include <string.h>

enum {
    /* A node is made several times over, and again for each operand of `&` and `-` that holds it.
     * With this much room, captures fit wherever the expression itself does. */
    NODES_PER_PART = 6,
    CELLS_PER_NODE = 8, /* of the tables that the back end makes */
};

struct job {
    struct builder *builder;
    const struct expr *expr;
    enum search_kind kind;
    struct byteset alphabet;
    struct survey survey;
    struct overflow overflow;
};

static struct job job_new(struct builder *builder, const struct expr *expr, const struct expr *over,
                          enum search_kind kind)
{
    return (struct job){builder, expr, kind, .alphabet = over ? *over->symbols : ALL_BYTES};
}

/* Leaves one of each name in `names`. Returns what each group becomes, which the caller frees. */
static uint32_t *merge_by_name(string_vec *names)
{
    uint32_t *renumbered = NEW(uint32_t, names->count + 1);
    struct map seen = {0};
    for (size_t i = 0; i < names->count; i++) {
        const char *name = names->items[i];
        uint32_t number = name ? map_add(&seen, name, strlen(name), NULL) : 0;
        renumbered[i + 1] = name ? number + 1 : TAGGED_NO_GROUP;
        if (name)
            names->items[number] = name;
    }
    names->count = map_count(&seen);
    map_free(&seen);
    return renumbered;
}

/* Gives the automaton its groups. Returns the `renumbered` of tagged_settle, for the caller to
 * free. */
static uint32_t *choose_groups(struct job *job, struct tagged *automaton)
{
    struct arena *arena = &job->builder->spec->arena;
    string_vec names = survey_names(&job->survey, job->expr);
    if (job->kind == SEARCH_WHOLE || job->kind == SEARCH_SPANS)
        vec_each (name, &names)
            *name = NULL;
    uint32_t *renumbered = job->kind == SEARCH_CAPTURES ? NULL : merge_by_name(&names);
    const char **kept = ARENA_NEW(arena, const char *, names.count);
    for (size_t i = 0; i < names.count; i++)
        kept[i] = names.items[i] ? arena_printf(arena, "%s", names.items[i]) : NULL;
    automaton->names = kept;
    automaton->groups = (uint32_t)names.count;
    vec_free(&names);
    return renumbered;
}

static bool fill_nodes(struct job *job, struct tagged_store *store, struct tagged *automaton)
{
    struct tagged_graph graph = tagged_graph_new(store);
    struct tagging_request request = {job->expr, job->alphabet, &job->survey};
    bool must_read = (job->kind == SEARCH_CAPTURES || job->kind == SEARCH_SPANS) &&
                     survey_traits(&job->survey, job->expr).may_be_empty;
    uint32_t *renumbered = choose_groups(job, automaton);
    bool fits = tagging_make(job->builder, request, &graph, &job->overflow) &&
                tagged_settle(&graph, must_read, renumbered) &&
                tagged_lay_out(&graph, &job->builder->spec->arena, automaton);
    free(renumbered);
    tagged_graph_free(&graph);
    return fits;
}

/* Null, with the job's overflow filled, past a limit. */
static const struct tagged *make(struct job *job)
{
    struct builder *builder = job->builder;
    struct tagged_store store = {.sets = &builder->spec->tagged_sets,
                                 .max_parts = builder->lowering.max_parts * NODES_PER_PART};
    struct tagged *automaton = ARENA_NEW(&builder->spec->arena, struct tagged, 1);
    automaton->longest = job->kind == SEARCH_SPANS;
    automaton->hidden = byteset_count(&job->alphabet) == 256
                            ? TAGGED_NO_SET
                            : tagged_set_number(&store, byteset_complement(job->alphabet));
    if (!fill_nodes(job, &store, automaton) ||
        (automaton->longest && automaton->node_count > MAX_SPAN_NODES))
        return NULL;
    job->overflow.kind = OVERFLOW_TOTAL;
    return builder_take_cells(builder, (uint64_t)automaton->node_count * CELLS_PER_NODE) ? automaton
                                                                                         : NULL;
}

static bool groups_fit(struct job *job)
{
    return survey_traits(&job->survey, job->expr).groups <= MAX_GROUPS;
}

/* Null after a message. */
static const struct tagged *make_or_refuse(struct job *job, const struct declaration *declaration)
{
    const struct tagged *automaton = NULL;
    if (!groups_fit(job))
        error_at(job->builder->messages, job->expr->place,
                 "the limit on groups that capture is %d; (?:...) does not", MAX_GROUPS);
    else if (!(automaton = make(job)))
        builder_refuse(job->builder, declaration, job->overflow, false);
    return automaton;
}

static const struct expr *anchored(struct syntax *syntax, const struct expr *expr)
{
    struct expr *whole = arena_copy(&syntax->arena, expr, sizeof *expr);
    whole = expr_new(syntax, EXPR_SEQUENCE, expr->place, expr_assert(syntax, ASSERT_START), whole);
    return expr_new(syntax, EXPR_SEQUENCE, expr->place, whole, expr_assert(syntax, ASSERT_END));
}

bool build_search(struct builder *builder, const struct declaration *declaration,
                  const struct expr *expr, enum search_kind kind, uint32_t *number)
{
    struct job job =
        job_new(builder, kind == SEARCH_WHOLE ? anchored(builder->syntax, expr) : expr, NULL, kind);
    const struct tagged *automaton = make_or_refuse(&job, declaration);
    survey_free(&job.survey);
    *number = (uint32_t)builder->spec->searches.count;
    if (automaton)
        vec_push(&builder->spec->searches, automaton);
    return automaton != NULL;
}

bool build_captures(struct builder *builder, const struct declaration *pattern,
                    struct primary *primary)
{
    const struct spec_options *options = &builder->options;
    struct job job = job_new(builder, pattern->expr, pattern->over, SEARCH_CAPTURES);
    if (options->captures)
        primary->captures = make_or_refuse(&job, pattern);
    else if (options->spans && options->scanning && survey_traits(&job.survey, job.expr).lazy &&
             groups_fit(&job))
        primary->captures = make(&job);
    survey_free(&job.survey);
    return primary->captures || !options->captures;
}

const struct tagged *try_longest(struct builder *builder, const struct declaration *declaration)
{
    struct job job = job_new(builder, declaration->expr, declaration->over, SEARCH_SPANS);
    const struct tagged *automaton = groups_fit(&job) ? make(&job) : NULL;
    survey_free(&job.survey);
    return automaton;
}

string_vec expr_group_names(const struct expr *expr)
{
    struct survey survey = {0};
    string_vec names = {0};
    if (survey_traits(&survey, expr).groups <= MAX_GROUPS)
        names = survey_names(&survey, expr);
    free(merge_by_name(&names));
    survey_free(&survey);
    return names;
}
