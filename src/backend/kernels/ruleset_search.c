/* The search for triggers, whose tables tier_tables.c makes. Each tier proposes among 64 places at
 * a time, without a branch. The proposed places are then taken in order, so that a pattern's
 * reports and its gaps keep theirs. The last block overlaps the one before it, so nothing past the
 * end is read. */
#include "backend/kernels/kernel.h"
#include "backend/kernels/ruleset_code.h"

enum {
    BLOCK = 64,
    MOST_TIERS = MOST_HASH_TIERS + 2,
};

struct searcher {
    struct ruleset_code *c;
    struct kernel vector; /* the filter in front of the class tier; it may be off */
    struct probes *probes;
};

/* ---- Hash tiers ---- */

static ir_value folded_word(struct ruleset_code *c, ir_value place, unsigned bytes)
{
    return ir_andk(c->ir, ruleset_last_bytes(c, place), filter_word_mask(bytes));
}

static ir_value sample_crowded(struct ruleset_code *c, const struct hash_tier *tier, ir_value table,
                               ir_value hash)
{
    struct ir *ir = c->ir;
    ir_value bits = ir_read(ir, "bits", ir->i64,
                            ir_at(ir, ir->i8, table, ir_shrk(ir, hash, 64 - tier->proposal_bits)));
    bits = ir->big_endian ? ir_intrinsic(ir, "llvm.bswap", ir->i64, IR_LIST(bits)) : bits;
    ir_value first = ir_shr(ir, bits, ir_andk(ir, ir_shrk(ir, hash, PROPOSAL_FIRST_SHIFT), 31));
    ir_value second = ir_shr(ir, bits, ir_andk(ir, ir_shrk(ir, hash, PROPOSAL_SECOND_SHIFT), 31));
    return ir_andk(ir, ir_and(ir, first, second), (1U << tier->shape.stride) - 1);
}

/* A bit for each place from the sampled one up to the next. */
static ir_value sample(struct ruleset_code *c, const struct hash_tier *tier, ir_value table,
                       ir_value place)
{
    struct ir *ir = c->ir;
    ir_value hash = ir_mulk(ir, folded_word(c, place, tier->shape.width), FILTER_MULTIPLIER);
    if (tier->crowded)
        return sample_crowded(c, tier, table, hash);
    hash = ir_shrk(ir, hash, 64 - tier->proposal_bits);
    if (tier->shape.stride > 1)
        return ir_cast(ir, ir_load(ir, "ends", ir->i8, table, hash), ir->i64);
    ir_value bits = ir_read(ir, "bits", ir->i32, ir_at(ir, ir->i32, table, ir_shrk(ir, hash, 5)));
    bits = ir->big_endian ? ir_intrinsic(ir, "llvm.bswap", ir->i32, IR_LIST(bits)) : bits;
    return ir_cast(
        ir, ir_andk(ir, ir_shr(ir, bits, ir_andk(ir, ir_cast(ir, hash, ir->i32), 31)), 1), ir->i64);
}

/* The samples are taken from the last to the first, in rounds, to keep the code short. */
static ir_value propose_by_hash(struct ruleset_code *c, const struct hash_tier *tier, ir_value base)
{
    struct ir *ir = c->ir;
    unsigned stride = tier->shape.stride, samples = (BLOCK + stride - 1) / stride;
    unsigned round = samples % 16 == 0 ? 16 : samples;
    ir_value table = ir_bytes(ir, "proposals", tier->proposals, hash_tier_proposal_bytes(tier), 64);
    ir_value mask = ir_variable(ir, "proposed", ir_int(ir->i64, 0));
    ir_for (ir, taken, ir_size(ir, 0), ir_size(ir, samples * stride), round * stride) {
        ir_value first = ir_sub(ir, ir_addk(ir, base, (samples - round) * stride), taken);
        for (unsigned i = round; i-- > 0;) {
            ir_value ends = sample(c, tier, table, ir_addk(ir, first, i * stride));
            ir_set(ir, mask, ir_add(ir, ir_shlk(ir, ir_get(ir, mask), stride), ends));
        }
    }
    return ir_get(ir, mask);
}

static ir_value hash_literal(struct ruleset_code *c, const struct hash_tier *tier, ir_value place)
{
    struct ir *ir = c->ir;
    unsigned literal = tier->shape.literal;
    ir_value hash = ir_mulk(ir, folded_word(c, place, literal), FILTER_SECOND_MULTIPLIER);
    if (literal <= 8)
        return hash;
    return ir_add(
        ir, hash,
        ir_mulk(ir, folded_word(c, ir_subk(ir, place, 8), literal - 8), FILTER_MULTIPLIER));
}

