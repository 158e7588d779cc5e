/* Checked heap allocation. */
#include "support/alloc.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

/* It is written beforehand, so that a signal handler may print it. */
static char exhausted[160] = "fusm: error: out of memory\n";

static void say_exhausted(void)
{
    if (write(STDERR_FILENO, exhausted, strlen(exhausted)) < 0)
        return;
}

static void *checked(void *memory)
{
    if (!memory) {
        say_exhausted();
        exit(2);
    }
    return memory;
}

/* A library that gets no memory, as LLVM, aborts at once. Any other abort goes on. */
static void on_abort(int number)
{
    if (errno != ENOMEM) { /* NOLINT(bugprone-signal-handler): POSIX lets a handler read it */
        signal(number, SIG_DFL);
        return;
    }
    say_exhausted();
    _exit(2);
}

void alloc_name_limit(void)
{
    struct rlimit space = {RLIM_INFINITY, RLIM_INFINITY}, data = space;
    getrlimit(RLIMIT_AS, &space);
    getrlimit(RLIMIT_DATA, &data);
    rlim_t least = MIN(space.rlim_cur, data.rlim_cur);
    if (least == RLIM_INFINITY)
        snprintf(exhausted, sizeof exhausted,
                 "fusm: error: out of memory: the system, which has %ld MiB, gives no more\n",
                 sysconf(_SC_PHYS_PAGES) / 1024 * sysconf(_SC_PAGESIZE) / 1024);
    else
        snprintf(exhausted, sizeof exhausted,
                 "fusm: error: out of memory: this process may take %llu MiB (ulimit -%c)\n",
                 (unsigned long long)least >> 20, least == space.rlim_cur ? 'v' : 'd');
    signal(SIGABRT, on_abort);
}

void *alloc_zeroed(size_t count, size_t size)
{
    return checked(calloc(MAX(count, 1), MAX(size, 1)));
}

void *alloc_resize(void *memory, size_t count, size_t size)
{
    return checked(reallocarray(memory, MAX(count, 1), MAX(size, 1)));
}

void *alloc_copy(const void *items, size_t count, size_t size)
{
    void *copy = alloc_resize(NULL, count, size);
    if (count > 0)
        memcpy(copy, items, count * size);
    return copy;
}
