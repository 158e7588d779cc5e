/* A program for a Cortex-M with no C library. It loses two states in the middle of a match, and
 * ends by a Linux system call, so that qemu-user can run it. */
#include "parity.h"

/* GCC may call these even in freestanding code. */
void *memcpy(void *to, const void *from, size_t size)
{
    while (size-- > 0)
        ((volatile char *)to)[size] = ((const char *)from)[size];
    return to;
}

void *memset(void *to, int byte, size_t size)
{
    while (size-- > 0)
        ((volatile char *)to)[size] = (char)byte;
    return to;
}

static int add_end(void *user, size_t primary, uint64_t end)
{
    ((uint32_t *)user)[primary] += (uint32_t)end;
    return 0;
}

/* In "010201", A is even again at 3 and 5, B at 4 and C at 3. */
static int works(void)
{
    fusm_state states[PARITY_MACHINES];
    uint32_t sums[PARITY_PRIMARIES] = {0};
    fusm_reset(&parity, states);
    if (fusm_feed(&parity, states, 0, "01", 2, add_end, sums) != FUSM_OK)
        return 0;
    states[parity_A] = states[parity_B] = FUSM_LOST;
    return fusm_recover(&parity, states) == FUSM_OK &&
           fusm_feed(&parity, states, 2, "0201", 4, add_end, sums) == FUSM_OK &&
           sums[parity_A] == 3 + 5 && sums[parity_B] == 4 && sums[parity_C] == 3;
}

void reset(void)
{
    register int status __asm__("r0") = !works();
    __asm__ volatile("movs r7, #1\n\tsvc 0" : : "r"(status));
}
