/* Chains the kernels: skip falls back on a dense kernel, and both on the walk. */
#include "backend/kernels/scanner.h"

struct scanners scanners_new(struct ir *ir, const char *name, bool shared)
{
    return (struct scanners){.ir = ir, .name = name, .shared = shared};
}

static ir_value emit_dense(struct kernel *k, ir_value walk)
{
    return k->shape.dense == DENSE_SHIFT ? kernel_shift(k, walk) : kernel_lanes(k, walk);
}

/* The place for the function of a shape, which is null until it is written. */
static ir_value *function_for(struct scanners *scanners, struct kernel_shape shape)
{
    bool added = false;
    uint32_t number = map_add(&scanners->shapes, &shape, sizeof shape, &added);
    if (added)
        vec_push(&scanners->functions, NULL);
    return &scanners->functions.items[number];
}

/* Each stage is written once for its own shape, which has only what that stage depends on. */
static ir_value emit_kernels(struct scanners *scanners, struct kernel *k)
{
    struct kernel_shape stage = {
        .dense = DENSE_WALK, .cell_bits = k->shape.cell_bits, .reports = k->shape.reports};
    ir_value *known = function_for(scanners, stage);
    ir_value walk = *known = *known ? *known : kernel_walk(k);

    stage.dense = k->shape.dense;
    stage.compose_width = k->shape.compose_width;
    known = function_for(scanners, stage);
    ir_value dense = *known = *known ? *known : emit_dense(k, walk);
    if (k->shape.filter.kind == FILTER_OFF)
        return dense;
    known = function_for(scanners, k->shape);
    return *known = *known ? *known : kernel_skip(k, dense, walk);
}

struct scanner scanners_add(struct scanners *scanners, const struct pass *pass)
{
    struct ir *ir = scanners->ir;
    const char *name =
        arena_printf(&ir->arena, "%s.%s%zu", ir->isa->name, scanners->name, scanners->count++);
    struct kernel k = kernel_of(ir, name, pass);
    if (!scanners->shared) {
        scanners_free(scanners); /* the code so far has other passes' fields in it */
        return (struct scanner){emit_kernels(scanners, &k), ir_null(ir)};
    }

    ir_value fields = ir_struct(ir, k.field, FIELD_COUNT);
    k.descriptor_type = LLVMTypeOf(fields);
    ir_value function = emit_kernels(scanners, &k);
    return (struct scanner){function, ir_global(ir, "descriptor", fields)};
}

void scanners_free(struct scanners *scanners)
{
    map_free(&scanners->shapes);
    vec_free(&scanners->functions);
}
