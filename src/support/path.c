/* Taking paths apart, and following them. */
#include "support/path.h"

#include "support/alloc.h"
#include "support/text.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <linux/magic.h>
#include <string.h>
#include <sys/vfs.h>
#include <unistd.h>

enum {
    MOST_LINKS = 40,
};

const char *path_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

char *path_beside(const char *path, const char *name)
{
    struct text joined = {0};
    text_printf(&joined, "%.*s%s", name[0] == '/' ? 0 : (int)(path_name(path) - path), path, name);
    return joined.bytes;
}

bool path_sync_folder(const char *path)
{
    char *name = path_beside(path, ".");
    int folder = open(name, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    free(name);
    if (folder < 0)
        return errno == EACCES;
    int error = fsync(folder) == 0 ? 0 : errno;
    close(folder);
    errno = error;
    return error == 0 || error == EINVAL || error == ENOTSUP;
}

bool path_is_in_proc(const char *path)
{
    char *folder = path_beside(path, ".");
    struct statfs system;
    bool inside = statfs(folder, &system) == 0 && system.f_type == PROC_SUPER_MAGIC;
    free(folder);
    return inside;
}

char *path_follow_links(const char *path)
{
    char *at = alloc_copy(path, strlen(path) + 1, 1), link[PATH_MAX];
    for (unsigned count = 0; count < MOST_LINKS; count++) {
        ssize_t size = readlink(at, link, sizeof link - 1);
        if (size < 0 || path_is_in_proc(at))
            break;
        link[size] = '\0';
        char *next = path_beside(at, link);
        free(at);
        at = next;
    }
    return at;
}
