/* Compiling the vector kernels of one pass takes as long as a plain walk over several MiB. */
#include "cli/small_input.h"

#include "scan/unpacker.h"

#include <poll.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    SMALL = 1 << 20,
    PACKED_RATIO = 30, /* about what a log shrinks by, at best */
};

/* A pipe's size is known once its writer has left, as `echo` has by now. */
static uint64_t size_of_pipe(int descriptor)
{
    struct pollfd pipe = {.fd = descriptor};
    int size = 0;
    bool ended = poll(&pipe, 1, 0) > 0 && (pipe.revents & POLLHUP);
    return ended && ioctl(descriptor, FIONREAD, &size) == 0 ? (uint64_t)size : SMALL;
}

/* SMALL if it is not known. What cannot be read has none. */
static uint64_t size_of(const char *path)
{
    bool standard = strcmp(path, "-") == 0;
    struct stat status;
    if ((standard ? fstat(STDIN_FILENO, &status) : stat(path, &status)) != 0 ||
        S_ISDIR(status.st_mode))
        return 0;
    if (standard && S_ISFIFO(status.st_mode))
        return size_of_pipe(STDIN_FILENO);
    if (!S_ISREG(status.st_mode) || status.st_size >= SMALL)
        return SMALL;
    return (uint64_t)status.st_size * (packing_is_known(packing_of_file(path)) ? PACKED_RATIO : 1);
}

bool input_is_small(const string_vec *paths)
{
    uint64_t size = 0;
    for (size_t i = 0; i < paths->count && size < SMALL; i++)
        size += size_of(paths->items[i]);
    return size < SMALL;
}
