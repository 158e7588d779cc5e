/* Feeds standard input to the matcher `subject`, in pieces of the sizes that the arguments give,
 * and prints a digest of each machine's states and reports: from fusm_feed, then from
 * fusm_feed_one. Before each piece a state is lost and recovered. foreign.c runs it on other
 * machines. */
#include "digest.h"
#include "fenced.h"

#include <fusm.h>
#include <stdio.h>

enum {
    MAX_MACHINES = 256
};

extern const fusm_matcher subject;

static int note_match(void *user, size_t primary, uint64_t end)
{
    digest_add((uint64_t *)user + primary, end);
    return 0;
}

int main(int argc, char **argv)
{
    static char piece[FENCED_ROOM];
    static fusm_state together[MAX_MACHINES], alone[MAX_MACHINES];
    static uint64_t digests[2][MAX_MACHINES];
    size_t machines = fusm_machines(&subject);
    uint64_t offset = 0;
    for (int i = 1; i < argc; i++) {
        size_t size = fread(piece, 1, strtoul(argv[i], NULL, 10), stdin);
        const void *data = fenced_copy(piece, size, i % 4);
        if (fusm_faults(&subject) > 0 && machines > 0)
            together[(size_t)i % machines] = FUSM_LOST;
        if (fusm_recover(&subject, together) != FUSM_OK ||
            fusm_feed(&subject, together, offset, data, size, note_match, digests[0]) != FUSM_OK)
            return 1;
        for (size_t k = 0; k < machines; k++) {
            fusm_feed_one(&subject, k, &alone[k], offset, data, size, note_match, digests[1]);
            digest_add(&digests[0][k], together[k]);
            digest_add(&digests[1][k], alone[k]);
        }
        offset += size;
    }
    for (size_t k = 0; k < machines; k++)
        printf("%llx %llx\n", (unsigned long long)digests[0][k], (unsigned long long)digests[1][k]);
    return 0;
}
