/* A hundred counters, each of which could be on a sensor of its own, and their two backups. Two
 * sensors lose their counts, and later a third is wrong. Both times the true counts come back. */
#include "sensors.h"

#include <stdio.h>
#include <string.h>

static int repairs(fusm_state *states, const fusm_state *truth, const char *what)
{
    int repaired = fusm_check(&sensors, states) == FUSM_FAULTY &&
                   fusm_recover(&sensors, states) == FUSM_OK &&
                   memcmp(states, truth, SENSORS_MACHINES * sizeof *states) == 0;
    printf("%s: %s\n", what, repaired ? "repaired" : "NOT repaired");
    return repaired;
}

int main(void)
{
    unsigned char firings[1000];
    for (unsigned i = 0; i < sizeof firings; i++)
        firings[i] = (unsigned char)(i * i / 7 % SENSORS_PRIMARIES);

    /* Every machine reads the firings by itself. The backups never ask a sensor for its count. */
    fusm_state truth[SENSORS_MACHINES] = {0}, states[SENSORS_MACHINES];
    for (size_t i = 0; i < SENSORS_MACHINES; i++)
        if (fusm_feed_one(&sensors, i, &truth[i], 0, firings, sizeof firings, NULL, NULL) !=
            FUSM_OK)
            return 1;
    for (size_t i = SENSORS_PRIMARIES; i < SENSORS_MACHINES; i++)
        printf("backup %s has %lu states\n", fusm_name(&sensors, i),
               (unsigned long)fusm_state_count(&sensors, i));

    memcpy(states, truth, sizeof states);
    states[sensors_s17] = states[sensors_s82] = FUSM_LOST;
    if (!repairs(states, truth, "s17 and s82 are lost"))
        return 1;
    states[sensors_s40] = (states[sensors_s40] + 1) % 3;
    return !repairs(states, truth, "s40 is wrong");
}
