/* Each part is surveyed once, after its own parts. */
#include "frontend/survey.h"

#include "frontend/bounds.h"

#include <assert.h>

typedef VEC(const struct expr *) expr_vec;

static const struct traits *known(const struct survey *survey, const struct expr *expr)
{
    uint32_t number = map_find(&survey->exprs, (const void *)&expr, sizeof expr);
    return number < survey->traits.count ? &survey->traits.items[number] : NULL;
}

static bool may_be_empty(const struct expr *expr, struct traits left, struct traits right)
{
    switch (expr->kind) {
    case EXPR_NOT:
        return true;
    case EXPR_REPEAT:
        return expr->count.min == 0 || left.may_be_empty;
    case EXPR_EITHER:
        return left.may_be_empty || right.may_be_empty;
    case EXPR_SEQUENCE:
    case EXPR_BOTH:
        return left.may_be_empty && right.may_be_empty;
    default:
        return left.may_be_empty;
    }
}

static struct traits traits_from_parts(const struct survey *survey, const struct expr *expr)
{
    if (!expr->left)
        return (struct traits){.may_be_empty = expr->kind == EXPR_ASSERT,
                               .single = expr->kind == EXPR_SYMBOLS};
    struct traits left = *known(survey, expr->left);
    struct traits right = expr->right ? *known(survey, expr->right) : (struct traits){.single = 1};
    uint32_t inner = left.groups + right.groups;
    return (struct traits){.groups = MIN(inner + (expr->group != NULL), MAX_GROUPS + 1),
                           .may_be_empty = may_be_empty(expr, left, right),
                           .single = expr->symbols && expr->kind != EXPR_NOT && inner == 0 &&
                                     left.single && right.single,
                           .lazy = left.lazy || right.lazy ||
                                   (expr->kind == EXPR_REPEAT && expr->count.lazy)};
}

struct traits survey_traits(struct survey *survey, const struct expr *expr)
{
    if (known(survey, expr))
        return *known(survey, expr);
    expr_vec stack = {0};
    vec_push(&stack, expr);
    while (stack.count > 0) {
        const struct expr *part = vec_last(&stack);
        if (part->left && !known(survey, part->left)) {
            vec_push(&stack, part->left);
        } else if (part->right && !known(survey, part->right)) {
            vec_push(&stack, part->right);
        } else {
            struct traits traits = traits_from_parts(survey, part);
            map_add(&survey->exprs, (const void *)&part, sizeof part, NULL);
            vec_push(&survey->traits, traits);
            stack.count--;
        }
    }
    vec_free(&stack);
    return vec_last(&survey->traits);
}

/* A part that has been seen before gets a copy of the names that it gave then. */
string_vec survey_names(struct survey *survey, const struct expr *expr)
{
    uint32_t groups = survey_traits(survey, expr).groups;
    assert(groups <= MAX_GROUPS);
    string_vec names = {0};
    vec_reserve(&names, groups);
    expr_vec stack = {0};
    uint32_t *seen_at = NEW(uint32_t, survey->traits.count); /* one more than its first name's */
    vec_push(&stack, expr);
    while (stack.count > 0) {
        const struct expr *part = vec_pop(&stack);
        const struct traits *traits = part ? known(survey, part) : NULL;
        if (!traits || traits->groups == 0)
            continue;
        uint32_t *first = &seen_at[traits - survey->traits.items];
        for (uint32_t i = 0; *first > 0 && i < traits->groups; i++)
            names.items[names.count++] = names.items[*first - 1 + i];
        if (*first > 0)
            continue;
        *first = (uint32_t)names.count + 1;
        if (part->group)
            names.items[names.count++] = part->group->name;
        vec_push(&stack, part->right);
        vec_push(&stack, part->left);
    }
    assert(names.count == groups);
    free(seen_at);
    vec_free(&stack);
    return names;
}

void survey_free(struct survey *survey)
{
    map_free(&survey->exprs);
    vec_free(&survey->traits);
}
