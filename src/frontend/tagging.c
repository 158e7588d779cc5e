/* Thompson's construction with ordered choices, from the top down: a task fills a reserved node
 * with an expression, and is told which node follows. Repeats are written out as PCRE2 does it.
 *
 * Unicode classes and `~A` are the deterministic pieces of lower.c. `A & B` and `A - B` are the
 * automaton of A, restricted to the piece of the whole, so that A keeps its choices and groups. */
#include "frontend/tagging.h"

struct task {
    const struct expr *expr;
    struct tagged_graph *graph;
    uint32_t at, next;
    uint32_t group; /* the number of its first */
    bool firm;      /* every path that accepts passes it just once */
    bool runs;      /* it may have them, which a product and `over` may not */
    /* If not null, the task is to join these, which are made by then. It owns them. */
    struct tagged_graph *operands;
};

struct tagging {
    struct builder *builder;
    struct tagging_request request;
    struct budget budget;
    struct overflow *overflow;
    VEC(struct task) tasks;
    VEC(const struct expr *) choices; /* of one alternation, last first */
    u32_vec entries;                  /* of those, first first */
};

static struct traits traits_of(struct tagging *t, const struct expr *expr)
{
    return survey_traits(t->request.survey, expr);
}

static void fill(struct task task, struct tagged_node node)
{
    task.graph->nodes.items[task.at] = node;
}

/* Returns the entry of a part of the task, which leads to `next`. */
static uint32_t push(struct tagging *t, struct task task, const struct expr *expr, uint32_t next)
{
    task.expr = expr;
    task.at = tagged_reserve(task.graph);
    task.next = next;
    vec_push(&t->tasks, task);
    return task.at;
}

static struct tagged_node reader(struct tagging *t, struct task task, struct byteset bytes)
{
    bytes = byteset_intersection(bytes, t->request.alphabet);
    return (struct tagged_node){.kind = TAGGED_READ,
                                .value = tagged_set_number(task.graph->store, bytes),
                                .next = task.next};
}

/* Leaves the task with what is within its group. */
static void open_group(struct task *task)
{
    struct tagged_node tag = {
        .kind = TAGGED_SAVE, .firm = task->firm, .value = 2 * task->group + 1, .next = task->next};
    task->next = tagged_add(task->graph, tag);
    tag.value = 2 * task->group++;
    tag.next = tagged_reserve(task->graph);
    fill(*task, tag);
    task->at = tag.next;
}

/* ---- Choices ---- */

/* They form a balanced tree, so that the next byte rules out many at once. */
static void add_choices(struct tagging *t, struct task task)
{
    const struct expr *rest = task.expr;
    t->choices.count = t->entries.count = 0;
    do
        vec_push(&t->choices, rest->right);
    while ((rest = rest->left)->kind == EXPR_EITHER && !rest->group);
    vec_push(&t->choices, rest);

    task.firm = false;
    while (t->choices.count > 0) {
        const struct expr *choice = vec_pop(&t->choices);
        vec_push(&t->entries, push(t, task, choice, task.next));
        task.group += traits_of(t, choice).groups;
    }
    uint32_t *entries = t->entries.items;
    for (size_t step = 1; step < t->entries.count; step *= 2)
        for (size_t i = 0; i + step < t->entries.count; i += 2 * step)
            entries[i] = tagged_add(task.graph, tagged_choice(entries[i], entries[i + step]));
    fill(task, tagged_jump(entries[0]));
}

/* ---- Repeats. Each function returns the entry of the rounds that it adds. ---- */

static struct tagged_node go_on_or_leave(struct task task, uint32_t round)
{
    return task.expr->count.lazy ? tagged_choice(task.next, round)
                                 : tagged_choice(round, task.next);
}

static uint32_t add_run(struct tagging *t, struct task task, struct byteset bytes, uint32_t most)
{
    struct tagged_node run = reader(t, task, bytes);
    run.kind = TAGGED_RUN;
    run.lazy = task.expr->count.lazy;
    run.other = most;
    return most > 0 ? tagged_add(task.graph, run) : task.next;
}

