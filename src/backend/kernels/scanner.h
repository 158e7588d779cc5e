/* Scanners: a pass's kernels put together as one function. */
#ifndef FUSM_BACKEND_KERNELS_SCANNER_H
#define FUSM_BACKEND_KERNELS_SCANNER_H

#include "backend/kernels/kernel.h"

struct scanner {
    ir_value function, descriptor; /* see kernel.h */
};

/* The scanners of one entry point, for one instruction set. */
struct scanners {
    struct ir *ir;
    const char *name;
    bool shared;
    size_t count;
    struct map shapes;
    VEC(ir_value) functions; /* by shape */
};

/* If `shared`, passes of one shape get one function, and a descriptor each. */
struct scanners scanners_new(struct ir *ir, const char *name, bool shared);
struct scanner scanners_add(struct scanners *scanners, const struct pass *pass);
void scanners_free(struct scanners *scanners);

#endif
