/* The compare and bucket filters. Each step proposes among FIND_SPAN positions, from the text at
 * the probed distances back. The last step overlaps the one before, so that nothing past the buffer
 * is read. */
#include "backend/kernels/kernel.h"

enum {
    MAX_PROBES = 48,
    MAX_VECTORS = FIND_SPAN / 16
};

/* What stays in registers. COMPARE has a probe for each factor and byte; BUCKETS one for each
 * position, with tables for each bank and position. */
struct probes {
    ir_value text[MAX_PROBES]; /* the data, moved back by the probe's distance */
    ir_value mask[MAX_PROBES], value[MAX_PROBES];
    struct ir_lookup low[MAX_PROBES], high[MAX_PROBES];
};

static ir_value probe_byte(struct kernel *k, const char *name, size_t index)
{
    return ir_load(k->ir, name, k->ir->i8, k->field[FIELD_PROBES], ir_size(k->ir, index));
}

static ir_value moved_back(struct kernel *k, size_t index)
{
    struct ir *ir = k->ir;
    ir_value back = ir_cast(ir, probe_byte(k, "back", index), ir->size);
    return ir_at(ir, ir->i8, k->data, ir_sub(ir, ir_size(ir, 0), back));
}

static void load_compare(struct kernel *k, struct probes *probes)
{
    for (size_t i = 0; i < (size_t)k->shape.filter.terms * FILTER_PROBES; i++) {
        unsigned width = k->ir->isa->vector_bytes;
        probes->text[i] = moved_back(k, 3 * i);
        probes->mask[i] = ir_splat(k->ir, probe_byte(k, "mask", 3 * i + 1), width);
        probes->value[i] = ir_splat(k->ir, probe_byte(k, "value", 3 * i + 2), width);
    }
}

static void load_buckets(struct kernel *k, struct probes *probes)
{
    struct ir *ir = k->ir;
    bool nibbles = ir->isa->lookup_bytes == 16;
    size_t tables = (size_t)k->shape.filter.terms * k->shape.filter.positions;
    size_t pitch = nibbles ? 32 : 128;
    for (size_t i = 0; i < tables; i++) {
        ir_value table = ir_at(ir, ir->i8, k->field[FIELD_PROBES], ir_size(ir, i * pitch));
        probes->low[i] = ir_lookup_load(ir, table);
        if (nibbles)
            probes->high[i] = ir_lookup_load(ir, ir_at(ir, ir->i8, table, ir_size(ir, 16)));
    }
    for (size_t i = 0; i < k->shape.filter.positions; i++)
        probes->text[i] = moved_back(k, tables * pitch + i);
}

static ir_value text_at(struct ir *ir, ir_value text, ir_value position)
{
    return ir_read(ir, "text", ir_byte_vector(ir), ir_at(ir, ir->i8, text, position));
}

/* The text that probe i looks at. Several unaligned loads from a line that is still on its way from
 * memory run at a half or a third of the speed of two loads and some shuffles. SSE2 has no such
 * shuffle. */
static ir_value probe_text(struct kernel *k, const struct probes *probes, unsigned i,
                           ir_value position)
{
    struct ir *ir = k->ir;
    if (k->descriptor_type || ir->isa->kind == ISA_SSE2)
        return text_at(ir, probes->text[i], position);
    ir_value before = text_at(ir, k->data, ir_subk(ir, position, FACTOR_LENGTH));
    return ir_slide(ir, before, text_at(ir, k->data, position), k->backs[i]);
}

static ir_value test_compare(struct kernel *k, const struct probes *probes, ir_value position)
{
    struct ir *ir = k->ir;
    ir_value any = NULL;
    for (unsigned factor = 0, i = 0; factor < k->shape.filter.terms; factor++) {
        ir_value all = NULL;
        for (unsigned probe = 0; probe < FILTER_PROBES; probe++, i++) {
            ir_value bits = ir_and(ir, probe_text(k, probes, i, position), probes->mask[i]);
            ir_value equal = ir_eq(ir, bits, probes->value[i]);
            all = all ? ir_and(ir, all, equal) : equal;
        }
        any = any ? ir_or(ir, any, all) : all;
    }
    return any;
}

static ir_value buckets_allowing(struct ir *ir, const struct probes *probes, unsigned table,
                                 ir_value bytes)
{
    if (ir->isa->lookup_bytes > 16)
        return ir_lookup(ir, probes->low[table], bytes);
    ir_value low = ir_lookup(ir, probes->low[table], ir_andk(ir, bytes, 15));
    return ir_and(ir, low, ir_lookup(ir, probes->high[table], ir_shrk(ir, bytes, 4)));
}

static ir_value test_buckets(struct kernel *k, const struct probes *probes, ir_value position)
{
    struct ir *ir = k->ir;
    ir_value any = ir_int(ir_byte_vector(ir), 0);
    for (unsigned bank = 0, table = 0; bank < k->shape.filter.terms; bank++) {
        ir_value alive = ir_int(ir_byte_vector(ir), 0xff);
        for (unsigned i = 0; i < k->shape.filter.positions; i++, table++) {
            ir_value bytes = probe_text(k, probes, i, position);
            alive =
                ir_named(ir_and(ir, alive, buckets_allowing(ir, probes, table, bytes)), "alive");
        }
        any = ir_or(ir, any, alive);
    }
    return ir_nek(ir, any, 0);
}

