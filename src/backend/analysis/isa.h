/* The instruction sets that kernels are written for. */
#ifndef FUSM_BACKEND_ANALYSIS_ISA_H
#define FUSM_BACKEND_ANALYSIS_ISA_H

struct isa {
    const char *name;
    const char *features;  /* what LLVM must be told beyond the target's baseline */
    unsigned vector_bytes; /* 0: no vectors, and only the plain table kernel */
    unsigned lookup_bytes; /* the largest table that one instruction indexes with each byte */
    enum isa_kind {
        ISA_PORTABLE,
        ISA_SSE2,
        ISA_AVX2,
        ISA_AVX512,
        ISA_NEON
    } kind;
};

/* By isa_kind. */
extern const struct isa isa_table[];

#endif