/* Any number of a Unicode class, as runs of its ASCII with the other characters between them. */
static uint32_t add_wide_run(struct tagging *t, struct task task)
{
    struct byteset ascii = {{0}};
    charset wide = {0};
    vec_each (range, task.expr->left->characters) {
        ascii = byteset_union(ascii, byte_range(range->low, MIN(range->high, 0x7f)));
        if (range->high >= 0x80)
            charset_add(&wide, MAX(range->low, 0x80), range->high);
    }
    struct task between = task;
    between.at = between.next = tagged_reserve(task.graph);
    uint32_t run = add_run(t, between, ascii, TAGGED_ENDLESS);
    uint32_t other = push(t, task, expr_characters(t->builder->syntax, &wide, true), run);
    fill(between, go_on_or_leave(task, other));
    vec_free(&wide);
    return run;
}

/* One round or more. */
static uint32_t add_loop(struct tagging *t, struct task task)
{
    struct tagged_graph *graph = task.graph;
    const struct expr *body = task.expr->left;
    uint32_t round = 0;
    task.firm = false;
    task.at = tagged_reserve(graph);
    if (traits_of(t, body).may_be_empty) {
        struct tagged_node leave = {.kind = TAGGED_LEAVE, .next = task.at, .other = task.next};
        round = push(t, task, body, tagged_add(graph, leave));
        round = tagged_add(graph, (struct tagged_node){.kind = TAGGED_ENTER, .next = round});
    } else {
        round = push(t, task, body, task.at);
    }
    fill(task, go_on_or_leave(task, round));
    return round;
}

/* The loop's first round is one of those that the repeat must have, if there are any. */
static uint32_t add_loop_for(struct tagging *t, struct task task, uint32_t *least)
{
    uint32_t round = add_loop(t, task);
    if (*least == 0)
        return tagged_add(task.graph, go_on_or_leave(task, round));
    --*least;
    return round;
}

static uint32_t add_optional_rounds(struct tagging *t, struct task task, uint32_t count)
{
    uint32_t entry = task.next;
    task.firm = false;
    for (uint32_t i = 0; i < count; i++)
        entry = tagged_add(task.graph, go_on_or_leave(task, push(t, task, task.expr->left, entry)));
    return entry;
}

static void add_repeat(struct tagging *t, struct task task)
{
    const struct expr *body = task.expr->left;
    uint32_t least = task.expr->count.min, most = task.expr->count.max, entry = 0;
    bool endless = most == REPEAT_UNBOUNDED;
    if (task.runs && traits_of(t, body).single && !body->group)
        entry = add_run(t, task, *body->symbols, endless ? TAGGED_ENDLESS : most - least);
    else if (task.runs && endless && body->kind == EXPR_CHARACTERS)
        entry = add_wide_run(t, task);
    else if (!endless)
        entry = add_optional_rounds(t, task, most - least);
    else
        entry = add_loop_for(t, task, &least);
    while (least-- > 0)
        entry = push(t, task, body, entry);
    fill(task, tagged_jump(entry));
}

/* ---- Pieces ---- */

static bool add_piece(struct tagging *t, struct task task)
{
    struct nfa nfa = {0};
    bool fits = lower(&t->builder->lowering, task.expr, FOR_ENDS, &t->budget, &nfa, t->overflow);
    if (fits)
        fill(task, tagged_jump(tagged_embed_nfa(task.graph, &nfa, task.next)));
    nfa_free(&nfa);
    return fits;
}

/* The right operand only matters for its groups, since the piece holds the rest of its meaning. */
static bool joins_right(struct tagging *t, const struct expr *expr)
{
    return expr->kind == EXPR_BOTH && traits_of(t, expr->right).groups > 0;
}

