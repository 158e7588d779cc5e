/* Scans a log twice with the matcher of alerts.fusm. The second time two states are lost, and later
 * one is corrupted, each in the middle of a match. Both runs find the same matches. */
#include "alerts.h"

#include <inttypes.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    CHUNK = 16,
    DEEP = 8, /* states are numbered breadth first, so this one lies some way into a match */
};

struct match {
    uint64_t end;
    uint64_t primary;
};

struct matches {
    struct match *items;
    size_t count;
};

static int remember(void *user, size_t primary, uint64_t end)
{
    struct matches *matches = user;
    struct match *items = realloc(matches->items, (matches->count + 1) * sizeof *items);
    if (!items)
        return 1;
    items[matches->count++] = (struct match){end, primary};
    matches->items = items;
    return 0;
}

/* Deals the next of the two blows, if the scan has come to the place for it. */
static void strike(fusm_state *states, uint64_t offset, int *blows)
{
    if (*blows == 0 && states[alerts_login] >= DEEP) {
        printf("byte %4" PRIu64 ": login (state %" PRIu32 ") and oom (state %" PRIu32
               ") are lost\n",
               offset, states[alerts_login], states[alerts_oom]);
        states[alerts_login] = states[alerts_oom] = FUSM_LOST;
        ++*blows;
    } else if (*blows == 1 && states[alerts_refused] >= DEEP) {
        printf("byte %4" PRIu64 ": refused (state %" PRIu32 ") is overwritten with 0\n", offset,
               states[alerts_refused]);
        states[alerts_refused] = 0;
        ++*blows;
    }
}

static bool recover(fusm_state *states, uint64_t offset)
{
    fusm_state damaged[ALERTS_MACHINES];
    memcpy(damaged, states, sizeof damaged);
    if (fusm_recover(&alerts, states) != FUSM_OK)
        return false;
    for (size_t machine = 0; machine < ALERTS_MACHINES; machine++)
        if (states[machine] != damaged[machine])
            printf("byte %4" PRIu64 ":   recovered %s, in state %" PRIu32 "\n", offset,
                   fusm_name(&alerts, machine), states[machine]);
    return true;
}

static bool scan(FILE *log, bool with_faults, struct matches *matches)
{
    fusm_state states[ALERTS_MACHINES];
    fusm_reset(&alerts, states);
    char chunk[CHUNK];
    uint64_t offset = 0;
    int blows = 0;
    if (fseek(log, 0, SEEK_SET) != 0)
        return false;
    for (size_t size = 0; (size = fread(chunk, 1, sizeof chunk, log)) > 0; offset += size) {
        if (with_faults)
            strike(states, offset, &blows);
        /* fusm_feed checks the states first. If they are faulty, it consumes nothing. */
        fusm_status status = fusm_feed(&alerts, states, offset, chunk, size, remember, matches);
        if (status == FUSM_FAULTY && recover(states, offset))
            status = fusm_feed(&alerts, states, offset, chunk, size, remember, matches);
        if (status != FUSM_OK)
            return false;
    }
    return !ferror(log) && fusm_finish(&alerts, states, offset, remember, matches) == FUSM_OK;
}

static bool compare(const struct matches *clean, const struct matches *faulty)
{
    bool same = clean->count == faulty->count;
    for (size_t i = 0; i < faulty->count; i++) {
        const struct match *match = &faulty->items[i];
        printf("%" PRIu64 "\t%s\n", match->end, fusm_name(&alerts, (size_t)match->primary));
        same = same && memcmp(match, &clean->items[i], sizeof *match) == 0;
    }
    printf("%zu matches, %s a clean run's\n", faulty->count, same ? "the same as" : "NOT");
    return same;
}

int main(int argc, char **argv)
{
    if (argc != 2) {
        fprintf(stderr, "usage: %s LOG\n", argv[0]);
        return 2;
    }
    FILE *log = fopen(argv[1], "rb");
    if (!log) {
        perror(argv[1]);
        return 2;
    }
    printf("%d primaries and %d backups\n", ALERTS_PRIMARIES, ALERTS_MACHINES - ALERTS_PRIMARIES);
    struct matches clean = {0}, faulty = {0};
    bool scanned = scan(log, false, &clean) && scan(log, true, &faulty);
    if (!scanned)
        fprintf(stderr, "%s: the scan failed\n", argv[1]);
    bool same = scanned && compare(&clean, &faulty);
    free(clean.items);
    free(faulty.items);
    fclose(log);
    if (fflush(stdout) != 0) {
        perror("standard output");
        return 2;
    }
    return same ? 0 : 1;
}
