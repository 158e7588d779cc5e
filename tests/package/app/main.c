/* A program with two matchers, in the common subset of C99 and C++. Each loses two states in the
 * middle of a match. */
#include "devices.h"
#include "words.h"

#include <stdio.h>
#include <string.h>

static int print_match(void *user, size_t primary, uint64_t end)
{
    (void)user;
    return printf("primary %u ends at %u\n", (unsigned)primary, (unsigned)end) < 0;
}

static int scan(const fusm_matcher *m, fusm_state *states, const char *text, size_t cut)
{
    size_t size = strlen(text);
    fusm_reset(m, states);
    if (fusm_feed(m, states, 0, text, cut, print_match, NULL) != FUSM_OK)
        return 0;
    states[0] = states[1] = FUSM_LOST;
    return fusm_check(m, states) == FUSM_FAULTY && fusm_recover(m, states) == FUSM_OK &&
           fusm_feed(m, states, cut, text + cut, size - cut, print_match, NULL) == FUSM_OK &&
           fusm_finish(m, states, size, print_match, NULL) == FUSM_OK;
}

int main(void)
{
    fusm_state of_words[WORDS_MACHINES], of_devices[DEVICES_MACHINES];
    if (!scan(&words, of_words, "Out of memory after 12000 ms", 8) ||
        !scan(&devices, of_devices, "\1\1\1", 1))
        return 1;
    printf("%s is in state %u of %u\n", fusm_name(&devices, devices_switch),
           (unsigned)of_devices[devices_switch],
           (unsigned)fusm_state_count(&devices, devices_switch));
    return 0;
}
