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

#endif
