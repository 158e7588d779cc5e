/* Edit distance with swaps of neighbours, blind to ASCII case. */
#include "frontend/suggest.h"

#include "support/alloc.h"

#include <stdbool.h>
#include <string.h>
#include <strings.h>

enum {
    LONGEST_NAME = 63
};

static bool alike(const char *a, const char *b)
{
    return strncasecmp(a, b, 1) == 0;
}

static size_t edit_distance(const char *a, size_t a_size, const char *b, size_t b_size)
{
    size_t rows[3][LONGEST_NAME + 1] = {{0}};
    for (size_t i = 0; i <= a_size; i++) {
        size_t *row = rows[i % 3], *above = rows[(i + 2) % 3], *two_above = rows[(i + 1) % 3];
        for (size_t j = 0; j <= b_size; j++) {
            if (i == 0 || j == 0) {
                row[j] = i + j;
                continue;
            }
            size_t replaced = above[j - 1] + !alike(a + i - 1, b + j - 1);
            row[j] = MIN(replaced, MIN(above[j], row[j - 1]) + 1);
            if (i > 1 && j > 1 && alike(a + i - 1, b + j - 2) && alike(a + i - 2, b + j - 1))
                row[j] = MIN(row[j], two_above[j - 2] + 1);
        }
    }
    return rows[a_size % 3][b_size];
}

void suggestion_offer(struct suggestion *suggestion, const char *name)
{
    size_t size = strnlen(name, LONGEST_NAME + 1);
    size_t wrong_size = strnlen(suggestion->wrong, LONGEST_NAME + 1);
    if (MAX(size, wrong_size) > LONGEST_NAME || strcmp(name, suggestion->wrong) == 0)
        return;
    size_t distance = edit_distance(suggestion->wrong, wrong_size, name, size);
    if (distance <= (MAX(size, wrong_size) + 1) / 3 &&
        (!suggestion->best || distance < suggestion->distance)) {
        suggestion->best = name;
        suggestion->distance = distance;
    }
}

const char *suggestion_text(const struct suggestion *suggestion, struct arena *arena)
{
    return suggestion->best ? arena_printf(arena, "; did you mean '%s'?", suggestion->best) : "";
}
