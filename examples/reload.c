/* A long-running program that takes a new rule set without a restart. It matches each line of its
 * input with the matcher `rules` of a shared object, and loads that again after SIGHUP.
 *
 *     fusm build -f rules.txt --name rules
 *     cc -shared rules.o -o new.so $(pkg-config --libs fusm-shared)
 *     mv new.so rules.so && kill -HUP $pid
 *
 * Always rename the new file into place: writing over one that is loaded crashes the program. */
#define _POSIX_C_SOURCE 200809L /* NOLINT: the name is the C library's */

#include <dlfcn.h>
#include <fcntl.h>
#include <fusm.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

/* States belong to one matcher, and its names lie in the library, so all are swapped together. */
struct rules {
    int file;
    void *library;
    const fusm_matcher *matcher;
    fusm_state *states;
};

static volatile sig_atomic_t reload_wanted;

static void want_reload(int signal_number)
{
    (void)signal_number;
    reload_wanted = 1;
}

static void unload(struct rules *rules)
{
    free(rules->states);
    if (rules->library)
        dlclose(rules->library);
    if (rules->file >= 0)
        close(rules->file);
}

/* Given a path that it has loaded, dlopen returns the old library. So each version is loaded by
 * the name of a descriptor, which stays open and is thus no other version's. With RTLD_NOW, an
 * object that needs a newer runtime is refused here. */
static bool load(struct rules *rules, const char *path)
{
    *rules = (struct rules){.file = open(path, O_RDONLY | O_CLOEXEC)};
    if (rules->file < 0) {
        perror(path);
        return false;
    }
    char name[32];
    snprintf(name, sizeof name, "/proc/self/fd/%d", rules->file);
    rules->library = dlopen(name, RTLD_NOW | RTLD_LOCAL);
    rules->matcher = rules->library ? dlsym(rules->library, "rules") : NULL;
    if (rules->matcher)
        rules->states = calloc(fusm_machines(rules->matcher), sizeof *rules->states);
    if (rules->states)
        return true;
    fprintf(stderr, "%s: %s\n", path, rules->matcher ? "out of memory" : dlerror());
    unload(rules);
    return false;
}

static bool is_unchanged(const struct rules *rules, const char *path)
{
    struct stat loaded, now;
    return fstat(rules->file, &loaded) == 0 && stat(path, &now) == 0 &&
           loaded.st_dev == now.st_dev && loaded.st_ino == now.st_ino;
}

/* The old rules go only once the new ones have loaded. Loading the same file twice would leave
 * dlopen with two names for it, one of which a later version could get. */
static void reload(struct rules *rules, const char *path)
{
    struct rules fresh;
    if (is_unchanged(rules, path))
        return;
    if (!load(&fresh, path)) {
        fputs("keeping the old rules\n", stderr);
        return;
    }
    unload(rules);
    *rules = fresh;
}

static int print_match(void *user, size_t primary, uint64_t end)
{
    const struct rules *rules = user;
    printf("%s ends at %ju\n", fusm_name(rules->matcher, primary), (uintmax_t)end);
    return 0;
}

static bool match_line(struct rules *rules, const char *line, size_t size)
{
    fusm_reset(rules->matcher, rules->states);
    return fusm_feed(rules->matcher, rules->states, 0, line, size, print_match, rules) == FUSM_OK &&
           fusm_finish(rules->matcher, rules->states, size, print_match, rules) == FUSM_OK &&
           fflush(stdout) == 0;
}

int main(int argc, char **argv)
{
    struct rules rules;
    if (argc != 2) {
        fputs("usage: reload RULES.so <LOG\n", stderr);
        return 2;
    }
    sigaction(SIGHUP, &(struct sigaction){.sa_handler = want_reload, .sa_flags = SA_RESTART}, NULL);
    if (!load(&rules, argv[1]))
        return 2;
    char *line = NULL;
    size_t room = 0;
    bool ok = true;
    for (ssize_t size = 0; ok && (size = getline(&line, &room, stdin)) > 0;) {
        /* Between two lines no match is under way, so none is lost. */
        if (reload_wanted) {
            reload_wanted = 0;
            reload(&rules, argv[1]);
        }
        ok = match_line(&rules, line, (size_t)size - (line[size - 1] == '\n'));
    }
    free(line);
    unload(&rules);
    return ok && !ferror(stdin) ? 0 : 2;
}