ir_value find_factors_at(struct kernel *k, ir_value position)
{
    struct ir *ir = k->ir;
    ir_type cell = LLVMIntTypeInContext(ir->context, k->shape.filter.confirm_bits);
    ir_value alive = ir_int(cell, UINT64_MAX);
    for (unsigned back = 0; back < k->shape.filter.length; back++) {
        ir_value row = ir_mulk(ir, k->field[FIELD_CLASSES], back);
        row = ir_at(ir, cell, k->field[FIELD_CONFIRM], row);
        ir_value byte_class = kernel_class(k, kernel_byte(k, ir_subk(ir, position, back)));
        alive = ir_named(ir_and(ir, alive, ir_load(ir, "allowed", cell, row, byte_class)), "alive");
    }
    return alive;
}

static ir_value confirm(struct kernel *k, ir_value position)
{
    return ir_nek(k->ir, find_factors_at(k, position), 0);
}

struct probes *find_load_probes(struct kernel *k)
{
    struct probes *probes = ARENA_NEW(&k->ir->arena, struct probes, 1);
    (k->shape.filter.kind == FILTER_COMPARE ? load_compare : load_buckets)(k, probes);
    return probes;
}

/* Fills `hits`, a vector at a time, and returns their OR. */
static ir_value test_span(struct kernel *k, const struct probes *probes, ir_value base,
                          ir_value *hits)
{
    struct ir *ir = k->ir;
    ir_value any = NULL;
    for (unsigned at = 0; at < FIND_SPAN; at += ir->isa->vector_bytes, hits++) {
        *hits = (k->shape.filter.kind == FILTER_COMPARE ? test_compare : test_buckets)(
            k, probes, ir_addk(ir, base, at));
        any = any ? ir_or(ir, any, *hits) : *hits;
    }
    return any;
}

static ir_value mask_of(struct ir *ir, const ir_value *hits)
{
    ir_value mask = ir_int(ir->i64, 0);
    for (unsigned at = 0; at < FIND_SPAN; at += ir->isa->vector_bytes)
        mask = ir_or(ir, mask, ir_shlk(ir, ir_mask(ir, *hits++), at));
    return mask;
}

ir_value find_proposals(struct kernel *k, const struct probes *probes, ir_value base)
{
    ir_value hits[MAX_VECTORS] = {0};
    test_span(k, probes, base, hits);
    return mask_of(k->ir, hits);
}

/* Of the proposals from `base` on, those at which all of a sole factor may end. No branch depends
 * on whether one does, so near misses cost little. */
static ir_value narrow(struct kernel *k, ir_value base, ir_value proposed)
{
    struct ir *ir = k->ir;
    if (k->shape.filter.kind != FILTER_COMPARE || k->shape.filter.terms != 1)
        return proposed;
    ir_type whole = LLVMVectorType(ir->i8, FACTOR_LENGTH);
    ir_value table =
        ir_at(ir, ir->i8, k->field[FIELD_PROBES], ir_size(ir, 3 * (size_t)FILTER_PROBES));
    ir_value masks = ir_read(ir, "masks", whole, table),
             values = ir_read(ir, "values", whole, ir_at(ir, whole, table, ir_size(ir, 1)));
    ir_value left = ir_variable(ir, "left", proposed),
             passed = ir_variable(ir, "passed", ir_int(ir->i64, 0));
    ir_while (ir, "narrow", ir_nek(ir, ir_get(ir, left), 0)) {
        ir_value bit = ir_pop_bit(ir, left),
                 start = ir_subk(ir, ir_add(ir, base, bit), FACTOR_LENGTH - 1);
        ir_value bytes = ir_read(ir, "bytes", whole, ir_at(ir, ir->i8, k->data, start));
        ir_value all = ir_eqk(ir, ir_mask(ir, ir_ne(ir, ir_and(ir, bytes, masks), values)), 0);
        ir_set(ir, passed,
               ir_or(ir, ir_get(ir, passed),
                     ir_shl(ir, ir_cast(ir, all, ir->i64), ir_cast(ir, bit, ir->i64))));
    }
    return ir_get(ir, passed);
}

void find_by_vectors(struct kernel *k, const struct search *search)
{
    struct ir *ir = k->ir;
    ir_value position = search->position;
    const struct probes *probes = find_load_probes(k);
    ir_value last = ir_named(ir_subk(ir, k->size, FIND_SPAN), "last");

    ir_while (ir, "search", ir_lt(ir, ir_get(ir, position), k->size)) {
        ir_value wanted = ir_get(ir, position);
        ir_value base = ir_min(ir, wanted, last);
        find_prefetch(k, base);
        ir_value hits[MAX_VECTORS] = {0}, any = test_span(k, probes, base, hits);
        ir_if (ir, "hit", ir_unlikely(ir, ir_nek(ir, ir_mask(ir, any), 0))) {
            ir_value mask = mask_of(ir, hits);
            ir_value overlap = ir_cast(ir, ir_sub(ir, wanted, base), ir->i64);
            find_confirm_each(k, search, wanted, narrow(k, wanted, ir_shr(ir, mask, overlap)),
                              COST_MISS, confirm);
        }
        ir_advance(ir, position, ir_size(ir, FIND_SPAN));
    }
}
