/* An application for oracle.c to build: it feeds standard input to a generated object in chunks of
 * the size that its argument gives, and prints the matches as they come. */
#include <fusm.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

extern const fusm_matcher linked;

static int print_match(void *user, size_t primary, uint64_t end)
{
    return fprintf(user, "%" PRIu64 "\t%s\n", end, fusm_name(&linked, primary)) < 0;
}

int main(int argc, char **argv)
{
    static char buffer[65536];
    static fusm_state states[256];
    size_t chunk = argc == 2 ? strtoul(argv[1], NULL, 10) : 0;
    if (chunk == 0 || chunk > sizeof buffer || fusm_machines(&linked) > 256)
        return 2;
    uint64_t offset = 0;
    fusm_reset(&linked, states);
    for (size_t size = 0; (size = fread(buffer, 1, chunk, stdin)) > 0; offset += size)
        if (fusm_feed(&linked, states, offset, buffer, size, print_match, stdout) != FUSM_OK)
            return 1;
    return fusm_finish(&linked, states, offset, print_match, stdout) != FUSM_OK;
}
