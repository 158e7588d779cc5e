/* The hash filter, whose tables filter_hash.c makes. Each step samples eight words without a
 * branch. A word that is in the bitmap proposes the positions from its own end up to the next
 * word's. */
#include "backend/kernels/kernel.h"

enum {
    SAMPLES = 8
};

/* The last `bytes` bytes up to and including `position`, folded. */
static ir_value word_at(struct kernel *k, ir_value position, unsigned bytes)
{
    struct ir *ir = k->ir;
    ir_value address = ir_at(ir, ir->i8, k->data, ir_subk(ir, position, 7));
    return ir_andk(ir, ir_read(ir, "word", ir->i64, address), filter_word_mask(bytes));
}

/* An i32 whose lowest bit says whether the hash is in the bitmap. */
static ir_value look_up(struct kernel *k, ir_value hash)
{
    struct ir *ir = k->ir;
    ir_value bit = ir_shrk(ir, hash, 64u - k->shape.filter.hash_bits);
    ir_value bits = ir_load(ir, "bits", ir->i32, k->field[FIELD_PROBES], ir_shrk(ir, bit, 5));
    return ir_shr(ir, bits, ir_andk(ir, ir_cast(ir, bit, ir->i32), 31));
}

static ir_value confirm(struct kernel *k, ir_value position)
{
    struct ir *ir = k->ir;
    ir_value near = ir_mulk(ir, word_at(k, position, 8), FILTER_SECOND_MULTIPLIER);
    ir_value far = word_at(k, ir_subk(ir, position, 8), k->shape.filter.length - 8u);
    ir_value hash = ir_named(ir_add(ir, near, ir_mulk(ir, far, FILTER_MULTIPLIER)), "hash");
    ir_value first = look_up(k, hash);
    ir_value both = ir_and(ir, first, look_up(k, ir_mulk(ir, hash, FILTER_MULTIPLIER)));
    return ir_unlikely(ir, ir_nek(ir, ir_andk(ir, both, 1), 0));
}

void find_by_hashes(struct kernel *k, const struct search *search)
{
    struct ir *ir = k->ir;
    ir_value position = search->position;
    uint64_t stride = filter_stride(k->shape.filter), span = stride * SAMPLES;
    ir_value last = ir_named(ir_subk(ir, k->size, span), "last");
    ir_while (ir, "search", ir_lt(ir, ir_get(ir, position), k->size)) {
        ir_value wanted = ir_get(ir, position);
        ir_value base = ir_min(ir, wanted, last);
        find_prefetch(k, base);
        ir_value hits = ir_int(ir->i64, 0);
        for (unsigned i = SAMPLES; i-- > 0;) {
            ir_value word = word_at(k, ir_addk(ir, base, i * stride), k->shape.filter.positions);
            ir_value hit = ir_andk(ir, look_up(k, ir_mulk(ir, word, FILTER_MULTIPLIER)), 1);
            hits = ir_or(ir, ir_shlk(ir, hits, stride), ir_cast(ir, hit, ir->i64));
        }
        ir_if (ir, "hit", ir_nek(ir, hits, 0)) {
            ir_value mask = ir_mulk(ir, hits, (UINT64_C(1) << stride) - 1);
            ir_value overlap = ir_cast(ir, ir_sub(ir, wanted, base), ir->i64);
            find_confirm_each(k, search, wanted, ir_shr(ir, mask, overlap), COST_HASH_MISS,
                              confirm);
        }
        ir_advance(ir, position, ir_size(ir, span));
    }
}
