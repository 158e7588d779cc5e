/* Programs for other machines: built with no C library, and run under qemu. */
#ifndef FUSM_TESTS_EMULATED_H
#define FUSM_TESTS_EMULATED_H

struct emulated {
    const char *triple, *compiler, *flags, *emulator;
};

extern const struct emulated emulated_aarch64, emulated_big_endian, emulated_cortex_m0,
    emulated_cortex_m3;

/* Runs `fusm build` with these arguments, links the object with the runtime and the C file, and
 * expects that program to succeed and print just `output`. It skips the case for want of a tool. */
void expect_emulated(const struct emulated *machine, const char *arguments, const char *c_file,
                     const char *output);

/* C source that ends the program, with its `long wrong` as the status. */
#define EMULATED_EXIT                                                                              \
    "#ifdef __aarch64__\n"                                                                         \
    "    __asm__ volatile(\"mov x0, %0; mov x8, 93; svc 0\" : : \"r\"(wrong));\n"                  \
    "#else\n"                                                                                      \
    "    __asm__ volatile(\"mov r0, %0; movs r7, #1; svc 0\" : : \"r\"(wrong));\n"                 \
    "#endif\n"

#endif