static void open_operands(struct tagging *t, struct task task)
{
    const struct expr *operands[] = {task.expr->left, task.expr->right};
    struct tagged_graph *graphs = task.operands = NEW(struct tagged_graph, 2);
    vec_push(&t->tasks, task);
    for (unsigned i = 0; i < 1u + joins_right(t, task.expr); i++) {
        graphs[i] = tagged_graph_new(task.graph->store);
        vec_push(&t->tasks, (struct task){operands[i], &graphs[i], TAGGED_START, TAGGED_MATCH,
                                          task.group, .firm = task.firm});
        task.group += traits_of(t, operands[i]).groups;
    }
}

static bool join_operands(struct tagging *t, struct task task)
{
    struct tagged_graph *left = &task.operands[0], *right = &task.operands[1];
    struct tagged_graph piece = tagged_graph_new(task.graph->store);
    bool fits = add_piece(t, (struct task){task.expr, &piece, .next = TAGGED_MATCH}) &&
                tagged_settle(&piece, false, NULL) && tagged_settle(left, false, NULL) &&
                tagged_intersect(left, &piece);
    if (fits && joins_right(t, task.expr))
        fits = tagged_settle(right, false, NULL) && tagged_intersect(left, right);
    if (fits)
        fill(task, tagged_jump(tagged_embed(task.graph, left, task.next)));
    tagged_graph_free(&piece);
    return fits;
}

static void free_operands(struct task task)
{
    for (unsigned i = 0; task.operands && i < 2; i++)
        tagged_graph_free(&task.operands[i]);
    free(task.operands);
}

/* ---- The whole ---- */

static void add_sequence(struct tagging *t, struct task task)
{
    struct task second = task;
    second.group += traits_of(t, task.expr->left).groups;
    task.next = push(t, second, task.expr->right, task.next);
    task.expr = task.expr->left;
    vec_push(&t->tasks, task);
}

static bool perform(struct tagging *t, struct task task)
{
    const struct expr *expr = task.expr;
    if (expr->group)
        open_group(&task);
    switch (traits_of(t, expr).single ? EXPR_SYMBOLS : expr->kind) {
    case EXPR_SYMBOLS:
        fill(task, reader(t, task, *expr->symbols));
        break;
    case EXPR_ASSERT:
        fill(task, (struct tagged_node){TAGGED_ASSERT, .value = expr->assertion, task.next});
        break;
    case EXPR_TEXT:
    case EXPR_NAME:
        task.expr = expr->left;
        task.graph->store->parts++;
        vec_push(&t->tasks, task);
        break;
    case EXPR_SEQUENCE:
        add_sequence(t, task);
        break;
    case EXPR_EITHER:
        add_choices(t, task);
        break;
    case EXPR_REPEAT:
        add_repeat(t, task);
        break;
    case EXPR_BOTH:
    case EXPR_BUT_NOT:
        open_operands(t, task);
        break;
    case EXPR_CHARACTERS:
    case EXPR_NOT:
        return add_piece(t, task);
    }
    return true;
}

bool tagging_make(struct builder *builder, struct tagging_request request,
                  struct tagged_graph *graph, struct overflow *overflow)
{
    struct tagging t = {builder, request, builder_budget(builder), .overflow = overflow};
    bool runs = byteset_count(&request.alphabet) == 256, fits = true;
    *overflow = (struct overflow){OVERFLOW_PARTS, 0};
    vec_push(&t.tasks, (struct task){request.expr, graph, TAGGED_START, TAGGED_MATCH, .group = 1,
                                     .firm = true, .runs = runs});
    while (t.tasks.count > 0) {
        struct task task = vec_pop(&t.tasks);
        fits = fits && (task.operands ? join_operands(&t, task) : perform(&t, task)) &&
               tagged_fits(graph->store);
        free_operands(task);
    }
    vec_free(&t.tasks);
    vec_free(&t.choices);
    vec_free(&t.entries);
    return fits;
}
