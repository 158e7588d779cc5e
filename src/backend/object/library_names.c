/* A matcher that is called `time` links without complaint, and takes the place of time(). The C
 * library that this program runs on is asked for its names, so there is no list to keep. */
#include "backend/object/library_names.h"

#include "support/alloc.h"

#include <dlfcn.h>
#include <string.h>

static bool exports(const char *library, const char *symbol)
{
    void *handle = dlopen(library, RTLD_LAZY);
    bool found = handle && dlsym(handle, symbol);
    if (handle)
        dlclose(handle);
    return found;
}

static bool is_library_name(const char *symbol)
{
    /* Macros, what glibc links statically, and what other C libraries add. */
    static const char *const unexported[] = {
        "assert", "at_quick_exit",  "atexit",  "complex", "fgetln",   "gets",   "kevent", "kqueue",
        "pledge", "pthread_atfork", "strlcat", "strlcpy", "strtonum", "sysctl", "unveil"};
    for (size_t i = 0; i < COUNT_OF(unexported); i++)
        if (strcmp(symbol, unexported[i]) == 0)
            return true;
    return exports("libc.so.6", symbol) || exports("libm.so.6", symbol);
}

void warn_of_library_name(const char *symbol, struct diag *diag)
{
    if (is_library_name(symbol))
        diag_warning(diag,
                     "the matcher's symbol '%s' is also the C library's, and a program that uses "
                     "both will crash or fail to compile; give another, as in --name %s_matcher",
                     symbol, symbol);
}
