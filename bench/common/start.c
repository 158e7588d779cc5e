/* The command line that all benchmarks share. */
#include "common/bench.h"

#include <errno.h>
#include <getopt.h>
#include <glob.h>
#include <stdio.h>
#include <string.h>

enum {
    MOST_FLAGS = 16,
    MOST_REPEATS = 1000,
};

static char *shared;
static char **chosen;

void bench_fail(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    fprintf(stderr, "%s: error: ", program_invocation_short_name);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
    va_end(arguments);
    exit(2);
}

static void print_help(const char *const *sections, const struct bench_flag *flags)
{
    printf("Usage: %s [OPTION...] [SECTION...]\n\n"
           "  --shared DIR    the folder of outside data\n"
           "  --repeats N     measurements behind each median\n"
           "  --quick         small inputs, to see that it runs\n",
           program_invocation_short_name);
    for (; flags && flags->name; flags++)
        printf("  %-16s%s\n", bench_format("--%s VALUE", flags->name), flags->help);
    if (sections)
        printf("\nSections:");
    for (; sections && *sections; sections++)
        printf(" %s", *sections);
    putchar('\n');
}

static bool is_listed(const char *word, const char *const *list)
{
    for (; list && *list; list++)
        if (strcmp(word, *list) == 0)
            return true;
    return false;
}

static unsigned parse_repeats(const char *word)
{
    char *end = NULL;
    unsigned long repeats = strtoul(word, &end, 10);
    if (*end || repeats < 1 || repeats > MOST_REPEATS)
        bench_fail("--repeats takes a number from 1 to %d, not '%s'", MOST_REPEATS, word);
    return (unsigned)repeats;
}

struct bench_options bench_start(int argc, char **argv, const char *const *sections,
                                 const struct bench_flag *flags)
{
    struct option known[MOST_FLAGS + 5] = {{"shared", required_argument, NULL, 's'},
                                           {"repeats", required_argument, NULL, 'r'},
                                           {"quick", no_argument, NULL, 'q'},
                                           {"help", no_argument, NULL, 'h'}};
    for (int i = 0; flags && i < MOST_FLAGS && flags[i].name; i++)
        known[4 + i] = (struct option){flags[i].name, required_argument, NULL, i};

    struct bench_options options = {.repeats = 5};
    for (int found = 0; (found = getopt_long(argc, argv, "h", known, NULL)) != -1;) {
        if (flags && found < MOST_FLAGS) {
            *flags[found].value = optarg;
        } else if (found == 's') {
            free(shared);
            if (!(options.shared = shared = realpath(optarg, NULL)))
                bench_fail("cannot open %s: %s", optarg, strerror(errno));
        } else if (found == 'r') {
            options.repeats = parse_repeats(optarg);
        } else if (found == 'q') {
            options.quick = true;
        } else {
            print_help(sections, flags);
            exit(found == 'h' ? 0 : 2);
        }
    }
    chosen = argv + optind;
    for (char **word = chosen; *word; word++)
        if (!is_listed(*word, sections))
            bench_fail("there is no section '%s'; see --help", *word);

    const char *path = getenv("PATH");
    setenv("PATH", bench_format("%s:%s", FUSM_PROGRAM_DIR, path ? path : "/usr/bin:/bin"), 1);
    setvbuf(stdout, NULL, _IOLBF, 0);
    return options;
}

bool bench_wants(const char *section)
{
    return !*chosen || is_listed(section, (const char *const *)chosen);
}

const char *bench_shared_path(const char *relative)
{
    if (shared)
        return bench_format("%s/%s", shared, relative);
    printf("skipped: needs %s; pass --shared DIR\n", relative);
    return NULL;
}

struct text bench_shared_logs(void)
{
    struct text logs = {0};
    const char *pattern = bench_shared_path("logs/*.log");
    if (!pattern)
        return logs;
    glob_t files;
    if (glob(pattern, 0, NULL, &files) != 0)
        bench_fail("there are no files %s", pattern);
    for (size_t i = 0; i < files.gl_pathc; i++) {
        struct text log = bench_read_file(files.gl_pathv[i]);
        size_t kept = 0;
        for (size_t at = 0; at < log.size; at++)
            if (log.bytes[at] != '\r')
                log.bytes[kept++] = log.bytes[at];
        text_append(&logs, log.bytes, kept);
        if (kept > 0 && log.bytes[kept - 1] != '\n')
            text_puts(&logs, "\n");
        text_free(&log);
    }
    globfree(&files);
    return logs;
}
