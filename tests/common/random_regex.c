/* A run has one to three parts, of which a third are choices. */
#include "common/random_regex.h"

void random_regex(struct text *regex, const struct regex_parts *parts, struct random *random,
                  unsigned depth)
{
    for (unsigned count = 1 + random_below(random, 3); count > 0; count--) {
        if (depth > 0 && random_below(random, 3) == 0) {
            text_puts(regex, "(");
            random_regex(regex, parts, random, depth - 1);
            text_puts(regex, "|");
            random_regex(regex, parts, random, depth - 1);
            text_puts(regex, ")");
        } else {
            text_puts(regex, parts->atoms[random_below(random, parts->atom_count)]);
        }
        text_puts(regex, parts->repeats[random_below(random, parts->repeat_count)]);
    }
}