/* The proposed places that pass the screen. No branch depends on whether one does. */
static ir_value screen(struct ruleset_code *c, const struct hash_tier *tier, ir_value block,
                       ir_value proposed)
{
    struct ir *ir = c->ir;
    ir_value table = ir_table(ir, "screen", ir->i32, tier->screen, (size_t)1 << tier->screen_bits);
    ir_value left = ir_variable(ir, "left", proposed),
             passed = ir_variable(ir, "passed", ir_int(ir->i64, 0));
    ir_while (ir, "screen", ir_nek(ir, ir_get(ir, left), 0)) {
        ir_value bit = ir_pop_bit(ir, left), hash = hash_literal(c, tier, ir_add(ir, block, bit));
        ir_value word =
            ir_load(ir, "word", ir->i32, table, ir_shrk(ir, hash, 64 - tier->screen_bits));
        ir_value first =
            ir_andk(ir, ir_cast(ir, ir_shrk(ir, hash, SCREEN_FIRST_SHIFT), ir->i32), 31);
        ir_value second =
            ir_andk(ir, ir_cast(ir, ir_shrk(ir, hash, SCREEN_SECOND_SHIFT), ir->i32), 31);
        ir_value both =
            ir_andk(ir, ir_and(ir, ir_shr(ir, word, first), ir_shr(ir, word, second)), 1);
        ir_set(ir, passed,
               ir_or(ir, ir_get(ir, passed),
                     ir_shl(ir, ir_cast(ir, both, ir->i64), ir_cast(ir, bit, ir->i64))));
    }
    return ir_get(ir, passed);
}

static void visit_root(struct ruleset_code *c, ir_value roots, ir_value index, ir_value place)
{
    ir_value root = ruleset_word(c, "root", roots, index);
    ir_if (c->ir, "tree", ir_nek(c->ir, root, 0))
        ruleset_call(c, c->visit, IR_LIST(place, root));
}

static void confirm_by_hash(struct ruleset_code *c, const struct hash_tier *tier, ir_value place)
{
    ir_value roots =
        ir_table(c->ir, "roots", c->ir->i32, tier->roots, (size_t)1 << tier->root_bits);
    visit_root(c, roots, ir_shrk(c->ir, hash_literal(c, tier, place), 64 - tier->root_bits), place);
}

/* ---- The class tier ---- */

/* Reads one more byte, which each of the `partial` ANDs is a step nearer its end for. Returns the
 * one that is complete. */
static ir_value fold_byte(struct ruleset_code *c, ir_value table, ir_value starts,
                          ir_value *partial, ir_value place)
{
    struct ir *ir = c->ir;
    ir_type row = LLVMTypeOf(partial[0]);
    ir_value rows =
        ir_at(ir, ir->i64, table, ruleset_word(c, "rows", starts, ruleset_byte(c, place)));
    for (unsigned back = 0; back < FOLDED_DEPTH; back++) {
        ir_value taking = ir_read(ir, "taking", row, ir_at(ir, row, rows, ir_size(ir, back)));
        partial[back] = back + 1 < FOLDED_DEPTH ? ir_and(ir, partial[back + 1], taking) : taking;
    }
    return partial[0];
}

static ir_value propose_by_folded(struct ruleset_code *c, ir_value base)
{
    struct ir *ir = c->ir;
    const struct class_tier *tier = &c->plan->classed;
    uint32_t offsets[256];
    for (unsigned byte = 0; byte < 256; byte++)
        offsets[byte] =
            (uint32_t)(tier->classes.class_of[byte] * tier->folded_cells * FOLDED_DEPTH);
    ir_value starts = ir_table(ir, "folded_starts", ir->i32, offsets, 256);
    ir_value table = ir_table64(ir, "folded", ir->i64, tier->folded,
                                tier->classes.count * tier->folded_cells * FOLDED_DEPTH);
    ir_type row = LLVMVectorType(ir->i64, (unsigned)tier->folded_cells);
    ir_value partial[FOLDED_DEPTH], carried[FOLDED_DEPTH],
        mask = ir_variable(ir, "proposed", ir_int(ir->i64, 0));
    for (unsigned i = 0; i < FOLDED_DEPTH; i++)
        partial[i] = ir_int(row, 0);
    for (unsigned back = FOLDED_DEPTH - 1; back > 0; back--)
        fold_byte(c, table, starts, partial, ir_subk(ir, base, back));
    for (unsigned i = 0; i < FOLDED_DEPTH; i++)
        carried[i] = ir_variable(ir, "partial", partial[i]);
    ir_for (ir, at, base, ir_addk(ir, base, BLOCK), 4) {
        for (unsigned i = 0; i < FOLDED_DEPTH; i++)
            partial[i] = ir_get(ir, carried[i]);
        for (unsigned i = 0; i < 4; i++) {
            ir_value any =
                ir_intrinsic(ir, "llvm.vector.reduce.or", row,
                             IR_LIST(fold_byte(c, table, starts, partial, ir_addk(ir, at, i))));
            ir_set(ir, mask,
                   ir_add(ir, ir_shlk(ir, ir_get(ir, mask), 1),
                          ir_cast(ir, ir_nek(ir, any, 0), ir->i64)));
        }
        for (unsigned i = 0; i < FOLDED_DEPTH; i++)
            ir_set(ir, carried[i], partial[i]);
    }
    return ir_intrinsic(ir, "llvm.bitreverse", ir->i64, IR_LIST(ir_get(ir, mask)));
}

