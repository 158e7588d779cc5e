/* An application that stores its states. Given a file of them, it goes on over its standard input
 * to the end of the stream and prints the matches. Given none, it prints what fusm_save writes. */
#include <fusm.h>
#include <stdio.h>

enum {
    MOST_MACHINES = 32,
    MOST_BYTES = 1024
};

extern const fusm_matcher matcher;

static int print_match(void *user, size_t primary, uint64_t end)
{
    (void)user;
    printf("%llu\t%s\n", (unsigned long long)end, fusm_name(&matcher, primary));
    return 0;
}

static fusm_status save_after(const char *text, size_t size)
{
    fusm_state states[MOST_MACHINES];
    char saved[MOST_BYTES];
    fusm_reset(&matcher, states);
    fusm_status status = fusm_feed(&matcher, states, 0, text, size, NULL, NULL);
    if (status == FUSM_OK)
        status = fusm_save(&matcher, states, size, saved, sizeof saved);
    if (status == FUSM_OK)
        fwrite(saved, 1, fusm_save_size(&matcher), stdout);
    return status;
}

static fusm_status go_on(const char *path, const char *text, size_t size)
{
    char saved[MOST_BYTES];
    FILE *file = fopen(path, "rb");
    if (!file)
        return FUSM_INVALID;
    size_t saved_size = fread(saved, 1, sizeof saved, file);
    fclose(file);

    fusm_state states[MOST_MACHINES];
    uint64_t offset = 0;
    fusm_status status = fusm_load(&matcher, states, &offset, saved, saved_size);
    if (status == FUSM_OK)
        status = fusm_feed(&matcher, states, offset, text, size, print_match, NULL);
    if (status == FUSM_OK)
        status = fusm_finish(&matcher, states, offset + size, print_match, NULL);
    return status;
}

int main(int argc, char **argv)
{
    char text[MOST_BYTES];
    size_t size = fread(text, 1, sizeof text, stdin);
    if (fusm_machines(&matcher) > MOST_MACHINES)
        return FUSM_INVALID;
    return (int)(argc > 1 ? go_on(argv[1], text, size) : save_after(text, size));
}
