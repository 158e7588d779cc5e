/* Finds light edges without looking at every pair. The rows are sorted, which makes a trie of them,
 * and the trie is joined with itself: two branches are followed together only while the columns on
 * which they differ weigh little enough. The recursion is as deep as there are columns, which the
 * recovery index limits. */
#include "fusion/fault_graph.h"

#include <limits.h>

enum {
    FEW_PAIRS = 24, /* comparing this many costs less than splitting their ranges */
    EDGE_STEPS = 4, /* the charge for keeping an edge, which bounds their memory */
};

struct range {
    uint32_t begin, end; /* in the sorted rows */
};

struct join {
    const struct fault_graph *graph;
    uint32_t *order; /* the rows, sorted */
    uint32_t *cells; /* their columns, row by row in that order */
    struct work_budget *budget;
    edge_vec *edges; /* null to stop at the first */
    bool found;
};

static struct join join_new(const struct fault_graph *graph, struct work_budget *budget)
{
    uint32_t *order = partition_discrete(graph->rows).block, *sorted = NEW(uint32_t, graph->rows);
    for (size_t c = graph->column_count; c-- > 0;) {
        const struct partition *column = &graph->columns[c];
        uint32_t *place = NEW(uint32_t, (size_t)column->blocks + 1);
        for (uint32_t r = 0; r < graph->rows; r++)
            place[column->block[r] + 1]++;
        for (uint32_t b = 1; b < column->blocks; b++)
            place[b] += place[b - 1];
        for (uint32_t r = 0; r < graph->rows; r++)
            sorted[place[column->block[order[r]]]++] = order[r];
        free(place);
        uint32_t *spare = order;
        order = sorted;
        sorted = spare;
    }
    free(sorted);
    uint32_t *cells = NEW(uint32_t, graph->rows * graph->column_count);
    for (size_t r = 0; r < graph->rows; r++)
        for (size_t c = 0; c < graph->column_count; c++)
            cells[r * graph->column_count + c] = graph->columns[c].block[order[r]];
    return (struct join){.graph = graph, .order = order, .cells = cells, .budget = budget};
}

static void join_free(struct join *join)
{
    free(join->order);
    free(join->cells);
}

static bool join_over(const struct join *join)
{
    return work_ran_out(join->budget) || (join->found && !join->edges);
}

static uint32_t cell(const struct join *join, uint32_t row, size_t column)
{
    return join->cells[row * join->graph->column_count + column];
}

static int column_weight(const struct fault_graph *graph, size_t column)
{
    return column < graph->primaries ? (int)graph->primary_weight : 1;
}

static void compare_rows(struct join *join, uint32_t a, uint32_t b, size_t from, int slack)
{
    const struct fault_graph *graph = join->graph;
    size_t column = from;
    for (; column < graph->column_count && slack >= 0; column++)
        if (cell(join, a, column) != cell(join, b, column))
            slack -= column_weight(graph, column);
    work_spend(join->budget, 1 + (column - from) / 2);
    if (slack < 0)
        return;
    struct edge edge = {{graph->node[join->order[a]], graph->node[join->order[b]]}};
    if (edge.ends[0] == edge.ends[1])
        return;
    join->found = true;
    if (join->edges && work_spend(join->budget, EDGE_STEPS))
        vec_push(join->edges, edge);
}

/* The first row of the range whose cell in the column is above `value`, or the range's end. */
static uint32_t first_above(struct join *join, struct range range, size_t column, int64_t value)
{
    while (range.begin < range.end) {
        uint32_t middle = range.begin + (range.end - range.begin) / 2;
        if (cell(join, middle, column) > value)
            range.end = middle;
        else
            range.begin = middle + 1;
        work_spend(join->budget, 1);
    }
    return range.begin;
}

/* The rows at the front of the range that share their cell in the column. */
static struct range first_branch(struct join *join, struct range range, size_t column)
{
    uint32_t value = cell(join, range.begin, column);
    if (cell(join, range.end - 1, column) != value)
        range.end = first_above(join, range, column, value);
    return range;
}

/* The ranges are the same or `a` is before `b`. Within each, rows agree before `column`. `slack` is
 * the weight that may still separate them. */
static void join_ranges(struct join *join, struct range a, struct range b, size_t column, int slack)
{
    if ((uint64_t)(a.end - a.begin) * (b.end - b.begin) <= FEW_PAIRS ||
        column == join->graph->column_count) {
        for (uint32_t i = a.begin; i < a.end && !join_over(join); i++)
            for (uint32_t j = MAX(b.begin, i + 1); j < b.end; j++)
                compare_rows(join, i, j, column, slack);
        return;
    }
    int weight = column_weight(join->graph, column);
    while (a.begin < a.end && !join_over(join)) {
        struct range left = first_branch(join, a, column);
        struct range rest = {MAX(b.begin, left.begin), b.end};
        uint32_t value = cell(join, left.begin, column);
        if (slack < weight) {
            rest.begin = first_above(join, rest, column, (int64_t)value - 1);
            rest.end = first_above(join, rest, column, value);
        }
        while (rest.begin < rest.end && work_spend(join->budget, 2) && !join_over(join)) {
            struct range right = first_branch(join, rest, column);
            bool differ = cell(join, right.begin, column) != value;
            join_ranges(join, left, right, column + 1, differ ? slack - weight : slack);
            rest.begin = right.end;
        }
        a.begin = left.end;
    }
}

unsigned fault_graph_distance(const struct fault_graph *graph, struct work_budget *budget)
{
    bool has_edges = false;
    for (uint32_t r = 0; r < graph->rows; r++)
        has_edges |= graph->node[r] != graph->node[0];
    if (!has_edges)
        return UINT_MAX;
    struct join join = join_new(graph, budget);
    struct range all = {0, graph->rows};
    unsigned weight = graph->primary_weight - 1;
    do
        join_ranges(&join, all, all, 0, (int)++weight);
    while (!join_over(&join));
    join_free(&join);
    return weight;
}

bool fault_graph_light_edges(const struct fault_graph *graph, unsigned weight, edge_vec *edges,
                             struct work_budget *budget)
{
    struct join join = join_new(graph, budget);
    struct range all = {0, graph->rows};
    join.edges = edges;
    join_ranges(&join, all, all, 0, (int)weight);
    join_free(&join);
    return !work_ran_out(budget);
}