static ir_value propose_by_class(struct searcher *s, ir_value base)
{
    const struct class_tier *tier = &s->c->plan->classed;
    if (s->probes)
        return find_proposals(&s->vector, s->probes, base);
    return tier->folded ? propose_by_folded(s->c, base)
                        : ir_int(s->c->ir->i64, tier->leaves.count > 0 ? UINT64_MAX : 0);
}

/* `alive` is a batch of the tier's bits, from the cell `first` on. */
static void visit_alive(struct ruleset_code *c, ir_value alive, ir_value first, ir_value place)
{
    struct ir *ir = c->ir;
    const struct class_tier *tier = &c->plan->classed;
    ir_value leaves = ir_table(ir, "leaves", ir->i32, tier->leaves.items, tier->leaves.count);
    ir_value cells = ir_buffer(ir, "alive", ir->i64, tier->batch_cells);
    ir_write(ir, cells, alive);
    ir_for (ir, index, ir_size(ir, 0), ir_size(ir, tier->batch_cells), 1) {
        ir_value left = ir_variable(ir, "left", ir_load(ir, "cell", ir->i64, cells, index));
        ir_while (ir, "leaf", ir_nek(ir, ir_get(ir, left), 0)) {
            ir_value bit =
                ir_add(ir, ir_mulk(ir, ir_add(ir, first, index), 64), ir_pop_bit(ir, left));
            ruleset_call(c, c->visit, IR_LIST(place, ruleset_word(c, "leaf", leaves, bit)));
        }
    }
}

static void confirm_by_class(struct ruleset_code *c, ir_value place)
{
    struct ir *ir = c->ir;
    const struct class_tier *tier = &c->plan->classed;
    uint32_t starts[256];
    for (unsigned byte = 0; byte < 256; byte++)
        starts[byte] = (uint32_t)(tier->classes.class_of[byte] * tier->row_cells);
    ir_value row_starts = ir_table(ir, "row_starts", ir->i32, starts, 256), rows[TRIGGER_WINDOW];
    ir_value table = ir_table64(ir, "class_rows", ir->i64, tier->rows, class_tier_cells(tier));
    for (unsigned back = 0; back < tier->depth; back++) {
        ir_value start =
            ruleset_word(c, "row", row_starts, ruleset_byte(c, ir_subk(ir, place, back)));
        rows[back] =
            ir_at(ir, ir->i64, table,
                  ir_addk(ir, start, (size_t)back * tier->classes.count * tier->row_cells));
    }
    ir_type batch = LLVMVectorType(ir->i64, (unsigned)tier->batch_cells);
    ir_for (ir, first, ir_size(ir, 0), ir_size(ir, tier->row_cells), tier->batch_cells) {
        ir_value alive = ir_int(batch, UINT64_MAX);
        for (unsigned back = 0; back < tier->depth; back++)
            alive = ir_and(ir, alive,
                           ir_read(ir, "taking", batch, ir_at(ir, ir->i64, rows[back], first)));
        ir_if (ir, "alive",
               ir_nek(ir, ir_intrinsic(ir, "llvm.vector.reduce.or", batch, IR_LIST(alive)), 0))
            visit_alive(c, alive, first, place);
    }
}

/* ---- Anchored triggers ---- */

