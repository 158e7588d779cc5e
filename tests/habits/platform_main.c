/* A program without a C library, which clang compiles for each platform. It passes a double, so
 * that its object has a floating-point ABI, and runs the matcher's own code. */
#include <fusm_object.h>

extern const fusm_matcher probe;
const char FUSM_ABI = 0;

/* NOLINTBEGIN: what any code on Windows may need of the C library */
int _fltused;

void __chkstk(void)
{
}
/* NOLINTEND */

double same(double value)
{
    return value;
}

static int add_end(void *sum, size_t primary, uint64_t end)
{
    *(uint32_t *)sum += (uint32_t)end + (uint32_t)primary;
    return 0;
}

/* Gives 0 if the matches end at 4 and at 8. */
int run(void)
{
    fusm_state state = 0;
    uint32_t sum = 0;
    probe.feed(&state, 0, (const uint8_t *)"xabc abc", 8, add_end, &sum);
    return (int)sum - 12;
}

void start(void)
{
#if defined(__riscv) && !defined(__riscv_e)
    register long status __asm__("a0") = run();
    __asm__ volatile("li a7, 93\n\tecall" : : "r"(status));
#elif defined(__loongarch__)
    register long status __asm__("a0") = run();
    __asm__ volatile("li.w $a7, 93\n\tsyscall 0" : : "r"(status));
#elif defined(__aarch64__) && defined(__linux__)
    register long status __asm__("x0") = run();
    __asm__ volatile("mov x8, 93\n\tsvc 0" : : "r"(status));
#else
    run();
#endif
}
