/* Chains the kernels: skip falls back on a dense kernel, and both on the walk. */
#include "backend/kernels/scanner.h"

/* Code for each of thousands of passes would take minutes to compile. */
enum {
    MAX_SPECIALISED = 16
};

struct scanners scanners_new(struct ir *ir, const char *name, size_t passes)
{
    return (struct scanners){.ir = ir, .name = name, .shared = passes > MAX_SPECIALISED};
}

static ir_value emit_kernels(struct kernel *k)
{
    ir_value walk = kernel_walk(k), dense = walk;
    if (k->shape.dense == DENSE_SHIFT)
        dense = kernel_shift(k, walk);
    if (k->shape.dense == DENSE_LANES || k->shape.dense == DENSE_COMPOSE)
        dense = kernel_lanes(k, walk);
    return k->shape.filter.kind == FILTER_OFF ? dense : kernel_skip(k, dense, walk);
}

struct scanner scanners_add(struct scanners *scanners, const struct pass *pass)
{
    struct ir *ir = scanners->ir;
    const char *name =
        arena_printf(&ir->arena, "%s.%s%zu", ir->isa->name, scanners->name, scanners->count++);
    struct kernel k = kernel_of(ir, name, pass);
    if (!scanners->shared)
        return (struct scanner){emit_kernels(&k), ir_null(ir)};

    ir_value fields = ir_struct(ir, k.field, FIELD_COUNT);
    k.descriptor_type = LLVMTypeOf(fields);
    bool added = false;
    uint32_t shape = map_add(&scanners->shapes, &k.shape, sizeof k.shape, &added);
    if (added)
        vec_push(&scanners->functions, emit_kernels(&k));
    return (struct scanner){scanners->functions.items[shape], ir_global(ir, "descriptor", fields)};
}

void scanners_free(struct scanners *scanners)
{
    map_free(&scanners->shapes);
    vec_free(&scanners->functions);
}