/* The first `count` of a block's places. */
static ir_value first_places(struct ir *ir, ir_value count)
{
    ir_value few = ir_subk(
        ir, ir_shl(ir, ir_int(ir->i64, 1), ir_cast(ir, ir_andk(ir, count, BLOCK - 1), ir->i64)), 1);
    return ir_select(ir, ir_ltk(ir, count, BLOCK), few, ir_int(ir->i64, UINT64_MAX));
}

/* Without an anchor, the frame has one that lies before any trigger's reach. */
static ir_value propose_by_anchor(struct ruleset_code *c, ir_value block, ir_value to)
{
    struct ir *ir = c->ir;
    if (c->plan->anchored.count == 0)
        return ir_int(ir->i64, 0);
    ir_value reach = ir_min(ir, ir_addk(ir, FRAME_SIZE(c, anchor), c->plan->anchored.count), to);
    return first_places(ir, ir_excess(ir, reach, block));
}

static void confirm_by_anchor(struct ruleset_code *c, ir_value place)
{
    const u32_vec *roots = &c->plan->anchored;
    ir_value table = ir_table(c->ir, "anchored", c->ir->i32, roots->items, roots->count);
    visit_root(c, table, ir_sub(c->ir, place, FRAME_SIZE(c, anchor)), place);
}

/* ---- All tiers ---- */

/* The hash tiers come first, then the class tier, and then the anchored triggers. */
static void confirm(struct ruleset_code *c, unsigned tier, ir_value place)
{
    const struct ruleset_plan *plan = c->plan;
    if (tier < plan->hash_tiers)
        confirm_by_hash(c, &plan->hashed[tier], place);
    else if (tier == plan->hash_tiers && plan->classed.leaves.count > 0)
        confirm_by_class(c, place);
    else if (tier > plan->hash_tiers && plan->anchored.count > 0)
        confirm_by_anchor(c, place);
}

static void search_block(struct searcher *s, ir_value block, ir_value to)
{
    struct ruleset_code *c = s->c;
    struct ir *ir = c->ir;
    ir_value base = ir_min(ir, block, ir_subk(ir, to, BLOCK)),
             overlap = ir_cast(ir, ir_sub(ir, block, base), ir->i64);
    ir_value masks[MOST_TIERS], any = ir_int(ir->i64, 0);
    unsigned tiers = 0;
    if (ir->isa->vector_bytes > 0)
        find_prefetch(&s->vector, base);
    for (const struct hash_tier *tier = c->plan->hashed; tiers < c->plan->hash_tiers; tier++)
        masks[tiers++] =
            screen(c, tier, block, ir_shr(ir, propose_by_hash(c, tier, base), overlap));
    masks[tiers++] = ir_shr(ir, propose_by_class(s, base), overlap);
    masks[tiers++] = propose_by_anchor(c, block, to);
    for (unsigned tier = 0; tier < tiers; tier++)
        any = ir_or(ir, any, masks[tier]);
    ir_value left = ir_variable(ir, "left", any);
    ir_while (ir, "proposal", ir_nek(ir, ir_get(ir, left), 0)) {
        ir_value bit = ir_pop_bit(ir, left), place = ir_named(ir_add(ir, block, bit), "place");
        for (unsigned tier = 0; tier < tiers; tier++)
            ir_if (
                ir, "tier",
                ir_nek(ir, ir_andk(ir, ir_shr(ir, masks[tier], ir_cast(ir, bit, ir->i64)), 1), 0))
                confirm(c, tier, place);
    }
}

ir_value ruleset_search(struct ruleset_code *c)
{
    struct ir *ir = c->ir;
    struct searcher s = {c, kernel_of_factors(ir, &c->plan->classed.factors), NULL};
    ir_value function = ruleset_function(c, "search", RULESET_SIZES("from", "to"));
    ir_value from = ir_argument(ir, 2), to = ir_argument(ir, 3);
    s.vector.data = c->text =
        ir_named(ir_at(ir, ir->i8, c->text, ir_sub(ir, ir_size(ir, 0), from)), "text");
    if (s.vector.shape.filter.kind != FILTER_OFF)
        s.probes = find_load_probes(&s.vector);
    ruleset_unlist(c);
    ir_for (ir, block, from, to, BLOCK)
        search_block(&s, block, to);
    ruleset_run_to(c, to);
    ruleset_relist(c);
    if (c->expire)
        ir_for (ir, stop, ir_size(ir, 0), ir_size(ir, c->plan->sizes.stop_count), 1)
            ruleset_settle_gaps(c, stop, ir_subk(ir, to, 1));
    ir_return(ir, ir_int(ir->i32, FUSM_OK));
    return function;
}
