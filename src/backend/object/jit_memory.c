/* LLVM's code is most of what a process holds after compiling, and is not run again. */
#include "backend/backend.h"

#include <link.h>
#include <malloc.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

/* Read-only pages come back from their file if they are ever touched. */
static int drop_pages(struct dl_phdr_info *library, size_t size, void *user)
{
    (void)size, (void)user;
    if (!strstr(library->dlpi_name, "/libLLVM"))
        return 0;
    uintptr_t page = (uintptr_t)sysconf(_SC_PAGESIZE);
    for (size_t i = 0; i < library->dlpi_phnum; i++) {
        const ElfW(Phdr) *segment = &library->dlpi_phdr[i];
        uintptr_t start = library->dlpi_addr + segment->p_vaddr;
        uintptr_t first = (start + page - 1) / page * page;
        uintptr_t end = (start + segment->p_filesz) / page * page;
        if (segment->p_type == PT_LOAD && !(segment->p_flags & PF_W) && first < end)
            /* NOLINTNEXTLINE(performance-no-int-to-ptr): the loader gives addresses as integers */
            madvise((void *)first, end - first, MADV_DONTNEED);
    }
    return 0;
}

void backend_release_memory(void)
{
    dl_iterate_phdr(drop_pages, NULL);
    malloc_trim(0);
}
